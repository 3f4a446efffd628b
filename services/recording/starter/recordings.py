"""Machines as their recordings show them."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, datetime

from axislife.models.errors import InputError
from axislife.models.units import USUAL_UNITS, conversion
from axislife.services.recording.starter.axes import Roles, find_axes
from axislife.services.recording.starter.draft import UNNAMED, AxisDraft, Keys, MachineDraft, SignalDraft, as_id
from axislife.services.recording.starter.motion import compare, top_speed
from axislife.services.recording.starter.units import unit_of
from axislife.streams.feed import Feed
from axislife.streams.fleet.document import BLANK
from axislife.streams.frame import Frame, concatenate
from axislife.streams.sources.files import Survey, SurveyedSignal, read_recording, survey
from axislife.streams.sources.files.names import listing

_MOST_FILES = 20
_MOST_ROWS = 500_000
_LONGEST_AXIS = 30.0
"""Metres. A position of an assumed unit that spans more is the angle of a spindle."""
_AGREEMENT = 0.12
_SPEED_UNITS = (*USUAL_UNITS["speed"], "um/s", "in/s", "in/min")
_UNIT_HINTS = {
    "position": "mm, m or in",
    "velocity": "mm/s or m/min",
    "acceleration": "m/s^2",
    "load": "N, N*m, A or percent",
    "temperature": "degC",
    "payload": "kg",
}


def recorded_machines(paths: Sequence[str], default_id: str = UNNAMED) -> list[MachineDraft]:
    """From recordings, MTConnect device descriptions, or both. Of many files, some stand for all."""
    surveys = {path: survey(path) for path in paths[:: math.ceil(len(paths) / _MOST_FILES)]}
    recordings = {path: found for path, found in surveys.items() if any(signal.count for signal in found.signals)}
    chief = max((recordings or surveys).values(), key=lambda found: len(find_axes(found.signals)))
    signals = _merged([signal for found in (recordings or surveys).values() for signal in found.signals])
    described = [s for path, found in surveys.items() if path not in recordings for s in found.signals if s.type]
    if recordings and described:
        signals = _with_descriptions(signals, described, chief)
    if not signals:
        raise InputError(f"{paths[0]} holds no signal with numbers.")
    machines = []
    for name in dict.fromkeys(signal.machine for signal in signals):
        if axes := find_axes(signal for signal in signals if signal.machine == name):
            machine = _machine(name or default_id, chief, axes)
            _learn_from_motion(machine, name or machine.id, list(recordings))
            _leave_out_what_would_stop_it(machine)
            machines.append(machine)
    machines = list({machine.id: machine for machine in reversed(machines) if machine.axes}.values())[::-1]
    return machines or [_without_a_known_position(default_id, chief, signals)]


def _merged(signals: Sequence[SurveyedSignal]) -> list[SurveyedSignal]:
    """Each signal once, with its extremes in all recordings."""
    merged: dict[tuple[str | None, str, int | None], SurveyedSignal] = {}
    for signal in signals:
        first = merged.setdefault(key := (signal.machine, signal.name, signal.element), signal)
        ends = [end for each in (first, signal) for end in (each.minimum, each.maximum) if end is not None]
        if ends and first is not signal:
            merged[key] = replace(first, count=first.count + signal.count, minimum=min(ends), maximum=max(ends))
    return list(merged.values())


def _with_descriptions(
    signals: Sequence[SurveyedSignal], described: Sequence[SurveyedSignal], recording: Survey
) -> list[SurveyedSignal]:
    """Signals that name no machine are those of the described device that has most in common with them."""
    names = {signal.name for signal in signals}
    shared = Counter(signal.machine for signal in described if signal.name in names)
    device = max(shared, key=lambda machine: (machine in recording.machines, shared[machine]), default=None)
    descriptions = {(signal.machine, signal.name): signal for signal in described}
    return [
        replace(known, count=signal.count, minimum=signal.minimum, maximum=signal.maximum, element=signal.element)
        if (known := descriptions.get((signal.machine or device, signal.name)))
        else replace(signal, machine=signal.machine or device)
        for signal in signals
    ]


def _machine(name: str, found: Survey, axes: dict[str, Roles]) -> MachineDraft:
    machine = MachineDraft(as_id(name))
    if found.on_change:
        machine.keys["sampling"] = "on_change"
    if found.time_needs:
        machine.keys["time"] = ({"name": found.time_name} if found.time_name else {}) | {found.time_needs: BLANK}
    for axis, roles in axes.items():
        signals = {role: _signal(signal, role, found.form) for role, signal in roles.items()}
        position, draft = roles["position"], signals["position"]
        span = (position.maximum or 0) - (position.minimum or 0)
        if draft.is_unit_assumed and span * conversion(draft.keys["unit"], "length")[0] > _LONGEST_AXIS:
            machine.doubts.append(f"{axis} is left out: {position.name} spans {span:,.0f}, as a spindle's angle would.")
        else:
            machine.axes.append(AxisDraft(as_id(axis), signals=signals))
    return machine


def _signal(signal: SurveyedSignal, role: str, form: str) -> SignalDraft:
    unit = unit_of(signal, role, form)
    keys: Keys = {"name": signal.name, "unit": unit.text if unit else BLANK}
    if signal.element is not None:
        keys["element"] = signal.element
    remarks = []
    if unit is None:
        remarks.append(f"the unit, such as {_UNIT_HINTS[role]}" + (f", for '{signal.unit}'" if signal.unit else ""))
    elif unit.is_assumed:
        remarks.append(f"{unit.text} is ASSUMED: the file does not say")
    if signal.count:
        remarks.append(_extent(signal))
    if role in ("load", "velocity") and (signal.minimum or 0) >= 0:
        # MTConnect's loads and feed rates are magnitudes, unless their readings show otherwise.
        if form.startswith("MTConnect") and (role == "velocity" or keys["unit"] == "percent"):
            keys["signed"] = False
        elif role == "load" and signal.count:
            remarks.append("add signed: false if it is only a magnitude")
    return SignalDraft(
        keys,
        "; ".join(remarks),
        is_unit_stated=bool(unit and signal.unit),
        is_unit_assumed=bool(unit and unit.is_assumed),
    )


def _without_a_known_position(name: str, found: Survey, signals: Sequence[SurveyedSignal]) -> MachineDraft:
    """A column that has no name, or no rival, is offered. Its unit is left open, so that the user has to look at it."""
    moving = [signal for signal in signals if signal.minimum != signal.maximum and not signal.is_counter]
    is_offered = len(moving) == 1 or (bool(moving) and moving[0].name.startswith("column "))
    machine = _machine(name, found, {})
    keys = {"name": moving[0].name if is_offered else BLANK, "unit": BLANK}
    remark = (
        f"{'a GUESS: check the' if is_offered else 'its'} name, and give its unit, such as {_UNIT_HINTS['position']}"
    )
    machine.axes.append(AxisDraft("X", signals={"position": SignalDraft(keys, remark)}))
    machine.remarks.append("No signal is named like an axis's actual position. There are:")
    machine.remarks += [f"  {listing([signal.name])}: {_extent(signal)}" for signal in signals[:60]]
    return machine


def _extent(signal: SurveyedSignal) -> str:
    if not signal.count:
        return "it has no readings"
    return f"it {'counts up' if signal.is_counter else 'runs'} from {signal.minimum:g} to {signal.maximum:g}"


def _key(signal: SignalDraft) -> str:
    return str(signal.keys["name"]) + (f"[{signal.keys['element']}]" if "element" in signal.keys else "")


def _learn_from_motion(machine: MachineDraft, recorded_as: str, paths: Sequence[str]) -> None:
    axes = [axis for axis in machine.axes if axis.signals["position"].keys["unit"] != BLANK]
    frame = None if "time" in machine.keys or not axes else _motion_of(axes, recorded_as, paths)
    if frame is None:
        return
    for axis in axes:
        position, velocity = axis.signals["position"], axis.signals.get("velocity")
        metres = conversion(position.keys["unit"], "length")[0]
        if velocity:
            _hold_against_position(velocity, position, metres, frame)
        if velocity and not velocity.is_used and velocity.is_unit_stated:
            names = f"{velocity.keys['name']} and {position.keys['name']}"
            machine.doubts.append(f"{names} do not agree, so only the position is used. Is its unit right?")
        known = velocity if velocity and velocity.is_used and velocity.keys["unit"] != BLANK else None
        by_position, by_velocity = top_speed(frame, _key(position), _key(known) if known else None)
        by_velocity *= conversion(known.keys["unit"], "speed")[0] if known else 0
        axis.top_speed = by_velocity or by_position * metres or None


def _motion_of(axes: Sequence[AxisDraft], machine: str, paths: Sequence[str]) -> Frame | None:
    """The first rows of each recording's positions and velocities."""
    signals = [axis.signals[role] for axis in axes for role in ("position", "velocity") if role in axis.signals]
    elements = {_key(s): (s.keys["name"], s.keys["element"]) for s in signals if "element" in s.keys}
    positions = tuple(_key(axis.signals["position"]) for axis in axes)
    feed = Feed(machine, tuple(dict.fromkeys(map(_key, signals))), positions, elements=elements)
    feed = replace(feed, units={_key(s): s.keys["unit"] for s in signals if s.keys["unit"] != BLANK})
    frames: list[Frame] = []
    for day, path in enumerate(paths, 1):
        rows, start = 0, datetime(2001, 1, day, tzinfo=UTC)
        # What cannot be read is told when the recording is analyzed.
        with suppress(InputError), closing(read_recording(path, [feed], fallback_start=start)) as recording:
            for frame in recording:
                frames.append(frame)
                if (rows := rows + len(frame)) > _MOST_ROWS / len(paths):
                    break
    return concatenate(frames) if frames else None


def _hold_against_position(velocity: SignalDraft, position: SignalDraft, metres: float, frame: Frame) -> None:
    """Finds the velocity's unit and sign, and a position that is a diameter. One that fits nothing is not used."""
    found = compare(frame, _key(position), _key(velocity))
    if found is None:
        return
    name, stated = position.keys["name"], velocity.keys["unit"]
    if found.is_unsigned:
        velocity.keys["signed"] = False
    if math.isnan(found.ratio):
        return
    fits = (
        (unit, factor)
        for unit in ([] if stated == BLANK else [stated]) + ([] if velocity.is_unit_stated else list(_SPEED_UNITS))
        for factor in ((1,) if unit != stated else (1, 2))
        if math.isclose(found.ratio * metres / conversion(unit, "speed")[0], factor, rel_tol=_AGREEMENT)
    )
    unit, factor = next(fits, (None, 1))
    if unit is None:
        velocity.is_used, velocity.remark = False, f"not used: it does not agree with the motion of {name}"
        return
    if unit != stated:
        velocity.keys["unit"], velocity.remark = unit, f"the unit in which it agrees with {name}"
    if found.is_opposed:
        velocity.keys["scale"], velocity.remark = -1, f"it is negative while {name} rises"
    if factor == 2:
        position.keys["scale"] = 0.5
        assumed = f"; {position.remark}" if position.is_unit_assumed else ""
        position.remark = f"a diameter: it moves twice as fast as {velocity.keys['name']}{assumed}"


def _leave_out_what_would_stop_it(machine: MachineDraft) -> None:
    """Only a position is needed, so no other signal's unit may be all that keeps the file from running."""
    if "time" in machine.keys or any(axis.signals["position"].keys["unit"] == BLANK for axis in machine.axes):
        return
    for signal in (signal for axis in machine.axes for signal in axis.signals.values()):
        if signal.keys["unit"] == BLANK:
            signal.keys["unit"] = None
            if signal.is_used:
                signal.is_used, signal.remark = False, f"to use it, give {signal.remark}"
