"""Parts that are rated by travel or cycles alone: cable chains, bellows, belts, springs."""

import math
from typing import Self

from pydantic import model_validator

from axislife.models.findings import Factor
from axislife.models.kinds.component import Component, Fitted
from axislife.models.kinds.law import UNLOADED, Law
from axislife.models.mechanics import Block, Table
from axislife.models.settings import KeyProblem, Length, Positive
from axislife.models.usage import PartUsage


class WearPart(Component):
    """With both ratings, the one that runs out first counts."""

    kind = "wear_part"

    rated_travel: Length | None = None
    rated_cycles: Positive | None = None
    """A cycle is out and back."""

    @model_validator(mode="after")
    def _check_rated(self) -> Self:
        if not self.rated_travel and not self.rated_cycles:
            raise KeyProblem("rated_travel", "missing. A wear part needs it, or `rated_cycles`.")
        return self

    def fit(self, table: Table) -> tuple[Fitted, ...]:
        per_stroke = 0.5 / self.rated_cycles if self.rated_cycles else 0.0
        law = Law(UNLOADED, 0.0, self.rated_travel or math.inf, damage_per_stroke=per_stroke)
        return (Fitted(self.id, self, law, (Block(),)),)

    def life_used(self, usage: PartUsage) -> list[float]:
        return [max(block.damage, usage.part.cycle_damage) for block in usage.blocks]

    def inputs(self) -> list[Factor]:
        travel = [Factor("", "rated_travel", self.rated_travel / 1000, "km")] if self.rated_travel else []
        return travel + ([Factor("", "rated_cycles", self.rated_cycles)] if self.rated_cycles else [])
