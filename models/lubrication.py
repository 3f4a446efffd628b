"""When a part wants grease: after a distance or after a time, whichever comes first."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, model_validator

from axislife.models.settings import Duration, Label, Length, Moment, Positive, Settings, in_si

Lubricant = Literal["grease", "oil"]
GreaseVolume = Annotated[Positive, in_si("volume")]
GreaseMass = Annotated[Positive, in_si("mass")]
OilRate = Annotated[Positive, in_si("flow")]
_NONE_IS_OFF = BeforeValidator(lambda value: None if str(value).lower() == "none" else value)


class Schedule(NamedTuple):
    """Metres and seconds between two relubrications. None sets no limit."""

    distance: float | None = None
    interval: float | None = None


class Lubrication(Settings):
    """A key that is left out keeps the kind's default, and `none` lifts that limit."""

    distance: Annotated[Length | None, _NONE_IS_OFF] = None
    interval: Annotated[Duration | None, _NONE_IS_OFF] = None
    last: Moment | None = None
    lubricant: Lubricant | None = None
    name: Label | None = None
    """The product to use."""
    note: Annotated[str, Field(max_length=1000)] | None = None
    """Where and how to apply it."""

    @model_validator(mode="before")
    @classmethod
    def _read_none(cls, given: Any) -> Any:
        if isinstance(given, str):
            if given.lower() != "none":
                raise ValueError(f"expected none, or keys such as {{distance: 100 km}}, not '{given}'")
            return {"distance": None, "interval": None}
        return given

    def over(self, default: Schedule) -> Schedule:
        return default._replace(**{key: getattr(self, key) for key in self.model_fields_set & {*default._fields}})
