"""Recirculating ball bushings on round shafts."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from axislife.models.catalogue import Part, shaft_factors
from axislife.models.errors import InputError
from axislife.models.factors import SELF_ALIGNING_TILT_LIMIT, TILT_LIMIT, bushing_load_factors, misalignment_factor
from axislife.models.findings import Factor, Finding, figure
from axislife.models.kinds.component import Shocks, in_mm
from axislife.models.kinds.law import BALL_BUSHING, Law
from axislife.models.kinds.layout import BushingLayout
from axislife.models.kinds.rolling import RollingComponent
from axislife.models.kinds.shaft_bending import Shaft, ShaftEnds
from axislife.models.lubrication import Schedule
from axislife.models.mechanics import Table
from axislife.models.settings import SI, Angle, KeyProblem, Length, in_si
from axislife.models.units import ARC_MINUTE, YEAR
from axislife.models.usage import FAST_SPEED, PartUsage

OPENING_FACTORS = {3: 0.64, 4: 0.54, 5: 0.57, 6: 0.35}
"""The share of C that is left, by ball rows, when the shaft is pushed toward the opening."""
LEAST_LOAD_SHARE = 0.02
UNDERLOAD_TRAVEL_SHARE = 0.1
"""Ours: this share of the travel, fast and under the least load, draws the warning."""


def ball_bushing_load(law: Law, force: float, radial: float) -> float:
    """P = √(Fy² + Fz²) / (fl · fm). An opening faces the shaft's support, so a lifting Fz loads it.

    1 / fl is linear in the share of the force that lifts (ours), so that a side load knows no sudden change.
    """
    with_opening = force + max(radial, 0.0) * (1 / law.opening_factor - 1)
    return with_opening / misalignment_factor(law.tilt + law.tilt_per_load * force)


class BallBushing(BushingLayout, RollingComponent):
    kind = "ball_bushing"
    default_schedule = Schedule(100e3, YEAR)
    friction_coefficient = 0.004
    loaded_by = "table"

    oriented: bool = False
    """Fitted with its strongest direction toward the load, so that the catalogue's maximum ratings hold."""
    open: bool = False
    ball_rows: Annotated[int, Field(ge=1)] | None = None
    self_aligning: bool = False
    bore: Length | None = None
    length: Length | None = None
    raceway_length: Length | None = None
    shaft: str | None = None
    misalignment: Angle | None = None
    shaft_length: Length | None = None
    shaft_ends: ShaftEnds = "clamped"
    shaft_bore: Annotated[float, Field(ge=0), in_si("length")] = 0.0

    @classmethod
    def values_of(cls, part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
        values = super().values_of(part, given)
        if str(given.get("oriented")).lower() in ("true", "yes", "on", "1", "y", "t"):
            for key in ("dynamic_rating", "static_rating"):
                if f"{key}_max" in part.values:
                    values[key] = SI(part.values[f"{key}_max"])
        return values

    @model_validator(mode="after")
    def _check_shaft(self) -> Self:
        try:
            _ = self.hardness_factors
        except InputError as unknown:
            raise KeyProblem("shaft", str(unknown)) from None
        if self.open and not self._rated_toward_opening and self.ball_rows not in OPENING_FACTORS:
            raise KeyProblem("ball_rows", "an open bushing needs it, from 3 to 6, for loads toward the opening.")
        if self.shaft_length:
            if not self.bore or self.shaft_bore >= self.bore:
                raise KeyProblem("bore", "shaft bending needs it, and larger than `shaft_bore`.")
            if not 0 < self._spread < self.shaft_length:
                raise KeyProblem("shaft_length", "shaft bending needs two bushings on a shaft, within its length.")
        return self

    @property
    def hardness_factors(self) -> tuple[float, float]:
        fh, fh0 = shaft_factors(self.shaft) if self.shaft else (1.0, 1.0)
        if self._rated_on_stainless:
            fh, fh0 = 1.0, 1.0
        elif self.hardness:
            return super().hardness_factors
        return self.hardness_factor or fh, self.static_hardness_factor or fh0

    @property
    def _rated_on_stainless(self) -> bool:
        """Ewellix's stainless slides come with their shafts, and their ratings allow for them."""
        return bool(self.part and self.part.startswith("LZ") and self.part.endswith("/HV6"))

    @property
    def fc(self) -> float:
        # A unit's printed rating already allows for its bushings being close.
        return self.contact_factor or (1.0 if self.bushings > 1 else self.touching_factor(self.raceway_length))

    @property
    def basis(self) -> float:
        return self.rating_basis or 50e3

    @property
    def short_stroke(self) -> float:
        return 2 * (self.length or 0.0)

    @property
    def _spread(self) -> float:
        return (self.blocks_per_rail - 1) * (self.block_spacing or 0.0)

    @property
    def _rated_toward_opening(self) -> bool:
        """A catalogue's minimum rating is that of the weakest direction, so it is not reduced again."""
        part = self.origin.part
        printed_minimum = not self.oriented and "dynamic_rating" not in self.origin.given
        return printed_minimum and part is not None and "dynamic_rating_max" in part.values

    @property
    def opening_factor(self) -> float:
        if not self.open or self._rated_toward_opening:
            return 1.0
        return OPENING_FACTORS[self.ball_rows or 0]

    @property
    def _opening_remark(self) -> str:
        if not self.open:
            return ""
        return "C is already that toward the opening" if self._rated_toward_opening else "while Fz lifts it"

    @property
    def free_shaft(self) -> Shaft | None:
        if not (self.shaft_length and self.bore):
            return None
        return Shaft(self.shaft_length, self.bore, self.shaft_bore, self._spread, self.shaft_ends)

    def deflection(self, usage: PartUsage) -> float | None:
        if not self.free_shaft:
            return None
        own, per_newton = self.free_shaft.deflection()
        return own + per_newton * self.blocks_per_rail / 2 * max(usage.part.max_force, 0.0)

    def static_safety_for(self, shocks: Shocks) -> tuple[float, float]:
        """Ewellix, table 7."""
        return {"none": (1.0, 2.0), "light": (2.0, 4.0), "medium": (3.0, 5.0), "heavy": (5.0, 5.0)}[shocks]

    def advice(self, usage: PartUsage | None) -> Iterator[Finding]:
        if usage and self.load_factor and self.load_factor < (least := bushing_load_factors(usage.axis.max_speed)[0]):
            yield Finding("load_factor_low", f"At this speed the primer advises a `load_factor` of {least:g} or more.")

    @property
    def tilt(self) -> tuple[float, float]:
        """The misalignment without load, and what each newton on a bushing adds."""
        if self.misalignment is None and self.free_shaft:
            own, loaded = self.free_shaft.tilt()
            # Ours: the load of any bushings between the outer two is put on those.
            return own, loaded * self.blocks_per_rail / 2
        return self.misalignment or 0.0, 0.0

    def peak_tilt(self, usage: PartUsage) -> float:
        return self.tilt[0] + self.tilt[1] * max(usage.part.max_force, 0.0)

    @property
    def _tilt_limit(self) -> float:
        return SELF_ALIGNING_TILT_LIMIT if self.self_aligning else TILT_LIMIT

    def _misaligned(self, usage: PartUsage) -> bool:
        return self.peak_tilt(usage) > self._tilt_limit * (1 + 1e-9)

    def life_used(self, usage: PartUsage) -> list[float] | None:
        return None if self._misaligned(usage) else super().life_used(usage)

    def particulars(self, lifetime: PartUsage, recent: PartUsage) -> dict[str, Any]:
        known = self.misalignment is not None or self.shaft_length
        return {"misalignment_arcmin": self.peak_tilt(lifetime) / ARC_MINUTE} if known else {}

    def law(self, table: Table) -> Law:
        self.check_on(table)
        tilt, tilt_per_load = (0.0, 0.0) if self.self_aligning else self.tilt
        return self.rolling_law(
            BALL_BUSHING,
            self.basis,
            short_stroke=self.short_stroke,
            raceway_length=self.raceway_length or 0.0,
            least_load=LEAST_LOAD_SHARE * (self.dynamic_rating or 0.0),
            opening_factor=self.opening_factor,
            tilt=tilt,
            tilt_per_load=tilt_per_load,
        )

    def inputs(self) -> list[Factor]:
        own, per_newton = (angle / ARC_MINUTE for angle in self.tilt)
        raceway = self.raceway_length
        return [
            *super().inputs(),
            Factor("basis", "rating_basis", self.basis / 1000, "km"),
            Factor("fs", "raceway_length", raceway * 1000, "mm", "by each stroke over this length")
            if raceway
            else Factor("fs", "raceway_length", 1.0, remark="short strokes are not allowed for without it"),
            Factor("fl", "open", self.opening_factor, remark=self._opening_remark),
            Factor("α", "misalignment", own, "′", f"and {figure(per_newton)}′ per N of load" if per_newton else ""),
            Factor(
                "",
                "self_aligning",
                str(self.self_aligning).lower(),
                remark=f"α may reach {figure(self._tilt_limit / ARC_MINUTE)}′",
            ),
            Factor("", "oriented", str(self.oriented).lower()),
            *(
                [Factor("", "shaft", self.shaft, remark="allowed for in C and C0" if self._rated_on_stainless else "")]
                if self.shaft
                else []
            ),
            *in_mm("", "bore", self.bore),
            *in_mm("", "shaft_length", self.shaft_length),
            *in_mm("", "shaft_bore", self.shaft_bore),
            *([Factor("", "shaft_ends", self.shaft_ends)] if self.shaft_length else []),
            *self.layout_inputs(),
        ]

    def findings(self, table: Table, lifetime: PartUsage, recent: PartUsage) -> Iterator[Finding]:
        yield from super().findings(table, lifetime, recent)
        if recent.part.underloaded_travel > UNDERLOAD_TRAVEL_SHARE * recent.axis.travel:
            yield Finding(
                "underload",
                f"A bushing runs above {FAST_SPEED:g} m/s with less than {LEAST_LOAD_SHARE:g} C on it, "
                "so its balls may skid.",
            )
        if self._misaligned(lifetime):
            yield Finding(
                "misalignment",
                f"The shaft is {figure(self.peak_tilt(lifetime) / ARC_MINUTE)}′ out of line with the "
                f"bushing. Beyond {figure(self._tilt_limit / ARC_MINUTE)}′ the ratings do not hold, "
                "and the life is unknown.",
            )
