"""Blocks or bushings in rows on parallel rails."""

from typing import Annotated

from pydantic import Field

from axislife.models.factors import contact_factor
from axislife.models.findings import Factor
from axislife.models.kinds.component import in_mm
from axislife.models.mechanics import Block, Table, Turning, possible_moments
from axislife.models.settings import KeyProblem, Length, Settings

Count = Annotated[int, Field(ge=1, le=12)]
MOMENT_MEANING = {"roll": "about the rail", "pitch": "tipping along the rail", "yaw": "turning on the rail"}


class Layout(Settings):
    rails: Count = 2
    blocks_per_rail: Count = 2
    rail_spacing: Length | None = None
    """Between neighbours. Needed only where a moment can arise."""
    block_spacing: Length | None = None

    @property
    def block_count(self) -> int:
        return self.rails * self.blocks_per_rail

    def places(self) -> list[tuple[float, float]]:
        """(x, y) of each block: rail by rail from −y, and from −x along each rail."""
        xs = _centred(self.blocks_per_rail, self.block_spacing)
        return [(x, y) for y in _centred(self.rails, self.rail_spacing) for x in xs]

    def blocks(self) -> tuple[Block, ...]:
        places = self.places()
        x_squares = sum(x * x for x, _ in places) or float("inf")
        y_squares = sum(y * y for _, y in places) or float("inf")
        return tuple(Block(1 / len(places), y / y_squares, x / x_squares) for x, y in places)

    def moments_on_blocks(self, table: Table) -> list[Turning]:
        """The moments that this layout cannot turn into forces, so that each block must carry its share."""
        if self.rails > 1 and self.blocks_per_rail > 1:
            return []
        return [moment for moment in sorted(possible_moments(table)) if self._against(moment)[0] == 1]

    def lacks_for_the_load(self, table: Table) -> list[str]:
        """The spacings that would share a moment among the blocks."""
        if self.rail_spacing and self.block_spacing:
            return []
        rows = map(self._against, sorted(possible_moments(table)))
        return [key for count, key in rows if count > 1 and getattr(self, key) is None]

    def _against(self, moment: Turning) -> tuple[int, str]:
        """How many rows of blocks take this moment, and the key of their spacing."""
        return (self.rails, "rail_spacing") if moment == "roll" else (self.blocks_per_rail, "block_spacing")

    def refuse_moments(self, table: Table) -> None:
        for moment in self.moments_on_blocks(table):
            raise KeyProblem(
                "rails" if moment == "roll" else "blocks_per_rail",
                f"the loads on this axis make a {moment} moment ({MOMENT_MEANING[moment]}), and a bushing "
                "on a round shaft cannot carry one. Describe the second shaft or bushing that takes it.",
            )

    def touching_factor(self, raceway_length: float | None) -> float:
        """fc. Blocks touch if they are closer than 1.5 raceway lengths."""
        touching = raceway_length and self.block_spacing and self.block_spacing < 1.5 * raceway_length
        return contact_factor(self.blocks_per_rail if touching else 1)

    def layout_inputs(self) -> list[Factor]:
        return [
            Factor("", "rails", self.rails),
            Factor("", "blocks_per_rail", self.blocks_per_rail),
            *in_mm("", "rail_spacing", self.rail_spacing),
            *in_mm("", "block_spacing", self.block_spacing),
        ]


class BushingLayout(Layout):
    bushings: Count = 1
    """How many are in one housing. Ratings and layout count single bushings."""

    def layout_inputs(self) -> list[Factor]:
        unit = Factor("", "bushings", self.bushings, remark="in a unit; the ratings are those of one")
        return super().layout_inputs() + ([unit] if self.bushings > 1 else [])

    def check_on(self, table: Table) -> None:
        if self.block_count % self.bushings:
            raise KeyProblem(
                "blocks_per_rail",
                f"this unit holds {self.bushings} bushings, but rails × blocks_per_rail is "
                f"{self.block_count}. Count bushings, not housings.",
            )
        self.refuse_moments(table)


def _centred(count: int, spacing: float | None) -> list[float]:
    return [(i - (count - 1) / 2) * (spacing or 0.0) for i in range(count)]
