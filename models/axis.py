"""An axis: its mechanics, its signals and the components on it."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import msgspec
from pydantic import Field, InstanceOf, PlainValidator, ValidationInfo, model_validator

from axislife.models.catalogue import builtin_catalogue
from axislife.models.kinds import make_component
from axislife.models.kinds.component import Component, Fitted, Origin
from axislife.models.mechanics import GRAVITY_BY_MOUNTING, Drive, Friction, Payload, Process, Table
from axislife.models.settings import Acceleration, KeyProblem, Mass, Name, Point, Settings, Speed, in_si
from axislife.models.signals import Signals

DEFAULT_FRICTION = 0.004
UNMAPPED = "(a position under `signals`)"
"""Stands for the position's name on an axis without signals, and reads well where it is reported missing."""


def _read_component(given: Any, info: ValidationInfo) -> Component:
    if isinstance(given, Component):
        return given
    if not isinstance(given, Mapping):
        raise ValueError("expected a component, such as {id: guide, part: SGH25A}")
    return make_component(given, (info.context or {}).get("catalogue") or builtin_catalogue())


def _plain(value: Any) -> Any:
    if isinstance(value, Settings):
        return [getattr(value, key) for key in value.__pydantic_fields__ if key not in value.derived]
    return float(value)


def refuse_repeated_ids(key: str, ids: Iterable[str]) -> None:
    seen: Counter[str] = Counter()
    for index, name in enumerate(ids):
        seen[name] += 1
        if seen[name] > 1:
            raise KeyProblem((key, index, "id"), f"'{name}' is used twice.")


class Axis(Settings):
    derived = frozenset({"origin"})

    id: Name
    mounting: Literal["horizontal", "vertical", "wall", "inverted"] = "horizontal"
    mass: Mass | None = None
    center_of_mass: Point = Point()
    payload: Payload = Payload()
    process: Process = Process()
    friction: Friction = Friction()
    deadband: Annotated[float, Field(ge=0), in_si("length")] = 5e-6
    max_speed: Speed = 5.0
    acceleration: Acceleration | None = None
    drive: Drive = Drive()
    signals: Signals
    components: Annotated[tuple[Annotated[Component, PlainValidator(_read_component)], ...], Field(min_length=1)]
    origin: Annotated[InstanceOf[Origin], Field(exclude=True, repr=False)] = Origin()
    """The ledger keeps its `given`, in order to count old samples again under the settings of their time."""

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, given: Any) -> Any:
        """A machine that is not yet built has no signals, and takes only duty cycles."""
        if not isinstance(given, Mapping):
            return given
        return {"signals": {"position": {"name": UNMAPPED, "unit": "m"}}, "origin": Origin(given), **given}

    @model_validator(mode="after")
    def _check_it_works(self) -> Self:
        refuse_repeated_ids("components", (component.id for component in self.components))
        if self.mass is None and any(self._needs_mass(component) for component in self.components):
            raise KeyProblem("mass", "missing. The loads come from the moving mass, such as 120 kg.")
        if self.load_conversion[1] and not self.lead:
            raise KeyProblem(("drive", "lead"), "missing. A torque needs a screw or a belt's lead to become a force.")
        ids = [fitted.id for fitted in self.fitted]
        if len(set(ids)) < len(ids):
            raise KeyProblem("components", "an id is the same as that of a module's guide or screw.")
        return self

    def _needs_mass(self, component: Component) -> bool:
        return component.needs_mass or (component.kind != "wear_part" and not self.signals.load)

    @property
    def lead(self) -> float:
        leads = (component.travel_per_turn for component in self.components)
        return self.drive.lead or next(filter(None, leads), 0.0)

    @property
    def friction_coefficient(self) -> float:
        if self.friction.coefficient is not None:
            return self.friction.coefficient
        return max(component.friction_coefficient for component in self.components) or DEFAULT_FRICTION

    @cached_property
    def load_conversion(self) -> tuple[float, bool]:
        """What turns the load signal into N or N·m, and whether the result is a torque."""
        load, drive = self.signals.load, self.drive
        if not load:
            return 1.0, False
        scale = load.to_si[0] * (-1 if load.invert else 1)
        if load.measures in ("force", "torque"):
            return scale, load.measures == "torque"
        keys = ("torque_constant", "force_constant") if load.measures == "current" else ("rated_torque", "rated_force")
        to_torque, to_force = (getattr(drive, key) for key in keys)
        if bool(to_torque) == bool(to_force):
            raise KeyProblem(("drive", keys[0]), f"a load in {load.unit} needs either `{keys[0]}` or `{keys[1]}`.")
        return scale * (to_torque or to_force), bool(to_torque)

    @property
    def effort_is_torque(self) -> bool:
        """Whether the motor's effort is known as a torque, and not as a force."""
        return self.load_conversion[1] if self.signals.load else bool(self.lead)

    @cached_property
    def table(self) -> Table:
        gravity = GRAVITY_BY_MOUNTING[self.mounting]
        force, drive = self.process.force, self.drive
        return Table(
            mass=self.mass or 0.0,
            center=self.center_of_mass.xyz,
            payload_center=(self.payload.center_of_mass or self.center_of_mass).xyz,
            gravity=gravity,
            process_force=(force.x, force.y, force.z),
            process_point=(self.process.point or self.center_of_mass).xyz,
            drive_point=drive.offset.xyz,
            friction_per_mass=self.friction_coefficient * math.hypot(gravity[1], gravity[2]),
            drag=self.friction.drag,
            lead=self.lead,
            efficiency=drive.efficiency,
            ratio=drive.ratio,
            inertia=drive.inertia,
            drag_torque=drive.drag_torque,
        )

    @cached_property
    def fitted(self) -> tuple[Fitted, ...]:
        """Everything that has sums of its own: a module counts as its guide and its screw."""
        parts: list[Fitted] = []
        for index, component in enumerate(self.components):
            try:
                parts += component.fit(self.table)
            except KeyProblem as problem:
                raise KeyProblem(("components", index, *problem.path), str(problem)) from None
        return tuple(parts)

    @cached_property
    def digest(self) -> str:
        """Differs for any two axes that differ in a setting."""
        kinds = [(part.kind, part.schedule) for part in self.components]
        return hashlib.sha256(msgspec.json.encode((self, kinds), enc_hook=_plain)).hexdigest()[:24]

    def with_components(self, components: Iterable[Component]) -> "Axis":
        """The same axis with other parts on it. Raises ValueError if they cannot work there."""
        keys = {key: getattr(self, key) for key in self.known_keys()} | {"components": tuple(components)}
        changed = Axis.model_construct(self.model_fields_set, **keys)
        _ = changed.fitted
        return changed
