from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from axislife.services.cli.options import DEFAULT_FLEET, AsJson, AsOf, Files, FleetPath, MachineId, Start
from axislife.services.cli.terminal import progress_bar
from axislife.services.times import parse_time

if TYPE_CHECKING:
    from axislife.streams.fleet import Fleet


def analyze(
    context: typer.Context,
    files: Files,
    fleet: FleetPath = DEFAULT_FLEET,
    machine: MachineId = None,
    start: Start = None,
    as_of: AsOf = None,
    html: Annotated[Path | None, typer.Option(metavar="OUT", help="Also write a report with charts.")] = None,
    as_json: AsJson = False,
) -> None:
    """Life and due dates from recordings, with no store. Without a fleet file, it finds the axes itself."""
    from axislife.services.cli.status_table import show_status
    from axislife.services.recording.analysis import analysis, frames_of

    began, moment = parse_time(start, "--start"), parse_time(as_of, "--as-of")
    source = context.get_parameter_source("fleet")
    plant = _fleet_for(files, fleet, machine, is_named=source is not None and source.name != "DEFAULT")
    with ExitStack() as stack:
        with progress_bar() as progress:
            result = stack.enter_context(analysis(frames_of(files, plant, machine, began, progress), plant, moment))
        show_status(result.status, as_json, loads=True, units=plant.units)
        if html:
            from axislife.services.maintenance.reports.forms import render_report, save_report

            save_report(html, render_report(result.store, result.fleet, result.status, "html"))


def _fleet_for(files: list[str], path: Path, machine: str | None, *, is_named: bool) -> "Fleet":
    from axislife.services.recording.cycles.reading import is_duty_cycle
    from axislife.streams.fleet import load_fleet

    # A named pipe cannot be read a second time, and a duty cycle has no signals to go by.
    is_pipe = any(Path(file).exists() and not Path(file).is_file() for file in files)
    if is_named or path.exists() or is_pipe or any(map(is_duty_cycle, files)):
        return load_fleet(path)
    from axislife.services.recording.starter.starting import starter_fleet

    return starter_fleet(files, machine)
