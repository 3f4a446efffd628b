"""Which of a machine's signals belong to an axis, and in what units they come."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from axislife.models.settings import KeyProblem, Settings
from axislife.models.units import USUAL_UNITS, conversion

LoadDimension = Literal["force", "torque", "current", "share"]


class Signal(Settings):
    dimension: ClassVar[str]

    name: str = Field(min_length=1)
    unit: str
    element: Annotated[int, Field(ge=0)] | None = None
    """Which number of a reading that holds several, counted from 0."""

    @property
    def key(self) -> str:
        """Its name in a frame. Several axes may each take an element of one reading."""
        return self.name if self.element is None else f"{self.name}[{self.element}]"

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        try:
            _ = self.to_si
        except ValueError as problem:
            raise KeyProblem("unit", str(problem)) from None
        return self

    @property
    def to_si(self) -> tuple[float, float]:
        """Scale and offset."""
        return conversion(self.unit, self.dimension)


class PositionSignal(Signal):
    dimension = "length"


class VelocitySignal(Signal):
    dimension = "speed"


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

    @property
    def to_si(self) -> tuple[float, float]:
        return conversion(self.unit, self.measures)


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
