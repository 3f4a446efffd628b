"""A part of which not even the kind is known. It has travel and a greasing date, but no life."""

import math

from axislife.models.findings import Factor
from axislife.models.kinds.component import Component
from axislife.models.kinds.law import UNLOADED, Law
from axislife.models.lubrication import Schedule
from axislife.models.mechanics import Table
from axislife.models.units import MONTH


class Unidentified(Component):
    kind = "unknown"
    default_schedule = Schedule(100e3, 6 * MONTH)
    loaded_by = "nothing"

    def lacks(self, table: Table) -> list[str]:
        return ["kind"]

    def law(self, table: Table) -> Law:
        return Law(UNLOADED, 0.0, math.inf)

    def inputs(self) -> list[Factor]:
        return []
