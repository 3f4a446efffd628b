from pathlib import Path
from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, AsJson, AsOf, FleetPath, StoreName
from axislife.services.cli.terminal import print_json, say
from axislife.services.times import parse_time


def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .html, .xlsx, .csv or .ics.")],
    table: Annotated[
        str, typer.Option(help="For CSV: parts, orders, spares, sites, machines, kinds, log or failures.")
    ] = "parts",
    days: Annotated[
        int | None, typer.Option(min=0, max=36500, help="How far work orders reach. Default: 90, or 365 in a calendar.")
    ] = None,
    site: Annotated[str, typer.Option(help="Only the machines of this site.", show_default=False)] = "",
    start: Annotated[str | None, typer.Option("--from", metavar="DAY", help="Default: 30 days before the end.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DAY", help="The period's last day. Default: now.")] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """Write a fleet report: what was done, what was late, what is coming, and each part's life."""
    from axislife.services.maintenance.reports.forms import form_of, render_report, save_report
    from axislife.services.maintenance.reports.period import report_scope
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.present import status_at
    from axislife.streams.store import open_store

    if end and as_of:
        raise InputError("--to and --as-of both say when the report ends. Give one.")
    form, moment, plant = form_of(out), parse_time(as_of, "--as-of"), load_fleet(fleet)
    scope = report_scope(plant, site, start, plant.instant(moment).isoformat() if moment else end)
    with open_store(store, create=False) as opened:
        status = status_at(opened, plant, scope.until, wait=True)
        save_report(out, render_report(opened, plant, status, form, table, days, scope))
    if as_json:
        print_json({"out": str(out), "as_of": status.as_of})
    else:
        say(f"Wrote {out}, as of {status.as_of.astimezone(scope.zone):%Y-%m-%d %H:%M %Z}.")
