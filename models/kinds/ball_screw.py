"""Ball screws, which carry the drive force on one flank or the other."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from axislife.models.catalogue import Part
from axislife.models.findings import Factor, Finding
from axislife.models.kinds.component import Limit, Shocks, in_mm
from axislife.models.kinds.law import SCREW, Law
from axislife.models.kinds.rolling import RollingComponent, TurningBasis, with_preload_class
from axislife.models.kinds.screw_precision import PRELOAD_CAPS, greatest_play, in_series, shaft_stiffness
from axislife.models.lubrication import Schedule
from axislife.models.mechanics import Table, estimated_drive_force
from axislife.models.settings import Force, KeyProblem, Length, Stiffness, in_si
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
    """One damage from those of the two flanks: SLM adds them, THK takes the larger, ISO 3408 lies between.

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

    rating_basis: TurningBasis = None
    lead: Length | None = None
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
    nut_stiffness: Stiffness | None = None
    support_stiffness: Stiffness | None = None
    play: Annotated[float, Field(ge=0), in_si("length")] | None = None
    machine_tool: bool | None = None
    """SLM allows those more preload, and asks less static safety of them."""

    @classmethod
    def values_of(cls, part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
        return with_preload_class(super().values_of(part, given), part, given)

    @model_validator(mode="after")
    def _check_shaft(self) -> Self:
        if self.ends and not self.span:
            raise KeyProblem("span", "missing. With `ends`, it gives the critical speed and the buckling load.")
        if self.ends and not self.root and self.dynamic_rating and not self.part_note:
            raise KeyProblem("root_diameter", "missing. It gives the critical speed and the buckling load.")
        return self

    @property
    def travel_per_turn(self) -> float | None:
        return self.lead

    @property
    def basis(self) -> float:
        return self.rating_basis or 1e6 * (self.lead or math.inf)

    @property
    def flank_method(self) -> Method:
        return self.method or ("iso3408" if self.preload else "unsigned")

    @property
    def root(self) -> float | None:
        """Where no root diameter is given, one ball under the nominal diameter errs on the safe side."""
        if self.root_diameter or not (self.diameter and self.ball_diameter):
            return self.root_diameter
        return self.diameter - self.ball_diameter

    @property
    def short_stroke(self) -> float:
        """Three nut lengths (HIWIN)."""
        return 3 * (self.nut_length or 0.0)

    @property
    def shaft_stiffness(self) -> float | None:
        if not (self.root and self.span and self.ends):
            return None
        return shaft_stiffness(self.root, self.span, self.ends == "fixed_fixed")

    @property
    def stiffness(self) -> float | None:
        """Along the axis, with the nut where the shaft gives most."""
        if not (self.shaft_stiffness and self.nut_stiffness):
            return None
        return in_series(self.shaft_stiffness, self.nut_stiffness, self.support_stiffness or math.inf)

    @property
    def axial_play(self) -> float | None:
        if self.play is not None:
            return self.play
        return 0.0 if self.preload else self.diameter and greatest_play(self.diameter, self.grade)

    def lost_motion(self, table: Table, payload: float) -> float | None:
        """How far the motor turns back before the table follows: the play, and the friction's windup each way."""
        if not self.stiffness or self.axial_play is None:
            return None
        forward, back = (estimated_drive_force(table, payload, 0.0, direction) for direction in (1.0, -1.0))
        # A weight that keeps one flank loaded in both directions never lets the play open.
        return (self.axial_play if forward * back <= 0 else 0.0) + (forward - back) / self.stiffness

    def deflection(self, usage: PartUsage) -> float | None:
        return self.stiffness and max(usage.part.max_force, 0.0) / self.stiffness

    def static_safety_for(self, shocks: Shocks) -> tuple[float, float]:
        """SLM, table 1.9.3."""
        if self.machine_tool:
            return (1.0, 1.3) if shocks == "none" else (2.0, 3.0)
        return (1.0, 1.5) if shocks == "none" else (2.5, 7.0)

    def advice(self, usage: PartUsage | None) -> Iterator[Finding]:
        use = "automation" if self.machine_tool is False else "machine tools"
        if self.dynamic_rating and (share := self.preload / self.dynamic_rating) > PRELOAD_CAPS[use] * (1 + 1e-6):
            yield Finding(
                "preload_high",
                f"The preload is {share * 100:.1f} % of C, above the {PRELOAD_CAPS[use] * 100:g} % that SLM advises "
                f"for {use}: it will run warm and wear early.",
            )

    def lacks(self, table: Table) -> list[str]:
        return self.unset("dynamic_rating", "lead")

    def law(self, table: Table) -> Law:
        return self.rolling_law(SCREW, self.basis, preload=self.preload, short_stroke=self.short_stroke)

    def life_used(self, usage: PartUsage) -> list[float]:
        return [combine_flanks(nut.damage, usage.part.reverse_damage, self.flank_method) for nut in usage.blocks]

    def particulars(self, lifetime: PartUsage, recent: PartUsage) -> dict[str, Any]:
        """Thermal growth of the span, or else of the stroke, from its coldest to its warmest."""
        axis = recent.axis
        length = self.span or axis.max_position - axis.min_position
        warming = axis.max_temperature - axis.min_temperature
        return {"thermal_growth_um": STEEL_EXPANSION * length * warming * 1e6} if length > 0 <= warming else {}

    def inputs(self) -> list[Factor]:
        return [
            *super().inputs(),
            Factor("", "lead", self.lead and self.lead * 1000, "mm"),
            Factor("basis", "rating_basis", self.basis / 1000, "km", "" if self.rating_basis else "10⁶ turns"),
            Factor("Fpr", "preload", self.preload, "N"),
            Factor("", "method", self.flank_method),
            *in_mm("dr", "root_diameter", self.root, "" if self.root_diameter else "diameter − ball_diameter"),
            *in_mm(
                "", "ball_circle", self.ball_circle or self.diameter, "" if self.ball_circle else "the nominal diameter"
            ),
            *in_mm("L", "span", self.span),
            *(Factor("", key, value) for key in ("ends", "grade") if (value := getattr(self, key))),
        ]

    def limits(self) -> list[Limit]:
        def rpm(_: PartUsage, recent: PartUsage) -> float:
            return recent.axis.max_speed / self.lead * 60 if self.lead else -math.inf

        def force(lifetime: PartUsage, _: PartUsage) -> float:
            return lifetime.part.max_force

        circle, product = self.ball_circle or self.diameter, 50_000 if self.grade == "C10" else 70_000
        shaft = (self.root, self.span, self.ends) if self.root and self.span and self.ends else None
        f, m = END_FACTORS[self.ends] if self.ends else ("f", "m")
        needs = "" if shaft else "; needs span and ends"
        return [
            *super().limits(),
            Limit(
                "overspeed",
                "Screw speed (ball return)",
                circle and product / (circle * 1e3),
                "rpm",
                rpm,
                formula=f"{product:,} / ball circle in mm",
            ),
            Limit(
                "overspeed",
                "Screw speed (whirling)",
                critical_rpm(*shaft) if shaft else None,
                "rpm",
                rpm,
                formula=f"{f} · dr / L² · 10⁷{needs}",
            ),
            Limit(
                "buckling",
                "Screw force (root section)",
                self.root and yield_load(self.root),
                "N",
                force,
                formula="11.8 · dr² kgf",
            ),
            Limit(
                "buckling",
                "Screw force (buckling)",
                buckling_load(*shaft) if shaft else None,
                "N",
                force,
                formula=f"{m} · dr⁴ / L² · 10³ kgf{needs}",
            ),
        ]
