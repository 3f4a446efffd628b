"""A first fleet file from whatever the user has: recordings, a device description, a list of machines and parts."""

import logging
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

from axislife.models.errors import InputError
from axislife.services.recording.starter.draft import UNNAMED, MachineDraft
from axislife.services.recording.starter.parts_list import add_listed_machines
from axislife.services.recording.starter.recordings import recorded_machines
from axislife.services.recording.starter.text import fleet_text
from axislife.streams.fleet import Fleet, parse_fleet
from axislife.streams.fleet.document import BLANK
from axislife.streams.sources.files.names import fold, listing

EXAMPLE = """\
# An example: change every value to that of your machine, then run `axislife check`.
version: 1
machines:
  - id: mill-01
    hours_per_day: 16                 # planned use, until there is a week of history
    axes:
      - id: X
        mounting: horizontal          # vertical, wall or inverted
        mass: 700 kg                  # all that moves
        center_of_mass: {z: 200 mm}   # from the middle of the blocks; z points away from the rails
        signals:                      # as named in your recordings; only the position is required
          position: {name: X_pos, unit: mm}
          load: {name: X_torque, unit: N*m}
        components:                   # `axislife parts` searches the catalogue
          - {id: guide, part: SGH25A, rail_spacing: 400 mm, block_spacing: 300 mm}
          - {id: screw, part: SFNU02510-4}
"""
_MOST_AXES_NAMED = 12
log = logging.getLogger("axislife")


class Starter(NamedTuple):
    text: str
    found: list[str]
    """A line for each axis, with the signals that it was given."""
    blanks: list[str]
    """What the files cannot tell, and nothing runs without."""


def start(paths: Sequence[str], machine: str | None = None) -> Starter:
    """Warns of all that it assumes or leaves out. `machine` is the id of one that the recordings do not name."""
    listed: dict[str, MachineDraft] = {}
    recordings = [path for path in paths if not add_listed_machines(path, listed, log.warning)]
    recorded = recorded_machines(recordings, machine or UNNAMED) if recordings else []
    machines = _joined(list(listed.values()), recorded)
    signals = [signal for one in machines for axis in one.axes for signal in axis.signals.values()]
    if assumed := {signal.keys["name"]: signal.keys["unit"] for signal in signals if signal.is_unit_assumed}:
        log.warning(
            f"The recording gives no unit for {listing(list(assumed))}, so {' or '.join(set(assumed.values()))} is "
            "assumed, as is usual. If that is wrong, so is every figure: correct `unit` in a fleet file from `init`."
        )
    for one in machines:
        for doubt in one.doubts:
            log.warning(f"{one.id}: {doubt}")
    units = dict.fromkeys(s.keys["name"] for s in signals if s.keys["unit"] == BLANK)
    blanks = (
        ["which signal is a position" if BLANK in units else f"the unit of {listing(list(units))}"] if units else []
    )
    blanks += ["its time base"] if any("time" in one.keys for one in machines) else []
    source = Path(paths[0]).name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    return Starter(fleet_text(machines, source), _found(machines), blanks)


def starter_fleet(paths: Sequence[str], machine: str | None) -> Fleet:
    """The fleet that `init` would write, for someone who has none."""
    starter = start(paths, machine)
    if starter.blanks:
        raise InputError(
            f"There is no fleet file, and {paths[0]} does not tell {' or '.join(starter.blanks)}. "
            "Run `axislife init` on it, and fill that in."
        )
    found = "".join(f"\n  {line}" for line in starter.found)
    log.info(
        f"There is no fleet file, so the axes are found by their signals' names (`axislife init` writes one):{found}"
    )
    return parse_fleet(starter.text)


def _joined(listed: list[MachineDraft], recorded: list[MachineDraft]) -> list[MachineDraft]:
    """A recording that names no machine gives the names of its signals to all that are listed."""
    if not listed:
        return recorded
    machines = list(listed)
    for seen in recorded:
        same = [machine for machine in machines if fold(machine.id) == fold(seen.id)]
        targets = same or (machines if seen.id == UNNAMED else [])
        for machine in targets:
            _take_signals(machine, deepcopy(seen), add_axes=len(targets) == 1)
        machines += [] if targets else [seen]
    return machines


def _take_signals(machine: MachineDraft, seen: MachineDraft, *, add_axes: bool) -> None:
    machine.keys |= seen.keys
    machine.remarks += seen.remarks
    machine.doubts += seen.doubts
    listed = {fold(axis.id): axis for axis in machine.axes}
    for axis in seen.axes:
        # A control calls its first X axis X1.
        own = listed.get(fold(axis.id)) or listed.get(fold(axis.id).removesuffix("1"))
        if own:
            own.signals, own.top_speed = axis.signals | own.signals, axis.top_speed
        elif add_axes:
            machine.axes.append(axis)


def _found(machines: Sequence[MachineDraft]) -> list[str]:
    def described(keys: dict[str, object]) -> str:
        notes = [f"element {keys['element']}"] if "element" in keys else []
        notes += [str(keys["unit"])] if keys["unit"] != BLANK else []
        notes += ["a diameter"] if keys.get("scale") == 0.5 else []
        return f"{keys['name']} ({', '.join(notes)})" if notes else str(keys["name"])

    lines = [
        f"{machine.id}/{axis.id}: {', '.join(items) or 'no signals or parts yet'}"
        for machine in machines
        for axis in machine.axes
        for items in [
            [f"{role} {described(keys)}" for role, keys in axis.used_signals.items() if keys["name"] != BLANK]
            + [f"{part['id']} {part.get('part', '')}".rstrip() for part in axis.components]
        ]
    ]
    more = len(lines) - _MOST_AXES_NAMED
    return lines[:_MOST_AXES_NAMED] + ([f"and {more:,} more axes"] if more > 0 else [])
