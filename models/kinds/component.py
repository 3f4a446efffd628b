"""What every kind of component has in common."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from propcache.api import cached_property
from pydantic import AfterValidator, BeforeValidator, Field, InstanceOf

from axislife.models.catalogue import Catalogue, Part
from axislife.models.findings import Factor, Finding, figure
from axislife.models.kinds.law import Law
from axislife.models.lubrication import GreaseMass, GreaseVolume, Lubricant, Lubrication, OilRate, Schedule
from axislife.models.mechanics import Block, Table
from axislife.models.purchase import Price
from axislife.models.settings import (
    SI,
    Acceleration,
    Duration,
    Force,
    Label,
    Moment,
    Name,
    Positive,
    Settings,
    Speed,
    Temperature,
)
from axislife.models.units import HOUR, YEAR, parse_quantity
from axislife.models.usage import FAST_SPEED, PartUsage, Rated

USUAL_FULL_STROKE = 0.05
"""Ours, for a block or nut whose length is not known: shorter than nearly any would need."""
Shocks = Literal["none", "light", "medium", "heavy"]


@dataclass(frozen=True)
class Origin:
    """Where a component's values came from."""

    given: Mapping[str, Any] = field(default_factory=dict)
    """The keys as the fleet file has them."""
    part: Part | None = None
    catalogue: Catalogue | None = None


class Fitted(NamedTuple):
    """A component as it sits on its axis: what the accumulator sums and a status row reports."""

    id: str
    component: "Component"
    law: Law
    blocks: tuple[Block, ...]
    missing: tuple[str, ...] = ()
    """The keys for want of which it has no life. The law's capacity is then infinite."""
    load_known: bool = True

    @property
    def rated(self) -> Rated:
        capacity = self.law.capacity
        return Rated(self.component.part, self.law.exponent, capacity if capacity < math.inf else None)

    def lacking(self, keys: Iterable[str], *, for_the_load: bool) -> "Fitted":
        if not (keys := tuple(keys)):
            return self
        return self._replace(
            law=self.law._replace(capacity=math.inf),
            missing=tuple(dict.fromkeys(self.missing + keys)),
            load_known=self.load_known and not for_the_load,
        )


class Limit(NamedTuple):
    """A value that the axis must stay under."""

    code: str
    what: str
    value: float | None
    """None where it is not known, and so not checked."""
    unit: str
    reached: Callable[[PartUsage, PartUsage], float]
    """From the part's whole service and its recent running."""
    key: str = ""
    """The fleet file's key that sets it, unless it follows from `formula`."""
    formula: str = ""


def _read_prior(value: object) -> object:
    if value in (None, "extrapolate") or isinstance(value, SI):
        return value
    try:
        distance = parse_quantity(value, "length")
    except ValueError as problem:
        raise ValueError(f"{problem}; or write 'extrapolate'") from None
    if distance < 0:
        raise ValueError("a distance cannot be negative")
    return distance


def _check_lead_time(seconds: float) -> float:
    if seconds > 10 * YEAR:
        raise ValueError("a lead time of over 10 years is not plausible")
    return seconds


class Component(Settings):
    """An installed part. A kind says how it is loaded (`law`), what it bears, and which limits it has."""

    kind: ClassVar[str]
    default_schedule: ClassVar[Schedule] = Schedule()
    friction_coefficient: ClassVar[float] = 0.0
    loaded_by: ClassVar[Literal["table", "drive", "nothing"]] = "drive"
    """What carries the table needs its mass, which no drive signal shows."""
    derived = frozenset({"origin"})

    id: Name
    part: Label | None = None
    installed: Moment | None = None
    prior: Annotated[float | Literal["extrapolate"] | None, BeforeValidator(_read_prior)] = None
    lubrication: Lubrication = Lubrication()
    lubricant: Lubricant = "grease"
    greased_for_life: bool = False
    grease_amount: GreaseVolume | None = None
    grease_mass: GreaseMass | None = None
    oil_rate: OilRate | None = None
    life_factor: Annotated[float, Field(ge=0.001, le=1000)] = 1.0
    """How many times their rating such parts last in this plant. It is applied when the sums are read."""
    shocks: Shocks | None = None
    min_static_safety: Positive = 2.0
    seal_drag: Force | None = None
    speed_limit: Speed | None = None
    acceleration_limit: Acceleration | None = None
    temperature_limit: Temperature | None = None
    lead_time: Annotated[Duration, AfterValidator(_check_lead_time)] | None = None
    price: Price | None = None
    stock_number: Label | None = None
    origin: Annotated[InstanceOf[Origin], Field(exclude=True, repr=False)] = Origin()

    @classmethod
    def values_of(cls, part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
        """The keys that a catalogue part supplies."""
        keys = cls.known_keys()
        return {
            key: SI(value) if isinstance(value, float) else value for key, value in part.values.items() if key in keys
        }

    def fit(self, table: Table) -> tuple[Fitted, ...]:
        """Raises KeyProblem if the part cannot work on this axis as described."""
        fitted = Fitted(self.id, self, self.law(table), self.blocks())
        lacks, for_the_load = self.lacks(table), self.lacks_for_the_load(table)
        return (fitted.lacking(lacks, for_the_load=False).lacking(for_the_load, for_the_load=True),)

    def law(self, table: Table) -> Law:
        """With finite numbers for the load, even where a key is missing."""
        raise NotImplementedError

    def blocks(self) -> tuple[Block, ...]:
        return (Block(),)

    def lacks(self, table: Table) -> list[str]:
        """The keys that are missing to turn its load into a life."""
        return []

    def lacks_for_the_load(self, table: Table) -> list[str]:
        """Those of its own keys that are missing to tell its load."""
        return []

    def unset(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is None]

    def inputs(self) -> list[Factor]:
        """Every input of the life formula, whether given or by default."""
        raise NotImplementedError

    @cached_property
    def members(self) -> tuple["Component", ...]:
        """The parts that it is made of, if it is not rated as one."""
        return ()

    @property
    def travel_per_turn(self) -> float | None:
        """Set for a part that turns the motor's rotation into travel."""
        return None

    @property
    def static_capacity(self) -> float | None:
        """The load at which the static safety is 1."""
        return None

    def life_used(self, usage: PartUsage) -> list[float] | None:
        """For each block. None if the part has no life law."""
        return [block.damage for block in usage.blocks]

    def failure_probability(self, life_used: float, survived: float = 0.0) -> float | None:
        """Of one block. None for a kind whose lives have no known scatter."""
        return None

    @property
    def stand_in(self) -> str | None:
        """The catalogue's part whose ratings are used for another maker's number."""
        return self.origin.part.stand_in if self.origin.part else None

    @property
    def part_note(self) -> str | None:
        """Why its number gives no ratings of its own."""
        part = self.origin.part
        return part.note or None if part and part.is_label else None

    @property
    def oiled(self) -> bool:
        return (self.lubrication.lubricant or self.lubricant) == "oil"

    @property
    def schedule(self) -> Schedule:
        needs_no_round = self.oiled or self.greased_for_life or self.lubrication.lubricator
        return self.lubrication.over(Schedule() if needs_no_round else self.default_schedule)

    @property
    def short_stroke(self) -> float:
        """Strokes under this length do not spread the lubricant. Zero where that is not known."""
        return 0.0

    @property
    def full_stroke(self) -> float:
        """The least travel in one go that spreads the lubricant. Zero where none is asked for."""
        if "full_stroke" in self.lubrication.model_fields_set:
            return self.lubrication.full_stroke or 0.0
        lengths = (part.short_stroke for part in self.members or (self,))
        return max(lengths) or (USUAL_FULL_STROKE if self.default_schedule.distance else 0.0)

    @property
    def lubricant_amount(self) -> str | None:
        """For each block, nut or bushing."""
        if self.oiled:
            return f"{figure(self.oil_rate * 1e6 * HOUR)} cm³/h" if self.oil_rate else None
        if self.grease_amount:
            return f"{figure(self.grease_amount * 1e6)} cm³"
        return f"{figure(self.grease_mass * 1e3)} g" if self.grease_mass else None

    def places(self) -> list[tuple[float, float]]:
        """(x, y) of each block, for a kind that has several."""
        return []

    def particulars(self, lifetime: PartUsage, recent: PartUsage) -> dict[str, Any]:
        """The fields of the status that only this kind fills."""
        return {}

    def static_safety(self, usage: PartUsage) -> float | None:
        peak = max((block.max_load for block in usage.blocks), default=0.0)
        return self.static_capacity / peak if self.static_capacity and peak > 0 else None

    @property
    def least_static_safety(self) -> float:
        """As it is given, or else the middle of what the maker asks for under such shocks."""
        advised = self.static_safety_for(self.shocks) if self.shocks else None
        given = "min_static_safety" in self.model_fields_set
        return sum(advised) / 2 if advised and not given else self.min_static_safety

    def static_safety_for(self, shocks: Shocks) -> tuple[float, float] | None:
        return None

    def deflection(self, usage: PartUsage) -> float | None:
        """How far it gives under the peak load, for a kind whose maker tells."""
        return None

    def advice(self, usage: PartUsage | None) -> Iterator[Finding]:
        """Where its maker would have designed otherwise. It is for the engineer, and raises no warning."""
        yield from ()

    def limits(self) -> list[Limit]:
        return [
            Limit(
                "overspeed", "Speed", self.speed_limit, "m/s", lambda _, recent: recent.axis.max_speed, "speed_limit"
            ),
            Limit(
                "overspeed",
                "Acceleration",
                self.acceleration_limit,
                "m/s²",
                lambda _, recent: recent.axis.max_acceleration,
                "acceleration_limit",
            ),
            Limit(
                "over_temperature",
                "Temperature",
                self.temperature_limit,
                "°C",
                lambda _, recent: recent.axis.max_temperature,
                "temperature_limit",
            ),
        ]

    def findings(self, table: Table, lifetime: PartUsage, recent: PartUsage) -> Iterator[Finding]:
        """Limits that were passed. A load marks a part for life; the others are judged on recent running."""
        safety = self.static_safety(lifetime)
        if safety is not None and safety < self.least_static_safety:
            yield Finding(
                "static_safety",
                f"Static safety is {figure(safety)}, under the {self.least_static_safety:g} asked for: "
                "the peak load may leave lasting marks.",
            )
        for limit in self.limits():
            yield from beyond(limit.code, limit.what, limit.reached(lifetime, recent), limit.value, limit.unit)

    def grease_speed(self, recent: PartUsage) -> Iterator[Finding]:
        if not self.oiled and recent.axis.fast_travel > 0.5 * recent.axis.travel:
            yield Finding(
                "grease_speed",
                f"{recent.axis.fast_travel / recent.axis.travel:.0%} of the travel is above "
                f"{FAST_SPEED * 60:g} m/min, where oil is advised in place of grease.",
            )


def in_mm(symbol: str, key: str, length: float | None, remark: str = "") -> list[Factor]:
    """A length as an input, if it is known."""
    return [Factor(symbol, key, length * 1000, "mm", remark)] if length else []


def beyond(code: str, what: str, value: float, limit: float | None, unit: str) -> Iterator[Finding]:
    """A finding if the value is above its limit by more than rounding."""
    if limit is not None and value > limit + abs(limit) * 1e-6:
        yield Finding(code, f"{what} reached {figure(value)} {unit}; the limit is {figure(limit)} {unit}.")
