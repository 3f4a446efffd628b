"""Sliding bushings, which end by wear and not by fatigue."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from axislife.models.findings import Factor, Finding, figure
from axislife.models.kinds.component import Component, Limit
from axislife.models.kinds.law import PLAIN_BUSHING, Law
from axislife.models.kinds.layout import BushingLayout
from axislife.models.mechanics import Table
from axislife.models.settings import SI, Length, Positive, Rating, in_si
from axislife.models.units import ABBA_WEAR_UNIT, parse_quantity
from axislife.models.usage import PartUsage

BINDING_RATIO = 2.0
ADVISED_SAFETY = 2.0, 3.0
"""ABBA's factor on the load, before it is held against the limits (8.3)."""


def _read_wear_rate(value: object) -> float:
    """ABBA prints its wear rate as a bare number, such as 1e-7, so that is taken in ABBA's units."""
    if isinstance(value, SI):
        return value
    try:
        return float(str(value)) * ABBA_WEAR_UNIT
    except ValueError:
        return parse_quantity(value, "wear rate")


class PlainBushing(BushingLayout, Component):
    """Wear = wear_rate · pressure · travel, where pressure = P / (bore · length) (ABBA)."""

    kind = "plain_bushing"
    friction_coefficient = 0.2
    loaded_by = "table"

    bore: Length | None = None
    length: Length | None = None
    wear_rate: Annotated[Positive, BeforeValidator(_read_wear_rate)] | None = None
    allowed_wear: Length = 0.05e-3
    static_rating: Rating | None = None
    safety_factor: Annotated[float, Field(ge=1)] = 1.0
    load_limit: Rating | None = None
    load_speed_limit: Annotated[Positive, in_si("power")] | None = None
    pv_limit: Annotated[Positive, in_si("pressure times speed")] | None = None
    pressure_limit: Annotated[Positive, in_si("pressure")] | None = None

    @property
    def area(self) -> float:
        """Infinite where it is not known, so that no pressure passes a limit."""
        return self.bore * self.length if self.bore and self.length else math.inf

    @property
    def static_capacity(self) -> float | None:
        return self.static_rating or self.load_limit

    def lacks(self, table: Table) -> list[str]:
        return self.unset("bore", "length", "wear_rate")

    def law(self, table: Table) -> Law:
        self.check_on(table)
        capacity = self.allowed_wear * self.area / self.wear_rate if self.wear_rate else math.inf
        return Law(PLAIN_BUSHING, 1.0, capacity)

    def inputs(self) -> list[Factor]:
        return [
            Factor("", "bore", self.bore and self.bore * 1000, "mm"),
            Factor("", "length", self.length and self.length * 1000, "mm"),
            Factor("K", "wear_rate", self.wear_rate / ABBA_WEAR_UNIT, "mm per kgf/cm² · m/min · h")
            if self.wear_rate
            else Factor("K", "wear_rate", "unknown", remark="no life can be given without it"),
            Factor("W", "allowed_wear", self.allowed_wear * 1000, "mm"),
            *([Factor("C0", "static_rating", self.static_capacity, "N")] if self.static_capacity else []),
            *self.layout_inputs(),
        ]

    def limits(self) -> list[Limit]:
        def load(_: PartUsage, recent: PartUsage) -> float:
            return recent.part.max_force

        def power(_: PartUsage, recent: PartUsage) -> float:
            return recent.part.max_load_times_speed

        square_mm = self.area * 1e6
        pressure, pv = (limit and limit / 1e6 for limit in (self.pressure_limit, self.pv_limit))
        most_load, most_power = (
            limit and limit / self.safety_factor for limit in (self.load_limit, self.load_speed_limit)
        )
        return [
            *super().limits(),
            Limit("pv_limit", "Load", most_load, "N", load, "load_limit"),
            Limit("pv_limit", "Load × speed", most_power, "N·m/s", power, "load_speed_limit"),
            Limit("pv_limit", "Pressure", pressure, "N/mm²", lambda *use: load(*use) / square_mm, "pressure_limit"),
            Limit("pv_limit", "Pressure × speed", pv, "N/mm²·m/s", lambda *use: power(*use) / square_mm, "pv_limit"),
        ]

    def advice(self, usage: PartUsage | None) -> Iterator[Finding]:
        if not usage or "safety_factor" in self.model_fields_set:
            return
        pairs = (self.load_limit, usage.part.max_force), (self.load_speed_limit, usage.part.max_load_times_speed)
        margin = min((limit / reached for limit, reached in pairs if limit and reached > 0), default=math.inf)
        if margin < ADVISED_SAFETY[0]:
            yield Finding(
                "thin_margin",
                f"Its limits are {figure(margin)} times the load; ABBA advises {ADVISED_SAFETY[0]:g} or more.",
            )

    def findings(self, table: Table, lifetime: PartUsage, recent: PartUsage) -> Iterator[Finding]:
        yield from super().findings(table, lifetime, recent)
        points = table.center, table.payload_center, table.process_point, table.drive_point
        lever = max(math.hypot(y, z) for _, y, z in points)
        spread = (self.blocks_per_rail - 1) * (self.block_spacing or 0.0)
        if not self.lacks_for_the_load(table) and lever > BINDING_RATIO * spread * (1 + 1e-9):
            yield Finding(
                "binding",
                f"A lever arm of {figure(lever * 1000)} mm is more than twice the {figure(spread * 1000)} mm "
                "between the bushings, so they may seize.",
            )
