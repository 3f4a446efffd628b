"""An axis: its mechanics, its signals and the components on it."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal, Self

import msgspec
from propcache.api import cached_property
from pydantic import Field, InstanceOf, PlainValidator, ValidationInfo, model_validator

from axislife.models.catalogue import builtin_catalogue
from axislife.models.kinds import make_component
from axislife.models.kinds.component import Component, Fitted, Origin
from axislife.models.mechanics import GRAVITY_BY_MOUNTING, Drive, Friction, Payload, Process, Table
from axislife.models.settings import Acceleration, KeyProblem, Mass, Name, Point, Settings, Speed, in_si
from axislife.models.signals import Signals

DEFAULT_FRICTION = 0.004
ASSUMED_COMPONENTS = ({"id": "guide"},)
"""Every axis runs on a guide of some sort, so one that lists no components is given that."""
_DRIVE_CONSTANTS = {"current": ("torque_constant", "force_constant"), "share": ("rated_torque", "rated_force")}
IN_A_CYCLE = " in the duty cycle"
"""Ends the names of signals that were worked out, and not measured."""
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
        # A default carries a doubt that the same value does not, once it is given.
        values = [getattr(value, key) for key in value.__pydantic_fields__ if key not in value.derived]
        return values, sorted(value.model_fields_set), list(value.spans())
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
    components: tuple[Annotated[Component, PlainValidator(_read_component)], ...]
    origin: Annotated[InstanceOf[Origin], Field(exclude=True, repr=False)] = Origin()
    """The ledger keeps its `given`, in order to count old samples again under the settings of their time."""

    @model_validator(mode="wrap")
    @classmethod
    def _complete(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        """A machine that is not yet built has no signals, and takes only duty cycles."""
        if not isinstance(given, Mapping):
            return validate(given)
        complete = {"signals": {"position": {"name": UNMAPPED, "unit": "m"}}, "origin": Origin(given), **given}
        return validate(complete if given.get("components") else complete | {"components": ASSUMED_COMPONENTS})

    @model_validator(mode="after")
    def _check_it_works(self) -> Self:
        refuse_repeated_ids("components", (component.id for component in self.components))
        _ = self.load_conversion
        ids = [fitted.id for fitted in self.fitted]
        if len(set(ids)) < len(ids):
            raise KeyProblem("components", "an id is the same as that of a module's guide or screw.")
        return self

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
    def _drive_constant(self) -> tuple[float | None, bool]:
        """What turns the load's SI unit into N or N·m, and whether the result is a torque."""
        load = self.signals.load
        if not load or load.measures not in _DRIVE_CONSTANTS:
            return 1.0, load is not None and load.measures == "torque"
        keys = _DRIVE_CONSTANTS[load.measures]
        to_torque, to_force = (getattr(self.drive, key) for key in keys)
        if to_torque and to_force:
            raise KeyProblem(("drive", keys[0]), f"a load in {load.unit} needs either `{keys[0]}` or `{keys[1]}`.")
        return to_torque or to_force, not to_force

    @cached_property
    def load_missing(self) -> tuple[str, ...]:
        """The keys for want of which the load signal cannot be turned into a force."""
        (constant, is_torque), load = self._drive_constant, self.signals.load
        keys = [f"drive.{_DRIVE_CONSTANTS[load.measures][0]}"] if load and not constant else []
        return (*keys, "drive.lead") if is_torque and not self.lead else tuple(keys)

    @cached_property
    def load_conversion(self) -> tuple[float, bool]:
        """What turns the load signal into N or N·m, and whether the result is a torque.

        While `load_missing`, a reading passes for a force, and no figure is taken from it.
        """
        (constant, is_torque), load = self._drive_constant, self.signals.load
        scale = load.to_si[0] * (-1 if load.invert else 1) if load else 1.0
        return (scale * constant, is_torque) if constant and not self.load_missing else (scale, False)

    @property
    def load_is_worked_out(self) -> bool:
        return self.signals.load is not None and self.signals.load.name.endswith(IN_A_CYCLE)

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
            viscous=self.friction.viscous,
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
        return tuple(part.lacking(self._lacks_for(part), for_the_load=True) for part in parts)

    def _lacks_for(self, part: Fitted) -> list[str]:
        """The axis's own keys that are missing to tell this part's load."""
        loaded_by, table = part.component.loaded_by, self.table
        needs_mass = loaded_by == "table" or (loaded_by == "drive" and not self.signals.load)
        # A force that the mass does not explain reaches the blocks only where it has a lever against the drive.
        has_lever = table.process_point[1:] != table.drive_point[1:]
        needs_load = loaded_by == "drive" or (loaded_by == "table" and has_lever)
        keys = ["mass"] if needs_mass and self.mass is None else []
        keys += self.load_missing if needs_load else ()
        return ["lead" if key == "drive.lead" and "lead" in part.missing else key for key in keys]

    def parts_of(self, component: Component) -> list[Fitted]:
        ids = [member.id for member in component.members or (component,)]
        return [part for part in self.fitted if part.id in ids]

    @property
    def missing(self) -> tuple[str, ...]:
        """The keys for want of which some part on it has no life."""
        return tuple(dict.fromkeys(key for part in self.fitted for key in part.missing))

    @cached_property
    def digest(self) -> str:
        """Differs for any two axes that differ in a setting."""
        kinds = [(part.kind, part.schedule) for part in self.components]
        return hashlib.sha256(msgspec.json.encode((self, kinds), enc_hook=_plain)).hexdigest()[:24]

    def restated(self, keys: Mapping[str, Any]) -> "Axis":
        """The same axis with these keys, written as in a fleet file, in place of its own. Raises ValidationError."""
        return self.described_as({**self.origin.given, **keys})

    def described_as(self, given: Mapping[str, Any]) -> "Axis":
        """Another axis, with parts from the same catalogue. Raises ValidationError."""
        return Axis.model_validate(given, context={"catalogue": self.components[0].origin.catalogue})

    def with_components(self, components: Iterable[Component]) -> "Axis":
        """The same axis with other parts on it. Raises ValueError if they cannot work there."""
        components = tuple(components)
        given = {**self.origin.given, "components": [component.origin.given for component in components]}
        changed = self.changed({("components",): components, ("origin",): Origin(given)})
        _ = changed.fitted
        return changed
