"""Parts that are rated by travel or cycles alone: cable chains, bellows, belts, springs."""

import math

from axislife.models.findings import Factor
from axislife.models.kinds.component import Component
from axislife.models.kinds.law import UNLOADED, Law
from axislife.models.mechanics import Table
from axislife.models.settings import Length, Positive
from axislife.models.usage import PartUsage


class WearPart(Component):
    """With both ratings, the one that runs out first counts."""

    kind = "wear_part"
    loaded_by = "nothing"

    rated_travel: Length | None = None
    rated_cycles: Positive | None = None
    """A cycle is out and back."""

    def lacks(self, table: Table) -> list[str]:
        return [] if self.rated_cycles else self.unset("rated_travel")

    def law(self, table: Table) -> Law:
        per_stroke = 0.5 / self.rated_cycles if self.rated_cycles else 0.0
        return Law(UNLOADED, 0.0, self.rated_travel or math.inf, damage_per_stroke=per_stroke)

    def life_used(self, usage: PartUsage) -> list[float]:
        return [max(block.damage, usage.part.cycle_damage) for block in usage.blocks]

    def inputs(self) -> list[Factor]:
        travel = [Factor("", "rated_travel", self.rated_travel / 1000, "km")] if self.rated_travel else []
        return travel + ([Factor("", "rated_cycles", self.rated_cycles)] if self.rated_cycles else [])
