"""When a part wants grease: after a distance, a time or some running hours, whichever comes first."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, WrapValidator, model_validator
from pydantic_core.core_schema import ValidatorFunctionWrapHandler

from axislife.models.settings import Duration, Label, Length, Moment, Note, Positive, Settings, in_si

Lubricant = Literal["grease", "oil"]
GreaseVolume = Annotated[Positive, in_si("volume")]
GreaseMass = Annotated[Positive, in_si("mass")]
OilRate = Annotated[Positive, in_si("flow")]
_NONE_IS_OFF = BeforeValidator(lambda value: None if str(value).lower() == "none" else value)


def distance_by_load(load_ratio: float) -> float:
    """Metres between two greasings at this P/C: 3,000 km up to 0.1, and then 100 · C/P km (HIWIN's CG series).

    HIWIN stops at 0.3. Carrying the rule on from there is ours.

    >>> distance_by_load(0.05), distance_by_load(0.2)
    (3000000.0, 500000.0)
    """
    return 3000e3 if load_ratio <= 0.1 else 100e3 / load_ratio


class Schedule(NamedTuple):
    """Metres and seconds between two relubrications. None sets no limit."""

    distance: float | None = None
    interval: float | None = None


class Lubricator(Settings):
    """An automatic one, which feeds the whole component."""

    reservoir: GreaseVolume
    rate: OilRate
    feeds: Literal["always", "while_running"] = "always"

    @property
    def lasts(self) -> float:
        """Seconds of feeding."""
        return self.reservoir / self.rate


def _unless_by_load(given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    return given if given == "by_load" else validate(given)


class Lubrication(Settings):
    """A key that is left out keeps the kind's default, and `none` lifts that limit."""

    distance: Annotated[Length | None, _NONE_IS_OFF, WrapValidator(_unless_by_load)] = None
    interval: Annotated[Duration | None, _NONE_IS_OFF] = None
    running_time: Annotated[Duration | None, _NONE_IS_OFF] = None
    last: Moment | None = None
    lubricant: Lubricant | None = None
    name: Label | None = None
    """The product to use."""
    note: Note | None = None
    """Where and how to apply it."""
    lubricator: Annotated[Lubricator | None, _NONE_IS_OFF] = None
    full_stroke: Annotated[Length | None, _NONE_IS_OFF] = None
    """The travel from end to end that spreads the lubricant."""

    @model_validator(mode="before")
    @classmethod
    def _read_none(cls, given: Any) -> Any:
        if isinstance(given, str):
            if given.lower() != "none":
                raise ValueError(f"expected none, or keys such as {{distance: 100 km}}, not '{given}'")
            return {"distance": None, "interval": None}
        return given

    @property
    def by_load(self) -> bool:
        return isinstance(self.distance, str)

    def over(self, default: Schedule) -> Schedule:
        """Under `by_load`, the default distance holds for as long as the load is not known."""
        keys = self.model_fields_set & {*default._fields} - ({"distance"} if self.by_load else set())
        return default._replace(**{key: getattr(self, key) for key in keys})
