"""What a fleet file comes to: every rating, limit and default in force."""

from msgspec import Struct

from axislife.models.axis import Axis
from axislife.models.kinds.component import Component
from axislife.services.engineering.calculation import settings
from axislife.services.engineering.calculation.design import design_section
from axislife.services.engineering.calculation.rows import Row, Section
from axislife.streams.fleet import Fleet, Machine


class CheckedComponent(Struct, frozen=True):
    id: str
    kind: str
    part: str | None
    sections: list[Section]
    missing: list[str]
    """The keys for want of which it will have no life."""
    part_note: str | None


class CheckedAxis(Struct, frozen=True):
    id: str
    settings: Section
    components: list[CheckedComponent]


class Description(Struct, frozen=True):
    """What several machines have in common: all but their id and site."""

    machines: list[str]
    settings: Section
    axes: list[CheckedAxis]


class CheckedFleet(Struct, frozen=True):
    machines: int
    axes: int
    components: int
    descriptions: list[Description]


def check_fleet(fleet: Fleet) -> CheckedFleet:
    descriptions: dict[tuple[tuple[Row, ...], tuple[str, ...]], Description] = {}
    for machine in fleet.machines:
        own = _machine_section(machine)
        key = tuple(own.rows), tuple(axis.digest for axis in machine.axes)
        if key not in descriptions:
            descriptions[key] = Description([], own, [_axis(axis) for axis in machine.axes])
        descriptions[key].machines.append(machine.id)
    axes = [axis for _, axis in fleet.axes()]
    components = sum(len(axis.components) for axis in axes)
    return CheckedFleet(len(fleet.machines), len(axes), components, list(descriptions.values()))


def _machine_section(machine: Machine) -> Section:
    units = {"timezone": "", "hours_per_day": "h", "sampling": "", "max_gap": "s"}
    rows = [settings.setting(machine, key, unit) for key, unit in units.items()]
    given = [f"{group}.{key}" for group in ("time", "files") for key, value in getattr(machine, group) if value]
    rows += [settings.setting(machine, key, "s" if key == "time.interval" else "") for key in given]
    if not machine.time.model_fields_set:
        rows.append(Row("", "time", "the column of dates and times", "default"))
    return Section("Machine", rows)


def _axis(axis: Axis) -> CheckedAxis:
    return CheckedAxis(axis.id, settings.axis_section(axis), [_component(axis, part) for part in axis.components])


def _component(axis: Axis, component: Component) -> CheckedComponent:
    sections = []
    for part in component, *component.members:
        sections += [settings.part_section(component, part), settings.limits_section(component, part)]
        sections += design_section(axis, component, part)
    sections.append(Section("Service", settings.service_rows(component) + settings.lubrication_rows(component)))
    missing = list(dict.fromkeys(key for part in axis.parts_of(component) for key in part.missing))
    return CheckedComponent(component.id, component.kind, component.part, sections, missing, component.part_note)
