"""Writes a draft as a fleet file. Only what is known becomes a key: the rest stands in comments, ready to be filled.

A key that is left out applies to all of the history once it is given, and a guess in its place would not.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from axislife.services.recording.starter.draft import AxisDraft, Keys, MachineDraft
from axislife.streams.fleet.document import BLANK

_OWN_TO_A_MACHINE = ("name", "site")
_DATES = ("installed", "lubrication")
_SPEED_MARGIN = 1.5
_TIME_HINTS = {
    "unit": "of the times, such as s or ms",
    "interval": "between rows, such as 10 ms",
    "date_order": "dmy or mdy",
}
_MACHINE_WANTS = {
    "timezone": "of stamps without an offset, such as Europe/Berlin; until then UTC",
    "hours_per_day": "planned use, such as 16; until then 24",
}
_AXIS_WANTS = {
    "mass": "all that moves, such as 120 kg, or 100 to 200 kg",
    "mounting": "horizontal, vertical, wall or inverted",
    "center_of_mass": "from the middle of the blocks, such as {z: 150 mm}",
    "acceleration": "the usual ramp, such as 4 m/s^2; slow data needs it",
}
_DRIVE_WANTS = {"percent": "{rated_torque: 8 N*m}", "A": "{torque_constant: 1.4 N*m/A}"}
_PART_WANTS = {
    "part": "any maker's number; `axislife parts` searches the catalogue",
    "installed": "such as 2021-06-01; add `prior: extrapolate` to count the use since",
    "lubrication": "the last greasing, such as {last: 2026-01-15}",
}
_GUIDE_WANTS = {"rail_spacing": "such as 400 mm", "block_spacing": "along a rail, such as 300 mm"}
_ON_TEMPLATES = (
    "# For more machines of this kind, move all but the id to `templates: {NAME: …}`,",
    "# and list each as {id: …, template: NAME}.",
)


def fleet_text(machines: Sequence[MachineDraft], source: str) -> str:
    body = list(_Writer().fleet(machines))
    todo = f"Replace each {BLANK}, and it runs." if any(f": {BLANK}" in line for line in body) else "It runs as it is."
    head = [
        f"# Started from {_scalar(source)}. {todo}",
        "# Signals were matched by their names: see that they are the right ones.",
        "# To give a key that stands as a comment, take away its # and add the value. It then applies to all history.",
    ]
    if not any(axis.signals for machine in machines for axis in machine.axes):
        del head[1]
    return "\n".join([*head, *body]) + "\n"


class _Writer:
    """Explains each key that is still wanted once, where it first comes."""

    def __init__(self) -> None:
        self._explained: set[str] = set()

    def fleet(self, machines: Sequence[MachineDraft]) -> Iterator[str]:
        alike = defaultdict(list)
        for machine in machines:
            alike[_design(machine)].append(machine)
        groups = [group for group in alike.values() if len(group) > 1]
        template_of = {machine.id: f"like-{group[0].id}" for group in groups for machine in group}
        yield "version: 1"
        yield from ["templates:"] if groups else []
        for group in groups:
            yield _line(1, f"{_scalar(template_of[group[0].id])}:", f"what {len(group)} machines share")
            yield from self._machine(_shared(group), with_dates=False)
        yield "machines:"
        for machine in machines:
            yield f"  - id: {_scalar(machine.id)}"
            if machine.id in template_of:
                yield from self._of_template(machine, template_of[machine.id])
            else:
                yield from self._machine(machine, with_dates=True)
        yield from () if groups else _ON_TEMPLATES

    def _of_template(self, machine: MachineDraft, template: str) -> Iterator[str]:
        yield from _keys(2, {"template": template} | _only(machine.keys, _OWN_TO_A_MACHINE))
        dated = {axis.id: [part for part in axis.components if _only(part, _DATES)] for axis in machine.axes}
        if not any(dated.values()):
            part = {
                "id": _parts_of(machine.axes[0])[0]["id"],
                "installed": "2021-06-01",
                "lubrication": {"last": "2026-01-15"},
            }
            example = _flow([{"id": machine.axes[0].id, "components": [part]}])
            yield from self._wanted(2, {"axes": f"its own dates, such as {example}"}, {})
            return
        yield "    axes:"
        for axis, parts in dated.items():
            yield from [f"      - id: {_scalar(axis)}", "        components:"] if parts else []
            yield from (_line(5, f"- {_flow(_only(part, ('id', *_DATES)))}") for part in parts)

    def _machine(self, machine: MachineDraft, *, with_dates: bool) -> Iterator[str]:
        yield from (_line(2, f"# {_printable(remark)}") for remark in (*machine.doubts, *machine.remarks))
        for key, value in machine.keys.items():
            hints = [_TIME_HINTS.get(need, "") for need in value] if key == "time" else []
            yield _line(
                2, f"{key}: {_flow(value)}", "a value holds until the next" if key == "sampling" else "".join(hints)
            )
        yield from self._wanted(2, _MACHINE_WANTS, machine.keys)
        yield "    axes:"
        for axis in machine.axes:
            yield from self._axis(axis, with_dates)

    def _axis(self, axis: AxisDraft, with_dates: bool) -> Iterator[str]:
        yield f"      - id: {_scalar(axis.id)}"
        yield from _keys(4, axis.keys)
        if axis.signals:
            yield "        signals:"
        else:
            yield from self._wanted(4, {"signals": "as in your recordings: {position: {name: X_pos, unit: mm}}"}, {})
        for role, signal in axis.signals.items():
            yield _line(5, f"{'' if signal.is_used else '# '}{role}: {_flow(signal.keys)}", signal.remark)
        yield from self._wanted(4, _AXIS_WANTS, axis.keys)
        if drive := _DRIVE_WANTS.get(axis.used_signals.get("load", {}).get("unit", "")):
            yield _line(4, "# drive:", f"the motor's, such as {drive}")
        if axis.top_speed:
            remark = f"proposed from the fastest here, {axis.top_speed:.2g} m/s. Any faster step would count as a jump"
            yield _line(4, f"# max_speed: {_rounded_up(_SPEED_MARGIN * axis.top_speed):g} m/s", remark)
        yield _line(4, "components:", "" if axis.components else self._once("the usual ones: delete what it lacks"))
        for part in _parts_of(axis):
            yield _line(5, f"- id: {_scalar(part['id'])}")
            yield from _keys(6, {key: value for key, value in part.items() if key != "id"})
            wants = _PART_WANTS if with_dates else _only(_PART_WANTS, ("part",))
            yield from self._wanted(6, wants | (_GUIDE_WANTS if part["id"] == "guide" else {}), part)

    def _wanted(self, depth: int, wants: dict[str, str], given: Keys) -> Iterator[str]:
        return (_line(depth, f"# {key}:", self._once(hint)) for key, hint in wants.items() if key not in given)

    def _once(self, hint: str) -> str:
        is_new = hint not in self._explained
        self._explained.add(hint)
        return hint if is_new else ""


def _parts_of(axis: AxisDraft) -> list[Keys]:
    return axis.components or [{"id": "guide"}, {"id": "screw"}]


def _only(keys: Keys, wanted: Sequence[str]) -> Keys:
    return {key: value for key, value in keys.items() if key in wanted}


def _without(keys: Keys, unwanted: Sequence[str]) -> Keys:
    return {key: value for key, value in keys.items() if key not in unwanted}


def _shared(group: Sequence[MachineDraft]) -> MachineDraft:
    """Like machines without what is each one's own."""
    axes = [
        replace(
            same[0],
            components=[_without(part, _DATES) for part in same[0].components],
            top_speed=max(axis.top_speed or 0 for axis in same),
        )
        for same in zip(*(machine.axes for machine in group), strict=True)
    ]
    return replace(group[0], keys=_without(group[0].keys, _OWN_TO_A_MACHINE), axes=axes)


def _design(machine: MachineDraft) -> str:
    shared = _shared([machine])
    axes = [(axis.id, axis.keys, axis.used_signals, axis.components) for axis in shared.axes]
    return json.dumps([shared.keys, axes], sort_keys=True)


def _rounded_up(number: float) -> float:
    step = 10.0 ** math.floor(math.log10(number)) / 2
    return math.ceil(number / step) * step


def _keys(depth: int, keys: Keys) -> Iterator[str]:
    return (_line(depth, f"{key}: {_flow(value)}") for key, value in keys.items())


def _line(depth: int, text: str, comment: str = "") -> str:
    line = "  " * depth + text
    return f"{line:<44}  # {_printable(comment)}" if comment else line


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return _scalar(value) if isinstance(value, str) else "" if value is None else json.dumps(value)


def _scalar(text: str) -> str:
    plain = re.fullmatch(r"\w[\w.*/^-]*(?: [\w.*/^-]+)*", text) and text.lower() != "null"
    return text if plain else json.dumps(text, ensure_ascii=not text.isprintable())
