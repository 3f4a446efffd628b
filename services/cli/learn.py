from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

import typer

from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, AsJson, FleetPath, Ids, Start, StoreName
from axislife.services.cli.terminal import console, print_json, progress_bar, say
from axislife.services.times import parse_time

if TYPE_CHECKING:
    from axislife.services.engineering.learning import Learned


def learn(
    ids: Ids = None,
    recording: Annotated[
        list[str] | None, typer.Option("--recording", metavar="FILE", help="Learn from this, and not from the store.")
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Put the values that the fleet file lacks into it.")] = False,
    start: Start = None,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_json: AsJson = False,
) -> None:
    """Find each axis's inertia, friction and weight from its own signals. Nothing changes without --write."""
    import logging

    from axislife.services.engineering import learning
    from axislife.services.recording.analysis import analysis, frames_of
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.projecting import select_axes
    from axislife.streams.store import open_store

    plant, ids = load_fleet(fleet), ids or []
    machines = {machine.id for machine, _ in select_axes(plant, ids)}
    with ExitStack() as stack:
        if recording:
            with progress_bar() as progress:
                machine = machines.pop() if len(machines) == 1 else None
                frames = frames_of(recording, plant, machine, parse_time(start, "--start"), progress)
                recorded = stack.enter_context(analysis(frames, plant, None))
            found = learning.learn(recorded.store, recorded.fleet, ids, recorded.status.as_of)
        else:
            found = learning.learn(stack.enter_context(open_store(store, create=False)), plant, ids)
    if as_json:
        print_json(found)
    else:
        _show(found)
    missing = sum(key.given is None for learned in found for key in learned.keys)
    if write and learning.write_learned(fleet, found):
        closing = (
            f"Wrote {missing} value{'s' * (missing > 1)} into {fleet}. What was missing now applies to all history."
        )
    elif write:
        closing = f"{fleet} lacks nothing that the signals tell, and stays as it is."
    else:
        closing = f"--write puts the values that are missing into {fleet}, as ranges." if missing else ""
    if closing:
        logging.getLogger("axislife").info(closing)


def _show(found: "list[Learned]") -> None:
    from axislife.models.findings import figure
    from axislife.services.cli.status_table import new_table

    for learned in found:
        own = learned.in_signal_units
        values = (
            list(own.values())[1:]
            if own
            else [learned.inertia_kg, learned.viscous_n_s_m, learned.coulomb_n, learned.offset_n]
        )
        units = (
            [f"{own['unit']}{per}" for per in (" per m/s²", " per m/s", "", "")] if own else ["kg", "N·s/m", "N", "N"]
        )
        if any(values):
            terms = (
                f"{name} {f'{figure(value)} {unit}' if isinstance(value, float) else 'unknown'}"
                for name, value, unit in zip(
                    ("inertia", "viscous friction", "Coulomb friction", "offset"), values, units, strict=True
                )
            )
            say(
                f"{learned.axis}: {', '.join(terms)}. The fit explains {min(learned.r2 or 0, 0.999):.1%} of the load.",
                "bold",
            )
        else:
            say(f"{learned.axis}: nothing can be learned.", "bold")
        for note in learned.notes:
            say(f"  {note[0].upper()}{note[1:]}.")
        if learned.keys:
            table = new_table("Key", "Learned", "Fleet file")
            for key in learned.keys:
                table.add_row(key.key, key.learned, key.given or "missing")
            console().print(table)
