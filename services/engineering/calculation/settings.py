"""The settings in force for a machine, an axis and a part, each marked as given, printed or a default."""

from typing import Any

from axislife.models.axis import UNMAPPED, Axis
from axislife.models.findings import Factor
from axislife.models.kinds.component import Component
from axislife.models.kinds.rolling import RollingComponent
from axislife.models.settings import ForceVector, Point, Settings, Span
from axislife.models.units import DAY, HOUR
from axislife.models.usage import PartUsage
from axislife.services.engineering.calculation.rows import Origin, Row, Section, digits, row, vector

_PER_SI = {"mm": 1e3}
# Inputs that other keys can decide, and how.
_DERIVED = {
    "hardness_factor": "from hardness or shaft",
    "static_hardness_factor": "from hardness or shaft",
    "contact_factor": "for blocks that touch",
}


def setting(model: Settings, path: str, unit: str = "", symbol: str = "", instead: Any = None) -> Row:
    """The row of a dotted key. `instead` is what holds where the key has no value."""
    *parents, key = path.split(".")
    for parent in parents:
        model = getattr(model, parent)
    value, scale = getattr(model, key), _PER_SI.get(unit, 1.0)
    value = instead if value is None else value
    if isinstance(value, Point | ForceVector):
        value = vector((value.x, value.y, value.z), scale)
    elif isinstance(value, bool):
        value = str(value).lower()
    elif isinstance(value, float):
        value *= scale
    origin: Origin = "fleet file" if key in model.model_fields_set else "default"
    span = dict(model.spans()).get((key,))
    return row(symbol, path, value, unit, origin, _middle_of(span, scale) if span else "")


def _middle_of(span: Span, scale: float) -> str:
    return f"the middle of {digits(span[0] * scale)} to {digits(span[1] * scale)}"


def axis_section(axis: Axis) -> Section:
    centre, signals, drive = axis.center_of_mass, axis.signals, axis.drive
    rows = [
        setting(axis, "mounting"),
        setting(axis, "mass", "kg", "m"),
        setting(axis, "center_of_mass", "mm"),
        setting(axis, "payload.mass", "kg"),
        setting(axis, "payload.center_of_mass", "mm", instead=centre),
        setting(axis, "process.force", "N"),
        setting(axis, "process.point", "mm", instead=centre),
        setting(axis, "friction.coefficient", symbol="µ", instead=axis.friction_coefficient),
        setting(axis, "friction.drag", "N"),
        setting(axis, "friction.viscous", "N·s/m"),
        setting(axis, "deadband", "mm"),
        setting(axis, "max_speed", "m/s"),
        setting(axis, "acceleration", "m/s²") if axis.acceleration else setting(axis, "acceleration", instead="none"),
        setting(axis, "drive.offset", "mm"),
    ]
    if axis.effort_is_torque:
        rows += [
            setting(axis, "drive.lead", "mm", instead=axis.lead),
            setting(axis, "drive.efficiency", symbol="η"),
            setting(axis, "drive.ratio"),
            setting(axis, "drive.inertia", "kg·m²"),
            setting(axis, "drive.drag_torque", "N·m"),
        ]
    units = {"torque_constant": "N·m/A", "force_constant": "N/A", "rated_torque": "N·m", "rated_force": "N"}
    rows += [setting(axis, f"drive.{key}", unit) for key, unit in units.items() if getattr(drive, key)]
    if signals.position.name == UNMAPPED:
        rows.append(row("", "signals", "none", "", "default", "it takes duty cycles, but no recordings"))
    else:
        rows += [
            row("", f"signals.{key}", signal.name, f"in {signal.unit}", "fleet file")
            for key, signal in signals
            if signal
        ]
    if signals.load:
        rows += [setting(axis, f"signals.load.{key}") for key in ("signed", "invert")]
    return Section(
        "Axis", rows, "Vectors are (x, y, z) from the middle of the blocks: x along the travel, z toward the table."
    )


def origin_of(owner: Component, component: Component, key: str) -> Origin:
    """`owner` is the fleet file's entry: the component itself, or the module that it is in."""
    keys = {key}
    if component is not owner:
        keys |= {f"{component.id.rpartition('.')[2]}_{key}", "carriages" if key == "blocks_per_rail" else key}
        if key == "rails" or (key == "rating_basis" and component.kind == "ball_screw"):
            return "default"
    given, part = owner.origin.given, owner.origin.part
    if any(given.get(name) is not None for name in keys):
        return "fleet file"
    return "catalogue" if part and keys & owner.values_of(part, given).keys() else "default"


def part_section(owner: Component, component: Component) -> Section:
    part = owner.origin.part
    told: Origin = "catalogue" if part and part.kind else "fleet file" if "kind" in owner.origin.given else "default"
    rows = [row("", "kind", component.kind, "", told, "by its id and keys" if told == "default" else "")]
    if part and component is owner:
        rows.append(row("", "part", part.name, "", "fleet file", "" if part.stand_in else part.source))
        if part.stand_in:
            rows.append(row("", "Stand-in", part.stand_in, "", "catalogue", part.source))
    rows += [_input(owner, component, factor) for factor in component.inputs()]
    title = "Part" if component is owner else f"Part: {component.id}"
    return Section(title, rows, part.note if part and component is owner else "")


def _input(owner: Component, component: Component, factor: Factor) -> Row:
    origin, remark = origin_of(owner, component, factor.key), factor.remark
    given = owner.origin.given
    if factor.key in _DERIVED and origin == "default" and factor.value != 1:
        origin, remark = "computed", _DERIVED[factor.key]
    elif factor.key == "misalignment" and origin == "default" and factor.value:
        origin = "computed"
    elif factor.key == "preload" and str(given.get("preload", ""))[:1].isalpha():
        origin, remark = "catalogue", f"class {given['preload']}"
    elif factor.key == "moment_ratings" and origin == "fleet file" and remark not in given[factor.key]:
        origin = "catalogue"
    if (span := dict(owner.spans()).get((factor.key,))) and isinstance(factor.value, float) and sum(span):
        remark = _middle_of(span, 2 * factor.value / sum(span))
    return row(factor.symbol, factor.key, factor.value, factor.unit, origin, remark)


def limits_section(owner: Component, component: Component, use: tuple[PartUsage, PartUsage] | None = None) -> Section:
    """With `use`, the part's whole service and its recent running, each limit says how near the axis came."""
    rows = []
    if component.static_capacity:
        origin, remark = origin_of(owner, component, "min_static_safety"), "min_static_safety"
        if origin == "default" and component.shocks and (advised := component.static_safety_for(component.shocks)):
            origin, remark = "catalogue", f"shocks: {component.shocks}; {_middle_of(advised, 1.0)}"
        rows.append(row("", "Least static safety", component.least_static_safety, "", origin, remark))
    if isinstance(component, RollingComponent):
        if component.dynamic_rating:
            rows.append(row("", "Mean load", component.dynamic_rating / 2, "N", "computed", "0.5 · C"))
        if component.static_rating:
            rows.append(row("", "Peak load", component.static_rating / 2, "N", "computed", "0.5 · C0"))
        if component.short_stroke:
            rule = "3 · nut_length" if component.kind == "ball_screw" else "2 · its length"
            rows.append(row("", "Least stroke", component.short_stroke * 1e3, "mm", "computed", rule))
    unchecked = []
    for limit in component.limits():
        if limit.value is None:
            # A module's own limits stand for its members'.
            if component is owner or not limit.key:
                unchecked.append(limit.what.lower())
            continue
        remark = limit.formula or limit.key
        if use and (reached := limit.reached(*use)) > -1e300:
            remark += f"; reached {digits(reached)} {limit.unit}"
        origin = origin_of(owner, component, limit.key) if limit.key else "computed"
        rows.append(row("", limit.what, limit.value, limit.unit, origin, remark))
    if isinstance(component, RollingComponent) and not component.static_rating:
        unchecked.append("static safety")
    note = f"No limit is known, and so none is checked, for: {', '.join(unchecked)}." if unchecked else ""
    return Section("Limits" if component is owner else f"Limits: {component.id}", rows, note)


def service_rows(component: Component) -> list[Row]:
    prior, price = component.prior, component.price
    return [
        setting(component, "installed", instead="at the first sample"),
        row("", "prior", prior / 1e3, "km", "fleet file")
        if isinstance(prior, float)
        else setting(component, "prior", instead="none"),
        *([row("", "lead_time", component.lead_time / DAY, "days", "fleet file")] if component.lead_time else []),
        *([row("", "price", price.amount, price.currency or "", "fleet file")] if price else []),
        *([setting(component, "life_factor")] if component.life_factor != 1 else []),
        *([setting(component, "stock_number")] if component.stock_number else []),
    ]


def lubrication_rows(component: Component) -> list[Row]:
    def origin(*keys: str) -> Origin:
        if component.lubrication.model_fields_set & {*keys}:
            return "fleet file"
        origins = (origin_of(component, component, key) for key in keys)
        return next((found for found in origins if found != "default"), "default")

    (distance, interval), stated = component.schedule, component.lubrication
    if not (distance or interval or component.oiled or stated.running_time or stated.lubricator or stated.by_load):
        if component.greased_for_life:
            return [row("", "lubrication", "none", "", origin("distance", "greased_for_life"), "greased for life")]
        return [row("", "lubrication", "none", "", origin("distance"))]
    rows = [row("", "lubricant", "oil" if component.oiled else "grease", "", origin("lubricant"))]
    if distance or interval or not component.oiled:
        for key, value, scale, unit in (("distance", distance, 1e3, "km"), ("interval", interval, DAY, "days")):
            shown = value / scale if value else "none"
            rows.append(row("", f"lubrication.{key}", shown, unit if value else "", origin(key)))
    if stated.by_load:
        rule = "3,000 km up to P/C = 0.1, then 100 · C/P km; the distance above holds while P or C is not known"
        rows.append(row("", "lubrication.distance", "by_load", "", "fleet file", rule))
    if stated.running_time:
        rows.append(row("", "lubrication.running_time", stated.running_time / HOUR, "h", "fleet file"))
    if lubricator := stated.lubricator:
        rule = f"reservoir / rate, feeding {lubricator.feeds.replace('_', ' ')}"
        rows.append(row("", "lubrication.lubricator", lubricator.lasts / HOUR, "h", "fleet file", rule))
    if component.full_stroke:
        rows.append(row("", "lubrication.full_stroke", component.full_stroke * 1e3, "mm", origin("full_stroke")))
    if component.lubrication.last:
        rows.append(setting(component, "lubrication.last"))
    rows += [
        setting(component, f"lubrication.{key}") for key in ("name", "note") if getattr(component.lubrication, key)
    ]
    if amount := component.lubricant_amount:
        keys = ("oil_rate",) if component.oiled else ("grease_amount", "grease_mass")
        rows.append(row("", "Amount", amount, "", origin(*keys), "for each block, nut or bushing"))
    return rows
