from pathlib import Path
from typing import Annotated

import typer

from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, AsJson, AsOf, FleetPath, StoreName
from axislife.services.cli.terminal import print_json, say
from axislife.services.times import parse_time


def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .html, .xlsx, .csv or .ics.")],
    table: Annotated[str, typer.Option(help="For CSV: parts, orders, spares, sites, machines or kinds.")] = "parts",
    days: Annotated[
        int | None, typer.Option(min=0, max=36500, help="How far work orders reach. Default: 90, or 365 in a calendar.")
    ] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """Write a fleet report: life, spare parts by quarter, and work orders."""
    from axislife.services.maintenance.reports.forms import form_of, render_report, save_report
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.tables import status_at
    from axislife.streams.store import open_store

    form, moment, plant = form_of(out), parse_time(as_of, "--as-of"), load_fleet(fleet)
    with open_store(store, create=False) as opened:
        status = status_at(opened, plant, moment)
        save_report(out, render_report(opened, plant, status, form, table, days))
    if as_json:
        print_json({"out": str(out), "as_of": status.as_of})
    else:
        say(f"Wrote {out}, as of {status.as_of:%Y-%m-%d %H:%M} UTC.")
