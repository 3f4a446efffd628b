"""The engineer's commands: what a figure rests on, and which part would do."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, AsJson, AsOf, FleetPath, Start, StoreName
from axislife.services.cli.terminal import print_json, progress_bar, say
from axislife.services.times import parse_time

if TYPE_CHECKING:
    from axislife.models.projection import AxisProjection
    from axislife.streams.fleet import Fleet

ComponentId = Annotated[str, typer.Argument(metavar="ID", help="A component, such as mill-01/X/screw.")]
Recording = Annotated[
    list[str] | None,
    typer.Option(
        "--recording", metavar="FILE", help="A recording or a duty cycle, in place of the store. May be repeated."
    ),
]


def explain(
    id: ComponentId,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    recording: Recording = None,
    start: Start = None,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """The inputs, factors and steps behind one component's figures."""
    from axislife.services.cli.calculation_table import show_sections
    from axislife.services.engineering import explanation
    from axislife.services.wording import local_time
    from axislife.streams.fleet import load_fleet

    with _projection(id, load_fleet(fleet), store, recording, start, as_of) as projection:
        found = explanation.explain(projection, id)
    if as_json:
        print_json(found)
        return
    moment = local_time(found.as_of, str(projection.given.timezone))
    say(f"{found.id}: {found.part or found.kind}, as of {moment}", "bold")
    show_sections(found.sections)
    say()
    for warning in found.warnings:
        say(f"[{warning.code}] {warning.message}", "yellow")
    say(found.note, "dim")


def size(
    id: ComponentId,
    life: Annotated[str, typer.Option("--life", metavar="LIFE", help='Such as "10 years", "20000 h" or "5000 km".')],
    limit: Annotated[int, typer.Option("--limit", min=1, metavar="N", help="The most parts in the table.")] = 15,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    recording: Recording = None,
    start: Start = None,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """The catalogue parts that would last this long under the loads that the axis ran, smallest first."""
    from axislife.services.cli.sizing_table import show_sizing
    from axislife.services.engineering import sizing
    from axislife.streams.fleet import load_fleet

    wanted, plant = sizing.read_life(life), load_fleet(fleet)
    with _projection(id, plant, store, recording, start, as_of) as projection:
        found = sizing.size(projection, id, wanted)
    if as_json:
        print_json(found)
    else:
        show_sizing(found, limit, plant.units)


def what_if(
    id: ComponentId,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='Such as mass="80 kg" or part=SGH30A. May be repeated.'),
    ] = None,
    more: Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE…]", hidden=True)] = None,
    speed: Annotated[
        str | None, typer.Option("--speed", metavar="80%", help="Speeds go with it, and accelerations with its square.")
    ] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    recording: Recording = None,
    start: Start = None,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """A component's figures if the recorded duty had run under other settings, or at another speed."""
    from axislife.services.cli.what_if_table import show_what_if
    from axislife.services.engineering import what_if as trying
    from axislife.streams.fleet import load_fleet

    plant = load_fleet(fleet)
    changes, pace = trying.read_settings([*(settings or ()), *(more or ())]), trying.read_speed(speed or "100%")
    with _projection(id, plant, store, recording, start, as_of) as projection:
        found = trying.what_if(projection, id, changes, pace)
    if as_json:
        print_json(found)
    else:
        show_what_if(found, projection.given.now.date(), plant.units)


@contextmanager
def _projection(
    id: str, plant: "Fleet", store: str, recordings: list[str] | None, start: str | None, as_of: str | None
) -> Iterator["AxisProjection"]:
    """The axis that the component is on, from the recordings or else from the store."""
    from datetime import UTC, datetime

    from axislife.streams.status.projecting import projections, select_axes
    from axislife.streams.store import open_store

    moment = parse_time(as_of, "--as-of")
    machine, axis = select_axes(plant, [id])[0]
    axis_id = machine.axis_id(axis)
    if id.count("/") != 2:
        raise InputError(f"'{id}' is not a component. Name one, such as {axis_id}/{axis.components[0].id}.")
    if start and not recordings:
        raise InputError("--start places a recording in time, and needs --recording.")
    with ExitStack() as stack:
        if recordings:
            from axislife.services.recording.analysis import analysis, frames_of

            with progress_bar() as progress:
                frames = frames_of(recordings, plant, machine.id, parse_time(start, "--start"), progress)
                result = stack.enter_context(analysis(frames, plant, moment))
            if axis_id not in result.fleet.subjects():
                raise InputError(f"{', '.join(recordings)}: there is nothing about {axis_id}.")
            opened, plant, moment = result.store, result.fleet, result.status.as_of
        else:
            opened = stack.enter_context(open_store(store, create=False))
            moment = machine.instant(moment) if moment else datetime.now(UTC)
        yield stack.enter_context(projections(opened, select_axes(plant, [id]), moment))[0][0]
