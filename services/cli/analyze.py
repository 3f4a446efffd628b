from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from axislife.services.cli.options import DEFAULT_FLEET, AsJson, AsOf, Files, FleetPath, MachineId, Start
from axislife.services.cli.terminal import progress_bar
from axislife.services.times import parse_time


def analyze(
    files: Files,
    fleet: FleetPath = DEFAULT_FLEET,
    machine: MachineId = None,
    start: Start = None,
    as_of: AsOf = None,
    html: Annotated[Path | None, typer.Option(metavar="OUT", help="Also write a report with charts.")] = None,
    as_json: AsJson = False,
) -> None:
    """Life and due dates from recordings, with no store."""
    from axislife.services.cli.status_table import show_status
    from axislife.services.recording.analysis import analysis, frames_of
    from axislife.streams.fleet import load_fleet

    plant, began, moment = load_fleet(fleet), parse_time(start, "--start"), parse_time(as_of, "--as-of")
    with ExitStack() as stack:
        with progress_bar() as progress:
            result = stack.enter_context(analysis(frames_of(files, plant, machine, began, progress), plant, moment))
        show_status(result.status, as_json, loads=True)
        if html:
            from axislife.services.maintenance.reports.forms import render_report, save_report

            save_report(html, render_report(result.store, result.fleet, result.status, "html"))
