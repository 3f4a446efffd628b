"""Writes the starter fleet file. Whatever a recording cannot tell is left as a blank that stops every command."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from axislife.models.errors import InputError
from axislife.services.recording.starter.axes import Roles, find_axes
from axislife.streams.fleet.document import BLANK
from axislife.streams.sources.files import Survey, SurveyedSignal, survey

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
_UNIT_HINTS = {
    "position": "mm, m or in",
    "velocity": "mm/s or m/min",
    "load": "N, N*m, A or percent",
    "temperature": "degC",
    "payload": "kg",
}
_TIME_HINTS = {
    "unit": "of the times, such as s or ms",
    "interval": "between rows, such as 10 ms",
    "date_order": "dmy or mdy",
}


def starter_text(paths: Sequence[str]) -> str:
    """From a recording, an MTConnect device description, or both."""
    surveys = sorted(map(survey, paths), key=lambda found: not any(signal.count for signal in found.signals))
    first = surveys[0]
    described = _device_of(first, [signal for other in surveys[1:] for signal in other.signals if signal.type])
    signals = [_enriched(signal, described.get(signal.name)) for signal in first.signals]
    lines = [
        f"# Started from {_quoted(Path(paths[0]).name)}. Replace each {BLANK}, then run `axislife check`.",
        "# The signals were matched by their names: see that they are the right ones, and delete what you do not have.",
        "version: 1",
        "machines:",
    ]
    head = len(lines)
    for machine in dict.fromkeys(signal.machine for signal in signals):
        if axes := find_axes(signal for signal in signals if signal.machine == machine):
            lines += _machine(machine or next(iter(first.machines), None) or "machine-01", first, axes)
    if len(lines) == head:
        if not signals:
            raise InputError(f"{paths[0]} holds no signal with numbers.")
        lines.insert(2, f"# None looks like a position. It has: {', '.join(_quoted(s.name) for s in signals[:60])}")
        lines += _machine("machine-01", first, {"X": {"position": SurveyedSignal(BLANK)}})
    return "\n".join(lines) + "\n"


def _device_of(recording: Survey, described: Sequence[SurveyedSignal]) -> dict[str, SurveyedSignal]:
    """By name, the signals of the one described device that has most in common with the recording."""
    names = {signal.name for signal in recording.signals}
    shared = Counter(signal.machine for signal in described if signal.name in names)
    device = max(shared, key=lambda machine: (machine in recording.machines, shared[machine]), default=None)
    return {signal.name: signal for signal in described if signal.machine == device}


def _enriched(signal: SurveyedSignal, description: SurveyedSignal | None) -> SurveyedSignal:
    if description is None:
        return signal
    return replace(description, count=signal.count, minimum=signal.minimum, maximum=signal.maximum)


def _machine(name: str, found: Survey, axes: dict[str, Roles]) -> Iterator[str]:
    yield f"  - id: {_quoted(name.replace('/', '-'))}"
    yield _line(2, "timezone: UTC", "of time stamps without an offset, such as Europe/Berlin")
    yield _line(2, "hours_per_day: 24", "planned use, until there is a week of history")
    if found.on_change:
        yield _line(2, "sampling: on_change", "a value holds until the next")
    time = {"name": found.time_name, "unit": found.time_unit} | ({found.time_needs: BLANK} if found.time_needs else {})
    if settings := ", ".join(f"{key}: {_quoted(value)}" for key, value in time.items() if value):
        yield _line(2, f"time: {{{settings}}}", _TIME_HINTS.get(found.time_needs or "", ""))
    yield "    axes:"
    for axis, roles in axes.items():
        yield from _axis(axis, roles, found.on_change)


def _axis(name: str, roles: Roles, slow: bool) -> Iterator[str]:
    yield f"      - id: {_quoted(name.replace('/', '-'))}"
    yield _line(4, f"mounting: {BLANK}", "horizontal, vertical, wall or inverted")
    yield _line(4, f"mass: {BLANK}", "all that moves, such as 120 kg")
    yield _line(4, f"center_of_mass: {{z: {BLANK}}}", "above the blocks, such as 150 mm; add x and y if off centre")
    yield _line(4, "# acceleration: 4 m/s^2", "the usual ramp" + ("; data as slow as this needs it" if slow else ""))
    if load := roles.get("load"):
        if load.unit in ("percent", "%"):
            yield _line(4, f"drive: {{rated_torque: {BLANK}}}", "the motor's, such as 8 N*m")
        elif load.unit == "A" or (not load.unit and re.search("(?i)curr|strom", load.name)):
            yield _line(4, f"drive: {{torque_constant: {BLANK}}}", "the motor's, such as 1.4 N*m/A")
    yield "        signals:"
    for role, signal in roles.items():
        unit = _quoted(signal.unit) if signal.unit else BLANK
        hints = [] if signal.unit else [_UNIT_HINTS[role]]
        if signal.minimum is not None and signal.maximum is not None:
            hints.append(f"it runs from {signal.minimum:g} to {signal.maximum:g}")
        unsigned = role == "load" and (signal.type == "LOAD" or (signal.minimum or 0) >= 0 < signal.count)
        sign = f", signed: {'false' if signal.type == 'LOAD' else BLANK}" if unsigned else ""
        hints += ["signed: false if it is only a magnitude"] if BLANK in sign else []
        yield _line(5, f"{role}: {{name: {_quoted(signal.name)}, unit: {unit}{sign}}}", "; ".join(hints))
    yield _line(4, "components:", "`axislife parts` searches the catalogue")
    yield _line(5, f"- {{id: guide, part: {BLANK}, rail_spacing: {BLANK}, block_spacing: {BLANK}}}", "SGH25A, 400 mm")
    yield _line(5, f"- {{id: screw, part: {BLANK}}}", "SFNU02510-4")


def _line(depth: int, text: str, comment: str) -> str:
    line = "  " * depth + text
    return f"{line:<44}  # {comment}" if comment else line


def _quoted(text: str) -> str:
    plain = re.fullmatch(r"\w[\w.*/^-]*", text) and text.lower() != "null"
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())
