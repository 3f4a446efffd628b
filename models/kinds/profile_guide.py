"""Ball and roller blocks on profile rails."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from axislife.models.catalogue import Part
from axislife.models.findings import Factor, Finding
from axislife.models.kinds.component import Shocks, in_mm
from axislife.models.kinds.law import GUIDE, Law
from axislife.models.kinds.layout import MOMENT_MEANING, Layout
from axislife.models.kinds.rolling import RollingComponent, with_preload_class
from axislife.models.lubrication import Schedule
from axislife.models.mechanics import Block, Table, Wrench, block_forces
from axislife.models.settings import SI, Force, Length, Settings, Temperature, Torque
from axislife.models.units import MONTH
from axislife.models.usage import PartUsage

USUAL_BASIS = {"ball": 50e3, "roller": 100e3}


def guide_load(law: Law, block: Block, wrench: Wrench) -> float:
    """P = larger + lateral_factor · smaller of |Fz| and |Fy|, where moments on the block add to |Fz|."""
    fy, fz = block_forces(block, wrench)
    lateral = abs(fy)
    radial = (
        abs(fz)
        + law.load_per_roll * abs(wrench.roll)
        + law.load_per_pitch * abs(wrench.pitch)
        + law.load_per_yaw * abs(wrench.yaw)
    )
    return max(radial, lateral) + law.lateral_factor * min(radial, lateral)


class MomentRatings(Settings):
    """Static ratings of one block."""

    roll: Torque | None = None
    pitch: Torque | None = None
    yaw: Torque | None = None


def moment_ratings_of(part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
    """The catalogue's moment ratings, with those of the fleet file in their place."""
    printed = {m: SI(part.values[f"moment_{m}"]) for m in MOMENT_MEANING if f"moment_{m}" in part.values}
    own = given.get("moment_ratings") or {}
    return {"moment_ratings": {**printed, **own} if isinstance(own, Mapping) else own}


class ProfileGuide(Layout, RollingComponent):
    kind = "profile_guide"
    default_schedule = Schedule(100e3, 6 * MONTH)
    friction_coefficient = 0.004
    loaded_by = "table"

    lateral_factor: Annotated[float, Field(ge=0, le=2)] = 1.0
    moment_ratings: MomentRatings = MomentRatings()
    preload: Force = 0.0
    block_length: Length | None = None
    raceway_length: Length | None = None
    temperature_limit: Temperature | None = 100.0

    @classmethod
    def values_of(cls, part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
        return with_preload_class(super().values_of(part, given), part, given) | moment_ratings_of(part, given)

    @property
    def fc(self) -> float:
        return self.contact_factor or self.touching_factor(self.raceway_length)

    @property
    def basis(self) -> float:
        return self.rating_basis or USUAL_BASIS[self.rolling_element]

    @property
    def short_stroke(self) -> float:
        """Two block lengths (THK)."""
        return 2 * (self.block_length or 0.0)

    def static_safety_for(self, shocks: Shocks) -> tuple[float, float]:
        """SLM 2-6-1."""
        return (1.0, 3.0) if shocks == "none" else (3.0, 5.0)

    def law(self, table: Table) -> Law:
        per_moment = {f"load_per_{moment}": self._load_per(moment) for moment in self.moments_on_blocks(table)}
        return self.rolling_law(
            GUIDE,
            self.basis,
            preload=self.preload,
            short_stroke=self.short_stroke,
            lateral_factor=self.lateral_factor,
            **per_moment,
        )

    def lacks_for_the_load(self, table: Table) -> list[str]:
        """A moment that the blocks carry themselves becomes a load by C0 / M0."""
        carried = self.moments_on_blocks(table)
        unrated = [f"moment_ratings.{moment}" for moment in carried if not getattr(self.moment_ratings, moment)]
        return super().lacks_for_the_load(table) + unrated + (self.unset("static_rating") if carried else [])

    def _load_per(self, moment: str) -> float:
        rating: float | None = getattr(self.moment_ratings, moment)
        return self.static_rating / (self.block_count * rating) if self.static_rating and rating else 0.0

    def inputs(self) -> list[Factor]:
        moments = self.moment_ratings.model_dump(exclude_none=True) if 1 in (self.rails, self.blocks_per_rail) else {}
        return [
            *super().inputs(),
            Factor("basis", "rating_basis", self.basis / 1000, "km"),
            Factor("Fpr", "preload", self.preload, "N"),
            Factor("", "lateral_factor", self.lateral_factor),
            *(Factor("M0", "moment_ratings", value, "N·m", name) for name, value in moments.items()),
            *in_mm("", "raceway_length", self.raceway_length),
            *self.layout_inputs(),
        ]

    def findings(self, table: Table, lifetime: PartUsage, recent: PartUsage) -> Iterator[Finding]:
        yield from super().findings(table, lifetime, recent)
        yield from self.grease_speed(recent)
