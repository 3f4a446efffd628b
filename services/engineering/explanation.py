"""Every input, factor, default and step behind one component's figures, to be redone on paper."""

from datetime import datetime

from msgspec import Struct

from axislife.models.errors import InputError, suggestion
from axislife.models.findings import Finding
from axislife.models.kinds.component import Component
from axislife.models.projection import AxisProjection
from axislife.models.status import RATED_LIFE_NOTE, ComponentStatus
from axislife.services.engineering.calculation import loads, settings
from axislife.services.engineering.calculation.dates import doubt_section, forecast_section, greasing_rows
from axislife.services.engineering.calculation.design import design_section
from axislife.services.engineering.calculation.life import life_section, safety_section
from axislife.services.engineering.calculation.rows import Row, Section, row
from axislife.services.wording import what_is_missing

__all__ = ["Explanation", "Row", "Section", "explain", "find_component"]


class Explanation(Struct, frozen=True):
    id: str
    kind: str
    part: str | None
    as_of: datetime
    sections: list[Section]
    warnings: list[Finding]
    note: str = RATED_LIFE_NOTE


def find_component(projection: AxisProjection, component_id: str) -> tuple[Component, Component]:
    """The fleet file's entry and the component itself, which differ for the guide or screw of a module."""
    axis_id = projection.given.axis_id
    known = {
        f"{axis_id}/{component.id}": (owner, component)
        for owner in projection.axis.components
        for component in (owner, *owner.members)
    }
    found = known.get(component_id) or known.get(f"{axis_id}/{component_id}")
    if not found:
        hint = suggestion(component_id, known) or f" It has: {', '.join(known)}."
        raise InputError(f"{axis_id} has no component '{component_id}'.{hint}")
    return found


def explain(projection: AxisProjection, component_id: str) -> Explanation:
    """`component_id` is the full id, or the last part of it. A module is explained member by member."""
    owner, component = find_component(projection, component_id)
    given = projection.given
    statuses = {status.id.rpartition("/")[2]: status for status in projection.components()}
    members = component.members or (component,)
    first = projection.lives[members[0].id]

    sections = [settings.axis_section(projection.axis), _service(projection, owner, members[0])]
    if owner.members:
        sections += [
            settings.part_section(owner, owner),
            settings.limits_section(owner, owner, (first.lifetime, first.recent)),
        ]
    for member in members:
        own = _member_sections(projection, owner, member, statuses[member.id])
        sections += [
            Section(f"{part.title}: {member.id}", part.rows, part.note)
            if owner.members and member.id not in part.title
            else part
            for part in own
        ]
    greasing = greasing_rows(statuses[owner.id].lubrication, projection.duty, given.now)
    sections.append(Section("Lubrication", settings.lubrication_rows(owner) + greasing))
    status = statuses[component.id]
    return Explanation(status.id, status.kind, owner.part, given.as_of, sections, status.warnings)


def _service(projection: AxisProjection, owner: Component, member: Component) -> Section:
    life = projection.lives[member.id]
    rows = settings.service_rows(owner)
    since, first = (
        at and at.astimezone(projection.given.timezone) for at in (life.service.since, life.service.first_sample)
    )
    if life.service.replaced:
        rows.append(row("", "Replaced", since, "", "maintenance log"))
    rows.append(row("", "First sample", first or "none", "", "telemetry"))
    running = loads.running_section(life.lifetime.axis)
    return Section(running.title, rows + running.rows)


def _member_sections(
    projection: AxisProjection, owner: Component, member: Component, status: ComponentStatus
) -> list[Section]:
    life, given = projection.lives[member.id], projection.given
    loaded = bool(life.part.law.exponent) and life.part.load_known
    stretches = projection.history.between(life.service.since, given.as_of)
    terms = [usage.parts[member.id].rated for usage in stretches if member.id in usage.parts]
    changed = len(terms) > 1 or any(rated != life.part.rated for rated in terms)
    sections = [settings.part_section(owner, member)]
    if loaded:
        sections.append(loads.forces_section(projection.axis, life.part, life.lifetime.axis))
    if len(status.blocks) > 1:
        sections.append(loads.blocks_section(life))
    sections.append(
        Section("Life", [], what_is_missing(status.missing)) if status.missing else life_section(life, status, changed)
    )
    if loaded:
        sections.append(safety_section(life, status))
    sections += [
        settings.limits_section(owner, member, (life.lifetime, life.recent)),
        *design_section(projection.axis, owner, member, life.lifetime if loaded else None),
        forecast_section(life, status, given.hours_per_day),
        *doubt_section(status),
    ]
    return sections
