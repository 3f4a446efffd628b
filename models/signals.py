"""Which of a machine's signals belong to an axis, and in what units they come."""

import math
import re
from typing import Annotated, ClassVar, Literal, Self

from propcache.api import cached_property
from pydantic import Field, model_validator

from axislife.models.settings import KeyProblem, Settings
from axislife.models.units import USUAL_UNITS, conversion, parse_quantity

LoadDimension = Literal["force", "torque", "current", "share"]


class Signal(Settings):
    dimension: ClassVar[str]

    name: str = Field(min_length=1)
    unit: str
    element: Annotated[int, Field(ge=0)] | None = None
    """Which number of a reading that holds several, counted from 0."""
    scale: float = 1.0
    offset: str | None = None
    """Added after `scale`."""
    wraps: str | None = None
    """The span of a counter that rolls over."""

    @property
    def key(self) -> str:
        """Its name in a frame. Several axes may each take an element of one reading."""
        return self.name if self.element is None else f"{self.name}[{self.element}]"

    @model_validator(mode="after")
    def _check_conversion(self) -> Self:
        try:
            conversion(self.unit, self.measures)
        except ValueError as problem:
            raise KeyProblem("unit", str(problem)) from None
        if not self.scale:
            raise KeyProblem("scale", "must not be 0. It multiplies each reading: 0.5 turns a diameter into a radius.")
        self._difference("offset")
        if self.wraps is not None and self._difference("wraps") <= 0:
            raise KeyProblem(
                "wraps", f"must be more than 0: it is the counter's whole span, such as 65536 {self.unit}."
            )
        return self

    @property
    def measures(self) -> str:
        return self.dimension

    @cached_property
    def to_si(self) -> tuple[float, float]:
        """Scale and offset."""
        size, zero = conversion(self.unit, self.measures)
        return size * self.scale, zero + self._difference("offset")

    @cached_property
    def counter_span(self) -> float:
        """`wraps` in the numbers of the readings, or zero.

        It is meant as reported, before `scale`. A span that is a power of two only after it was meant that way.
        """
        span = self._difference("wraps") / conversion(self.unit, self.measures)[0]
        unscaled = span / abs(self.scale)
        return float(round(unscaled)) if _is_power_of_two(unscaled) and not _is_power_of_two(span) else span

    def _difference(self, key: str) -> float:
        """In SI. A bare number is in the signal's own unit."""
        text = getattr(self, key)
        if text is None:
            return 0.0
        unit = re.sub(r"^[\s+\-−]*[\d.,]+([eE][+-]?\d+)?", "", text).strip()
        try:
            with_unit = text if unit else f"{text} {self.unit}"
            return float(parse_quantity(with_unit, self.measures)) - conversion(unit or self.unit, self.measures)[1]
        except ValueError as problem:
            raise KeyProblem(key, str(problem)) from None


def _is_power_of_two(number: float) -> bool:
    return number >= 256 and math.isclose(number, 2 ** round(math.log2(number)), rel_tol=1e-9)


class PositionSignal(Signal):
    dimension = "length"


class VelocitySignal(Signal):
    dimension = "speed"

    signed: bool = True
    """False for a feed rate, which does not tell the direction."""


class AccelerationSignal(Signal):
    dimension = "acceleration"


class TemperatureSignal(Signal):
    dimension = "temperature"


class PayloadSignal(Signal):
    dimension = "mass"


class LoadSignal(Signal):
    signed: bool = True
    invert: bool = False

    @property
    def measures(self) -> LoadDimension:
        dimensions: tuple[LoadDimension, ...] = ("force", "torque", "current", "share")
        # The usual spellings go first, so that "A" is not tried as a force through pint.
        for dimension in sorted(dimensions, key=lambda name: self.unit not in USUAL_UNITS[name]):
            try:
                conversion(self.unit, dimension)
            except ValueError:
                continue
            return dimension
        raise ValueError(f"'{self.unit}' is not a unit of load (such as N, N*m, A, percent)")


class Signals(Settings):
    position: PositionSignal
    velocity: VelocitySignal | None = None
    load: LoadSignal | None = None
    temperature: TemperatureSignal | None = None
    payload: PayloadSignal | None = None
    acceleration: AccelerationSignal | None = None

    @property
    def channels(self) -> tuple[Signal | None, ...]:
        return self.position, self.velocity, self.load, self.temperature, self.payload, self.acceleration
