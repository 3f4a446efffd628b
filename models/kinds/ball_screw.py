"""Ball screws, which carry the drive force on one flank or the other."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from axislife.models.catalogue import Part
from axislife.models.findings import Factor, Finding
from axislife.models.kinds.component import Fitted, beyond
from axislife.models.kinds.law import SCREW
from axislife.models.kinds.rolling import RollingComponent, with_preload_class
from axislife.models.lubrication import Schedule
from axislife.models.mechanics import Block, Table
from axislife.models.settings import Force, KeyProblem, Length
from axislife.models.units import KGF, YEAR
from axislife.models.usage import PartUsage

Method = Literal["unsigned", "iso3408", "per_direction"]
Ends = Literal["fixed_free", "supported_supported", "fixed_supported", "fixed_fixed"]

# SLM's factors for the critical speed (f) and the buckling load (m). They include its safety margins.
END_FACTORS: dict[Ends, tuple[float, float]] = {
    "fixed_free": (3.4, 1.3),
    "supported_supported": (9.7, 5.1),
    "fixed_supported": (15.1, 10.2),
    "fixed_fixed": (21.9, 20.3),
}
STEEL_EXPANSION = 11.7e-6


def combine_flanks(forward: float, reverse: float, method: Method) -> float:
    """One damage from those of the two flanks: SLM adds them, THK takes the larger, and ISO 3408 lies between.

    >>> round(combine_flanks(1.0, 1.0, "iso3408"), 3)
    1.866
    """
    if method == "iso3408":
        return float((forward ** (10 / 9) + reverse ** (10 / 9)) ** 0.9)
    return forward + reverse if method == "unsigned" else max(forward, reverse)


def critical_rpm(root_diameter: float, span: float, ends: Ends) -> float:
    """n = f · dr / L² · 10⁷, with dr and L in mm (SLM).

    >>> round(critical_rpm(0.020, 1.0, "fixed_supported"))
    3020
    """
    return END_FACTORS[ends][0] * (root_diameter * 1e3) / (span * 1e3) ** 2 * 1e7


def buckling_load(root_diameter: float, span: float, ends: Ends) -> float:
    """P = m · dr⁴ / L² · 10³ kgf, with dr and L in mm (SLM).

    >>> round(buckling_load(0.020, 1.0, "fixed_supported") / KGF)
    1632
    """
    return END_FACTORS[ends][1] * (root_diameter * 1e3) ** 4 / (span * 1e3) ** 2 * 1e3 * KGF


def yield_load(root_diameter: float) -> float:
    """P = 11.8 · dr² kgf, with dr in mm (SLM)."""
    return 11.8 * (root_diameter * 1e3) ** 2 * KGF


class BallScrew(RollingComponent):
    kind = "ball_screw"
    default_schedule = Schedule(100e3, YEAR)

    lead: Length
    preload: Force = 0.0
    method: Method | None = None
    diameter: Length | None = None
    ball_diameter: Length | None = None
    root_diameter: Length | None = None
    ball_circle: Length | None = None
    nut_length: Length | None = None
    grade: Literal["C0", "C1", "C2", "C3", "C5", "C7", "C10"] | None = None
    span: Length | None = None
    ends: Ends | None = None

    @classmethod
    def values_of(cls, part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
        return with_preload_class(super().values_of(part, given), part, given)

    @model_validator(mode="after")
    def _check_shaft(self) -> Self:
        if self.ends and not self.span:
            raise KeyProblem(
                "span", "missing. With `ends`, it gives the critical speed and the buckling load."
            )
        if self.ends and not self.root:
            raise KeyProblem("root_diameter", "missing. It gives the critical speed and the buckling load.")
        return self

    @property
    def travel_per_turn(self) -> float:
        return self.lead

    @property
    def basis(self) -> float:
        return self.rating_basis or 1e6 * self.lead

    @property
    def flank_method(self) -> Method:
        return self.method or ("iso3408" if self.preload else "unsigned")

    @property
    def root(self) -> float | None:
        """The root diameter. Where none is given, one ball under the nominal diameter errs on the safe side."""
        if self.root_diameter or not (self.diameter and self.ball_diameter):
            return self.root_diameter
        return self.diameter - self.ball_diameter

    @property
    def short_stroke(self) -> float:
        """Three nut lengths (HIWIN)."""
        return 3 * (self.nut_length or 0.0)

    def fit(self, table: Table) -> tuple[Fitted, ...]:
        law = self.rolling_law(SCREW, self.basis, preload=self.preload, short_stroke=self.short_stroke)
        return (Fitted(self.id, self, law, (Block(),)),)

    def life_used(self, usage: PartUsage) -> list[float]:
        return [
            combine_flanks(nut.damage, usage.part.reverse_damage, self.flank_method) for nut in usage.blocks
        ]

    def particulars(self, lifetime: PartUsage, recent: PartUsage) -> dict[str, Any]:
        """Thermal growth: how much longer the span, or else the stroke, was at its warmest than at its coldest."""
        axis = recent.axis
        length = self.span or axis.max_position - axis.min_position
        warming = axis.max_temperature - axis.min_temperature
        return (
            {"thermal_growth_um": STEEL_EXPANSION * length * warming * 1e6} if length > 0 <= warming else {}
        )

    def inputs(self) -> list[Factor]:
        return [
            *super().inputs(),
            Factor("", "lead", self.lead * 1000, "mm"),
            Factor(
                "basis", "rating_basis", self.basis / 1000, "km", "" if self.rating_basis else "10⁶ turns"
            ),
            Factor("Fpr", "preload", self.preload, "N"),
            Factor("", "method", self.flank_method),
        ]

    def limits(self) -> list[tuple[str, str, float, str]]:
        """The warning code, subject, value and unit of each limit that the given dimensions allow to check."""
        found = []
        if circle := self.ball_circle or self.diameter:
            rpm = (50_000 if self.grade == "C10" else 70_000) / (circle * 1e3)
            found.append(("overspeed", "Screw speed, as limited by the ball circle,", rpm, "rpm"))
        if self.root:
            found.append(
                ("buckling", "Screw force, as limited by the root section,", yield_load(self.root), "N")
            )
        if self.root and self.span and self.ends:
            shaft = self.root, self.span, self.ends
            found.append(("overspeed", "Screw speed, as limited by whirling,", critical_rpm(*shaft), "rpm"))
            found.append(("buckling", "Screw force, as limited by buckling,", buckling_load(*shaft), "N"))
        return found

    def findings(self, table: Table, lifetime: PartUsage, recent: PartUsage) -> Iterator[Finding]:
        yield from super().findings(table, lifetime, recent)
        yield from self.short_strokes(recent, self.short_stroke)
        reached = {"rpm": recent.axis.max_speed / self.lead * 60, "N": lifetime.part.max_force}
        for code, what, limit, unit in self.limits():
            yield from beyond(code, what, reached[unit], limit, unit)
