"""The building blocks of settings: frozen models whose dimensional values must carry their unit."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from functools import cache
from typing import Annotated, Any, ClassVar, Self, get_args

from propcache.api import cached_property
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from axislife.models.errors import suggestion
from axislife.models.spans import split_span
from axislife.models.units import parse_quantity

KeyPath = tuple[str, ...]
Span = tuple[float, float]


class SI(float):
    """A number that is already in SI, such as a catalogue's, and so may come without a unit."""


class KeyProblem(ValueError):
    """A fault that belongs to a key below the model that found it."""

    def __init__(self, key: str | tuple[str | int, ...], message: str) -> None:
        super().__init__(message)
        self.path = (key,) if isinstance(key, str) else key


class Settings(BaseModel):
    """Frozen, and strict about keys: a misspelt one would otherwise fall back to a default unseen.

    Any number may be given as a range. The field then holds its middle, and `spans` has its ends.
    """

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True, ignored_types=(cached_property,)
    )
    derived: ClassVar[frozenset[str]] = frozenset()
    """Fields that the program fills in, and that are no keys of the fleet file."""

    @classmethod
    def known_keys(cls) -> set[str]:
        return cls.__pydantic_fields__.keys() - cls.derived

    def spans(self) -> Iterator[tuple[KeyPath, Span]]:
        """The ranges given here and in the groups of keys below, in SI."""
        yield from (((key,), span) for key, span in vars(self).get("_spans", {}).items())
        for key in self.__pydantic_fields__:
            if key in self.model_fields_set and isinstance(group := getattr(self, key), Settings):
                yield from (((key, *path), span) for path, span in group.spans())

    def changed(self, values: Mapping[KeyPath, Any]) -> Self:
        """A copy with other values at these keys, unchecked."""
        own, copy = vars(self), object.__new__(type(self))
        # What was worked out from the old values, and kept beside them, must not pass to the copy.
        fields = {name: own[name] for name in self.__pydantic_fields__}
        for (key, *below), value in values.items():
            fields[key] = fields[key].changed({tuple(below): value}) if below else value
        copy.__setstate__(self.__getstate__() | {"__dict__": fields | {"_spans": own.get("_spans", {})}})
        return copy

    @model_validator(mode="wrap")
    @classmethod
    def _read_spans(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(given, Mapping):
            return validate(given)
        texts = {}
        for key in _numeric_keys(cls).intersection(given):
            try:
                if isinstance(given[key], str) and (text := split_span(given[key])):
                    texts[key] = text
            except ValueError as problem:
                raise KeyProblem(key, str(problem)) from None
        if not texts:
            return validate(given)
        low = validate({**given, **{key: text.low for key, text in texts.items()}})
        high = validate({**given, **{key: text.high for key, text in texts.items()}})
        spans = {key: (getattr(low, key), getattr(high, key)) for key in sorted(texts)}
        for key, (least, most) in spans.items():
            if least > most:
                raise KeyProblem(key, f"a range runs from the smaller value to the larger, unlike '{given[key]}'.")
        model = validate({**given, **{key: text.middle or SI(sum(spans[key]) / 2) for key, text in texts.items()}})
        vars(model)["_spans"] = spans
        return model

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for key, value in given.items():
            # What the program derives is never plain data, so a user's text cannot pass for it.
            misplaced = key in cls.derived and isinstance(value, str | Mapping | list)
            if misplaced or key not in cls.__pydantic_fields__:
                known = sorted(cls.known_keys())
                hint = suggestion(str(key), known) or f" Known here: {', '.join(known)}."
                raise KeyProblem(str(key), f"unknown key.{hint}")
        return given


@cache
def _numeric_keys(model: type[Settings]) -> frozenset[str]:
    def holds_a_number(annotation: Any) -> bool:
        return annotation is float or any(map(holds_a_number, get_args(annotation)))

    return frozenset(key for key, field in model.__pydantic_fields__.items() if holds_a_number(field.annotation))


def in_si(dimension: str) -> BeforeValidator:
    return BeforeValidator(lambda value: value if isinstance(value, SI) else parse_quantity(value, dimension))


def _read_moment(value: object) -> object:
    if isinstance(value, datetime):
        return value
    try:
        return datetime.fromisoformat(value.isoformat() if isinstance(value, date) else str(value).strip())
    except ValueError:
        raise ValueError(f"expected a date such as 2026-03-01 or 2026-03-01T06:00, not '{value}'") from None


def _check_year(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2200:
        raise ValueError(f"the year {moment.year} is not plausible")
    return moment


def _check_name(name: str) -> str:
    if not name.strip() or "/" in name or not name.isprintable() or len(name) > 200:
        raise ValueError("an id is 1 to 200 printable characters without '/'")
    return name.strip()


def _one_line_of(most: int) -> AfterValidator:
    def check(text: str) -> str:
        text = " ".join(text.split())
        if len(text) > most or any(unicodedata.category(character) == "Cc" for character in text):
            raise ValueError(f"expected up to {most:,} characters, and no control characters")
        return text

    return AfterValidator(check)


Label = Annotated[str, _one_line_of(200)]
Note = Annotated[str, _one_line_of(1000)]
Positive = Annotated[float, Field(gt=0)]
Name = Annotated[str, AfterValidator(_check_name)]
Moment = Annotated[datetime, BeforeValidator(_read_moment), AfterValidator(_check_year)]
Offset = Annotated[float, in_si("length")]
Length = Annotated[Positive, in_si("length")]
Mass = Annotated[float, Field(ge=0), in_si("mass")]
SignedForce = Annotated[float, in_si("force")]
Force = Annotated[float, Field(ge=0), in_si("force")]
Rating = Annotated[Positive, in_si("force")]
Torque = Annotated[Positive, in_si("torque")]
Stiffness = Annotated[Positive, in_si("stiffness")]
Duration = Annotated[Positive, in_si("time")]
Speed = Annotated[Positive, in_si("speed")]
Acceleration = Annotated[Positive, in_si("acceleration")]
Angle = Annotated[float, Field(ge=0), in_si("angle")]
Temperature = Annotated[float, in_si("temperature")]


class Point(Settings):
    """A place on the table, from the middle of the blocks."""

    x: Offset = 0.0
    y: Offset = 0.0
    z: Offset = 0.0

    @property
    def xyz(self) -> tuple[float, float, float]:
        return self.x, self.y, self.z


class ForceVector(Settings):
    x: SignedForce = 0.0
    y: SignedForce = 0.0
    z: SignedForce = 0.0
