"""The fleet file of a simulated plant."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from axislife.services.simulator.design import AxisDesign, MachineDesign, PartDesign
from axislife.services.simulator.telemetry import SimulatedMachine

_HEAD = """\
# A simulated plant. No real machine stands behind these figures.
version: 1

# What machines of one kind have in common.
templates:"""
_MACHINES = """
# What is each machine's own: where it stands, and when its parts were installed and last greased.
# `prior` is a part's travel before the first sample: a distance, or `extrapolate` from the use since.
machines:"""

_GREASE = {"guide": "grease_amount: 1.5 ml", "screw": "grease_amount: 3 ml"}
"""The simulated plant's own practice: the catalogue gives no amounts for these parts."""
_LUBRICANT = {"guide": "name: Lithium grease 2", "screw": "name: Lithium grease 2, note: Nipple on the nut's flange"}


def fleet_text(machines: Sequence[SimulatedMachine], history_start: date) -> str:
    lines = [_HEAD]
    for design, nonstop in {machine.design: machine.nonstop for machine in machines}.items():
        lines += _template(design, nonstop)
    lines.append(_MACHINES)
    seen = set()
    for machine in machines:
        # Further machines of a kind are younger than the first, each by its own share.
        age = np.random.default_rng(machine.seed).uniform(0.2, 0.9) if machine.design in seen else 1.0
        seen.add(machine.design)
        lines += _machine(machine, history_start, age)
    return "\n".join(lines) + "\n"


def _template(design: MachineDesign, nonstop: bool) -> Iterator[str]:
    yield f"  # {design.description}"
    yield f"  {design.name}:"
    yield f"    hours_per_day: {24 if nonstop else sum(last - first for first, last in design.shifts):g}"
    yield "    sampling: periodic"
    yield "    max_gap: 5 s  # While waiting it reports every 2 s. Switched off, it sends nothing."
    yield "    axes:"
    for axis in design.axes:
        lines = _axis(axis, design.carries_payload) if design.described else _bare_axis(axis)
        yield from (f"      {line}" for line in lines)


def _bare_axis(axis: AxisDesign) -> Iterator[str]:
    yield f"- id: {axis.id}"
    yield f"  signals: {{position: {{name: {axis.id}_pos, unit: mm}}}}"
    yield "  components:"
    yield from ("    - " + _mapping(f"id: {part.id}", f"part: {part.part}") for part in axis.parts)


def _axis(axis: AxisDesign, carries_payload: bool) -> Iterator[str]:
    yield f"- id: {axis.id}"
    yield f"  mounting: {'vertical' if axis.vertical else 'horizontal'}"
    yield f"  mass: {axis.mass:g} kg"
    yield f"  center_of_mass: {axis.center_of_mass}"
    yield f"  friction: {{coefficient: {axis.friction:g}, drag: {axis.drag:g} N}}"
    yield "  drive:"
    if axis.belt:
        yield f"    lead: {axis.lead * 1e3:g} mm  # A geared belt: the travel for one turn of the motor."
    yield f"    efficiency: {axis.efficiency:g}"
    yield f"    inertia: {axis.inertia:g} kg*m^2"
    yield f"    drag_torque: {axis.drag_torque:g} N*m"
    yield f"    rated_torque: {axis.rated_torque:g} N*m"
    yield "  signals:"
    yield f"    position: {{name: {axis.id}_pos, unit: mm}}"
    yield f"    load: {{name: {axis.id}_torque, unit: N*m}}"
    yield f"    temperature: {{name: {axis.id}_temp, unit: degC}}"
    if carries_payload:
        yield "    payload: {name: payload, unit: kg}"
    yield "  components:"
    for part in axis.parts:
        yield "    - " + _mapping(f"id: {part.id}", f"part: {part.part}", part.keys, _GREASE[part.id], part.purchase)


def _machine(machine: SimulatedMachine, history_start: date, age: float) -> Iterator[str]:
    design = machine.design
    yield f"  - id: {machine.id}"
    yield f"    name: {design.name.capitalize()} {int(machine.id.rpartition('-')[2])}"
    yield f"    template: {design.name}"
    yield f"    site: {design.site}"
    yield f"    timezone: {design.timezone}"
    if not design.described:
        return
    yield "    axes:"
    for axis in design.axes:
        yield f"      - id: {axis.id}"
        yield "        components:"
        yield from (f"          - {_upkeep(part, history_start, age)}" for part in axis.parts)


def _upkeep(part: PartDesign, history_start: date, age: float) -> str:
    installed = history_start - timedelta(days=round(part.age_days * age))
    greased = history_start - timedelta(days=part.greased_days_ago)
    prior = "extrapolate" if part.prior_km is None else f"{part.prior_km * age:.0f} km"
    lubrication = _mapping(part.schedule, f"last: {greased}", _LUBRICANT[part.id])
    return _mapping(f"id: {part.id}", f"installed: {installed}", f"prior: {prior}", f"lubrication: {lubrication}")


def _mapping(*entries: str) -> str:
    return "{" + ", ".join(filter(None, entries)) + "}"
