"""What is not known exactly about an axis: the ranges that the user gives, and those of the defaults that matter."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from axislife.models.axis import Axis
from axislife.models.findings import figure
from axislife.models.kinds.ball_bushing import BallBushing
from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.bearing import Bearing
from axislife.models.kinds.component import Component
from axislife.models.kinds.plain_bushing import PlainBushing
from axislife.models.kinds.profile_guide import ProfileGuide
from axislife.models.kinds.screw_precision import PRELOAD_CAPS, preload_torque
from axislife.models.settings import KeyPath, Settings, Span

# Unless a maker is named, these are ours. Shares are of the dynamic rating.
STAND_IN_RATING = 0.5, 1.3
GUIDE_PRELOAD, BEARING_PRELOAD = 0.08, 0.05
PRELOAD_CLASS = 0.01
"""Each of SLM's classes is this share either side of its middle."""
ROLLING_FRICTION, SLIDING_FRICTION = (0.0015, 0.005), (0.15, 0.25)
"""Ewellix and ABBA."""
SEAL_DRAG = 5.0
"""N for each block whose maker gives none."""
EFFICIENCY = 0.85, 0.95
LOAD_FACTOR, BUSHING_LOAD_FACTOR = (0.9, 1.2), (0.9, 1.5)
"""Times the automatic one: about the width of SLM's bands, and up to the top of the primer's."""
SHORT_STROKES = 1.0, 3.0
"""How many times a metre counts in strokes that do not spread the lubricant."""
HIDDEN_RAMPS = 1.0, 12.0
"""m/s², of ramps that the samples are too slow to show."""
RESTORED_RAMPS = 0.85, 1.6
"""Times the damage, where such ramps were put back. It is the error that this leaves on simulated moves."""


class Doubt(NamedTuple):
    """Any value from `low` to `high`, in SI, is taken to be as likely as any other."""

    path: KeyPath
    origin: Literal["given", "catalogue", "default"]
    low: float
    high: float
    words: str
    component: str | None = None
    """None for a doubt about the axis."""
    effect: Literal["setting", "ramps", "load", "short_strokes", "damage"] = "setting"
    """The value is that of the key at `path`, the hidden ramps' acceleration, or a factor on one of the others."""

    def at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


class MotorShare(NamedTuple):
    """What a torque signal holds of inertia, in kg·m², and of drag, in N·m. The motor has at most all of it."""

    inertia: float
    drag: float


def doubts_of(axis: Axis, motor: MotorShare | None, undersampled: bool) -> tuple[Doubt, ...]:
    found = [*_given(axis, None), *_friction(axis), *(_drive(axis, motor) if motor else ())]
    # A range for `acceleration` tells only how steep the ramps are that the samples hide.
    found = [d._replace(effect="ramps") if d.path == ("acceleration",) else d for d in found]
    if undersampled and axis.acceleration:
        found.append(_default("sample rate", RESTORED_RAMPS, "times the damage")._replace(effect="damage"))
    elif undersampled:
        found.append(
            _default("acceleration", HIDDEN_RAMPS, "m/s² in the ramps that the samples hide")._replace(effect="ramps")
        )
    for component in axis.components:
        own = *_rating(component), *_preload(component), *_factors(component)
        found += [*_given(component, component.id), *(doubt._replace(component=component.id) for doubt in own)]
    return tuple(found)


def _default(key: str, span: Span, unit: str = "") -> Doubt:
    return Doubt(tuple(key.split(".")), "default", *span, f"{figure(span[0])} to {figure(span[1])} {unit}".strip())


def _given(settings: Axis | Component, component: str | None) -> Iterator[Doubt]:
    for path, (low, high) in settings.spans():
        text = settings.origin.given
        for key in path:
            text = text[key]
        yield Doubt(path, "given", low, high, str(text), component)


def _is_default(settings: Settings, key: str) -> bool:
    return key not in settings.model_fields_set


def _friction(axis: Axis) -> Iterator[Doubt]:
    if axis.friction.coefficient is None:
        slides = any(isinstance(component, PlainBushing) for component in axis.components)
        yield _default("friction.coefficient", SLIDING_FRICTION if slides else ROLLING_FRICTION)
    if _is_default(axis.friction, "drag"):
        guides = [part for part in axis.fitted if part.component.loaded_by == "table"]
        drag = sum((part.component.seal_drag or SEAL_DRAG) * len(part.blocks) for part in guides)
        yield _default("friction.drag", (0.0, drag or 4 * SEAL_DRAG), "N")


def _drive(axis: Axis, motor: MotorShare) -> Iterator[Doubt]:
    """These matter only where the load is measured as a torque."""
    drive, drag = axis.drive, motor.drag
    if _is_default(drive, "efficiency"):
        yield _default("drive.efficiency", EFFICIENCY)
    if _is_default(drive, "inertia"):
        yield _default("drive.inertia", (0.0, motor.inertia), "kg·m²")
    for screw in axis.components:
        if isinstance(screw, BallScrew) and screw.dynamic_rating and screw.lead and screw.diameter:
            # A steady cut also opposes the motion, and is no drag. The bearings may add as much as the nut.
            preload = max(screw.preload, PRELOAD_CAPS["automation"] * screw.dynamic_rating)
            drag = min(drag, 2 * preload_torque(preload, screw.lead, screw.diameter) / drive.ratio)
    if _is_default(drive, "drag_torque"):
        yield _default("drive.drag_torque", (0.0, drag), "N·m")


def _rating(component: Component) -> Iterator[Doubt]:
    if component.stand_in and (rating := getattr(component, "dynamic_rating", None)):
        low, high = (share * rating for share in STAND_IN_RATING)
        yield _default("dynamic_rating", (low, high), "N")._replace(origin="catalogue")


def _preload(component: Component) -> Iterator[Doubt]:
    if not isinstance(component, ProfileGuide | BallScrew | Bearing) or not (rating := component.dynamic_rating):
        return
    given = str(component.origin.given.get("preload", ""))
    if not given:
        yield _default("preload", (0.0, _most_preload(component) * rating), "N")
    elif isinstance(component, ProfileGuide) and given[0] in "Zz":
        low = max(component.preload - PRELOAD_CLASS * rating, 0.0)
        yield _default("preload", (low, low + 2 * PRELOAD_CLASS * rating), "N")._replace(origin="catalogue")


def _most_preload(component: ProfileGuide | BallScrew | Bearing) -> float:
    if isinstance(component, BallScrew):
        return PRELOAD_CAPS["machine tools" if component.machine_tool else "automation"]
    return GUIDE_PRELOAD if isinstance(component, ProfileGuide) else BEARING_PRELOAD


def _factors(component: Component) -> Iterator[Doubt]:
    is_bushing = isinstance(component, BallBushing)
    if getattr(component, "load_factor", 1.0) is None:
        span = BUSHING_LOAD_FACTOR if is_bushing else LOAD_FACTOR
        yield _default("load_factor", span, "times the one by speed")._replace(effect="load")
    # A bushing's raceway length already shortens its life by Ewellix's table.
    has_law = isinstance(component, BallBushing) and component.raceway_length
    if not has_law and any(part.short_stroke for part in component.members or (component,)):
        yield _default("short_strokes", SHORT_STROKES, "times their travel")._replace(effect="short_strokes")
