"""Parts that run on balls or rollers, and so end by fatigue."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from axislife.models import factors
from axislife.models.catalogue import Part
from axislife.models.findings import Factor, Finding, figure
from axislife.models.kinds.component import Component
from axislife.models.kinds.law import Law
from axislife.models.mechanics import Table
from axislife.models.settings import SI, KeyProblem, Length, Positive, Rating
from axislife.models.usage import PartUsage

SHORT_STROKE_SHARE = 0.25
"""Ours: this share of the travel in short strokes draws the warning."""
NO_PRELOAD = ("NONE", "Z0", "P0")


def _read_percent(value: object) -> float:
    try:
        number = float(str(value).replace("percent", "").replace("%", ""))
    except ValueError:
        raise ValueError(f"expected a share such as 95 %, not '{value}'") from None
    return round(number * 100, 9) if number < 1 else number


def _read_load_factor(value: object) -> object:
    return None if str(value).lower() == "auto" else value


LoadFactor = Annotated[Positive | None, BeforeValidator(_read_load_factor)]
"""None is `auto`."""
Reliability = Annotated[float, Field(ge=90, le=99), BeforeValidator(_read_percent)]
Share = Annotated[float, Field(gt=0, le=1)]
Hardness = Annotated[float, Field(ge=20, le=70), BeforeValidator(lambda v: str(v).upper().replace("HRC", ""))]


def _unless_a_million_turns(basis: object) -> object:
    spelt_out = re.fullmatch(r"(1e\+?0?6|10\^6|10⁶|1000000) *(turns?|revs?|revolutions?)", str(basis).strip())
    return None if spelt_out else basis


TurningBasis = Annotated[Length | None, BeforeValidator(_unless_a_million_turns)]
"""The rating basis of what turns: a travel, or the usual 10⁶ turns."""


class RollingComponent(Component):
    """The rated life is L(P) = basis · c1 · c2 · fs · (fh · ft · fc · C / (fw · P))^p."""

    dynamic_rating: Rating | None = None
    static_rating: Rating | None = None
    rolling_element: Literal["ball", "roller"] = "ball"
    rating_basis: Length | None = None
    load_factor: LoadFactor = None
    hardness: Hardness | None = None
    hardness_factor: Share | None = None
    static_hardness_factor: Share | None = None
    contact_factor: Share | None = None
    reliability: Reliability = 90.0
    lubrication_factor: Positive = 1.0

    @property
    def exponent(self) -> float:
        return factors.LIFE_EXPONENTS[self.rolling_element]

    @property
    def hardness_factors(self) -> tuple[float, float]:
        """fh and fh0."""
        by_hardness = factors.hardness_factor(self.hardness) if self.hardness else 1.0
        return self.hardness_factor or by_hardness, self.static_hardness_factor or by_hardness

    @property
    def fc(self) -> float:
        return self.contact_factor or 1.0

    @property
    def static_capacity(self) -> float | None:
        return self.static_rating and self.hardness_factors[1] * self.fc * self.static_rating

    def lacks(self, table: Table) -> list[str]:
        return self.unset("dynamic_rating")

    def rolling_law(self, code: int, basis: float, **particulars: Any) -> Law:
        rating = self.hardness_factors[0] * self.fc * (self.dynamic_rating or math.inf)
        adjustment = factors.reliability_factor(self.reliability) * self.lubrication_factor
        capacity = basis * adjustment * rating**self.exponent
        return Law(code, self.exponent, capacity, self.load_factor or 0.0, softens=True, **particulars)

    def failure_probability(self, life_used: float, survived: float = 0.0) -> float:
        c1 = factors.reliability_factor(self.reliability)
        return factors.failure_probability(life_used * c1, survived * c1)

    def inputs(self) -> list[Factor]:
        fh, fh0 = self.hardness_factors
        c1 = factors.reliability_factor(self.reliability)
        return [
            Factor("C", "dynamic_rating", self.dynamic_rating, "N"),
            Factor("C0", "static_rating", self.static_rating, "N"),
            Factor("p", "rolling_element", self.exponent, remark=self.rolling_element),
            Factor("fw", "load_factor", self.load_factor or "auto", remark="" if self.load_factor else "by speed"),
            *([Factor("", "hardness", self.hardness, "HRC")] if self.hardness else []),
            Factor("fh", "hardness_factor", fh),
            Factor("fh0", "static_hardness_factor", fh0),
            Factor("fc", "contact_factor", self.fc),
            Factor("c1", "reliability", c1, remark=f"{self.reliability:g} %"),
            Factor("c2", "lubrication_factor", self.lubrication_factor),
        ]

    def findings(self, table: Table, lifetime: PartUsage, recent: PartUsage) -> Iterator[Finding]:
        yield from super().findings(table, lifetime, recent)
        mean = max((lifetime.equivalent_load(block) or 0 for block in lifetime.blocks), default=0)
        peak = max((block.max_load for block in lifetime.blocks), default=0.0)
        for what, load, rating, symbol in (
            ("mean", mean, self.dynamic_rating, "C"),
            ("peak", peak, self.static_rating, "C0"),
        ):
            if rating and load > 0.5 * rating:
                yield Finding(
                    "overload",
                    f"The {what} load of {figure(load)} N is above half of {symbol} ({figure(rating)} N), "
                    "where the life formula is not valid.",
                )
        yield from self._short_strokes(recent)

    def _short_strokes(self, recent: PartUsage) -> Iterator[Finding]:
        if recent.part.short_stroke_travel > SHORT_STROKE_SHARE * recent.axis.travel:
            share = min(1.0, recent.part.short_stroke_travel / recent.axis.travel)
            yield Finding(
                "short_stroke",
                f"{share:.0%} of the travel is in strokes under {figure(self.short_stroke * 1000)} mm, "
                "which do not spread the lubricant. Life may be shorter than rated; run a full stroke now "
                "and then.",
            )


def with_preload_class(values: dict[str, Any], part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
    """Turns a preload that is given as a class, such as ZA, into the force that the catalogue has for it."""
    name = str(given.get("preload") or "").strip()
    if not name[:1].isalpha():
        return values
    if "dynamic_rating" not in values.keys() | given.keys():
        return values | {"preload": SI(0.0)}  # It has no life yet, and its number may only be mistyped.
    classes = {key.removeprefix("preload_").upper(): v for key, v in part.values.items() if key.startswith("preload_")}
    if name.upper() not in classes and name.upper() in NO_PRELOAD:
        return values | {"preload": SI(0.0)}
    if name.upper() not in classes:
        known = f"Its classes are {', '.join(classes)}" if classes else "The catalogue gives none for it"
        raise KeyProblem("preload", f"{part.name} has no preload class '{name}'. {known}; or give a force.")
    return values | {"preload": SI(float(classes[name.upper()]) * values["dynamic_rating"])}
