"""The rotary bearing that supports a screw, and turns with it."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from axislife.models.factors import interpolate
from axislife.models.findings import Factor
from axislife.models.kinds import bearing_factors
from axislife.models.kinds.bearing_factors import BearingFactors
from axislife.models.kinds.law import BEARING, Law
from axislife.models.kinds.rolling import RollingComponent, TurningBasis
from axislife.models.mechanics import Table, preloaded
from axislife.models.settings import Angle, Force, KeyProblem, Settings

CONTACT_ANGLES = {"angular_contact": (5, 45), "self_aligning": (1, 45), "thrust": (45, 90)}


def bearing_load(law: Law, drive_force: float) -> float:
    """P = X · Fr + Y · Fa, with Fa = axial_share · |Fd|."""
    axial = preloaded(law.axial_share * abs(drive_force), law.preload)
    if axial <= law.radial_load * interpolate(axial, law.axial_loads, law.e):
        return law.x_light * law.radial_load + interpolate(axial, law.axial_loads, law.y_light) * axial
    return law.x_heavy * law.radial_load + interpolate(axial, law.axial_loads, law.y_heavy) * axial


class GivenFactors(Settings):
    x: Annotated[float, Field(ge=0)]
    y: Annotated[float, Field(ge=0)]


class Bearing(RollingComponent):
    kind = "bearing"

    rating_basis: TurningBasis = None
    type: Literal["deep_groove", "angular_contact", "self_aligning", "thrust"] = "deep_groove"
    contact_angle: Angle | None = None
    rows: Annotated[int, Field(ge=1, le=2)] = 1
    radial_load: Force = 0.0
    axial_share: Annotated[float, Field(ge=0, le=1)] = 1.0
    preload: Force = 0.0
    factors: GivenFactors | None = None

    @property
    def degrees(self) -> float:
        return 90.0 if self.contact_angle is None else round(math.degrees(self.contact_angle), 6)

    @model_validator(mode="after")
    def _check_tables_apply(self) -> Self:
        if self.factors:
            return self
        low, high = CONTACT_ANGLES.get(self.type, (0, 90))
        if not low <= self.degrees <= high:
            hint = " A 60° screw support bearing is of type thrust." if self.type == "angular_contact" else ""
            raise KeyProblem("contact_angle", f"a bearing of this type needs one from {low} to {high} deg.{hint}")
        if self.type == "thrust" and self.degrees > 85 and self.radial_load:
            raise KeyProblem("radial_load", "a thrust bearing of more than 85° cannot carry it.")
        return self

    @property
    def table(self) -> BearingFactors:
        if self.factors:
            return bearing_factors.constant(0.0, self.factors.x, self.factors.y, self.factors.x, self.factors.y)
        if self.type == "deep_groove":
            return bearing_factors.DEEP_GROOVE
        by_type = {
            "angular_contact": bearing_factors.angular_contact,
            "self_aligning": bearing_factors.self_aligning,
            "thrust": bearing_factors.thrust,
        }
        return by_type[self.type](self.degrees, self.rows)

    def lacks(self, table: Table) -> list[str]:
        return super().lacks(table) + ([] if table.lead else ["drive.lead"])

    def lacks_for_the_load(self, table: Table) -> list[str]:
        """X and Y of some types go by Fa/C0."""
        return self.unset("static_rating") if len(set(self.table.e)) > 1 else []

    def law(self, table: Table) -> Law:
        columns = self.table._asdict()
        axial_loads = tuple(ratio * (self.static_rating or 1.0) for ratio in columns.pop("ratios"))
        return self.rolling_law(
            BEARING,
            self.rating_basis or 1e6 * (table.lead or math.inf),
            preload=self.preload,
            radial_load=self.radial_load,
            axial_share=self.axial_share,
            axial_loads=axial_loads,
            **columns,
        )

    def inputs(self) -> list[Factor]:
        given = self.factors
        return [
            *super().inputs(),
            Factor("basis", "rating_basis", self.rating_basis / 1000, "km")
            if self.rating_basis
            else Factor("basis", "rating_basis", "10⁶ turns"),
            Factor("X, Y", "factors", f"{given.x:g}, {given.y:g}")
            if given
            else Factor("X, Y", "type", self.type, remark="from MISUMI's tables, by Fa/C0 and Fa/Fr"),
            *([Factor("", "contact_angle", self.degrees, "°")] if self.type != "deep_groove" else []),
            Factor("", "rows", self.rows),
            Factor("Fr", "radial_load", self.radial_load, "N"),
            Factor("", "axial_share", self.axial_share),
            Factor("Fpr", "preload", self.preload, "N"),
        ]
