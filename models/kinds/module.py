"""Ready-made linear modules: a guide and a screw, or a guide and a belt, under one part number."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Self

from propcache.api import cached_property
from pydantic import Field, model_validator

from axislife.models.catalogue import Part, builtin_catalogue
from axislife.models.errors import InputError
from axislife.models.factors import contact_factor
from axislife.models.findings import Factor
from axislife.models.kinds.ball_screw import BallScrew, Method
from axislife.models.kinds.component import Component, Fitted, in_mm
from axislife.models.kinds.layout import Count
from axislife.models.kinds.profile_guide import MomentRatings, ProfileGuide, moment_ratings_of
from axislife.models.kinds.rolling import LoadFactor, Reliability
from axislife.models.lubrication import Lubrication, Schedule
from axislife.models.mechanics import Table
from axislife.models.settings import SI, KeyProblem, Length, Positive, Rating, Temperature
from axislife.models.spans import split_span
from axislife.models.units import MONTH, parse_quantity


class Module(Component):
    """Its members are summed and reported as `<id>.guide` and `<id>.screw`, and greased as one."""

    kind = "module"
    default_schedule = Schedule(100e3, 3 * MONTH)
    friction_coefficient = ProfileGuide.friction_coefficient
    loaded_by = "table"

    guide_dynamic_rating: Rating | None = None
    guide_static_rating: Rating | None = None
    moment_ratings: MomentRatings = MomentRatings()
    rating_basis: Length | None = None
    screw_dynamic_rating: Rating | None = None
    screw_static_rating: Rating | None = None
    lead: Length | None = None
    carriages: Annotated[Count, Field(le=2)] = 1
    block_length: Length | None = None
    block_spacing: Length | None = None
    """Between two carriages. Default: they touch."""
    rail_length: Length | None = None
    load_factor: LoadFactor = None
    reliability: Reliability = 90.0
    lubrication_factor: Positive = 1.0
    method: Method | None = None
    temperature_limit: Temperature | None = 80.0

    @classmethod
    def values_of(cls, part: Part, given: Mapping[str, Any]) -> dict[str, Any]:
        values = super().values_of(part, given)
        rated = part
        if "guide_part" in part.values:
            rated = builtin_catalogue().find(str(part.values["guide_part"]))
            guide = ProfileGuide.values_of(rated, {})
            values = {key: guide[key] for key in ("rating_basis", "block_length") if key in guide} | values
            values |= {f"guide_{key}": guide[key] for key in ("dynamic_rating", "static_rating")}
        if str(given.get("carriages")) == "2" and part.values.get("carriages") == 1:
            # The spacing that gives a pair its rated moment is in the pair's own row.
            pair = part.name.replace("-S1", "-S2") if part.name.endswith("-S1") else f"{part.name}-A2"
            with suppress(InputError):
                values["block_spacing"] = SI(builtin_catalogue().find(pair).values["block_spacing"])
        if limit := _speed_limit(part, given):
            values["speed_limit"] = SI(limit)
        return values | moment_ratings_of(rated, given)

    @model_validator(mode="after")
    def _check_screw(self) -> Self:
        if self.screw_static_rating and not self.screw_dynamic_rating:
            raise KeyProblem("screw_dynamic_rating", "missing. A module with a screw needs it.")
        return self

    @property
    def travel_per_turn(self) -> float | None:
        return self.lead

    @cached_property
    def members(self) -> tuple[Component, ...]:
        shared = {"installed", "prior", "min_static_safety", "shocks", "load_factor", "reliability"}
        shared |= {"lubrication_factor", "life_factor"}
        common: dict[str, Any] = {key: getattr(self, key) for key in shared & self.model_fields_set} | {
            "lubrication": Lubrication(distance=None, interval=None),
            "lubricant": "oil" if self.oiled else "grease",
            "temperature_limit": None,
        }
        # The values are checked already, and in SI.
        guide = ProfileGuide.model_construct(
            id=f"{self.id}.guide",
            dynamic_rating=self.guide_dynamic_rating,
            static_rating=self.guide_static_rating,
            moment_ratings=self.moment_ratings,
            rating_basis=self.rating_basis,
            rails=1,
            blocks_per_rail=self.carriages,
            block_spacing=self.block_spacing or self.block_length,
            block_length=self.block_length,
            contact_factor=contact_factor(self.carriages),
            **common,
        )
        if not self.screw_dynamic_rating:
            return (guide,)
        screw = BallScrew.model_construct(
            id=f"{self.id}.screw",
            dynamic_rating=self.screw_dynamic_rating,
            static_rating=self.screw_static_rating,
            lead=self.lead,
            method=self.method,
            **common,
        )
        return guide, screw

    def fit(self, table: Table) -> tuple[Fitted, ...]:
        parts = (fitted for member in self.members for fitted in member.fit(table))
        return tuple(part._replace(missing=tuple(self.key_for(part.id, key) for key in part.missing)) for part in parts)

    def key_for(self, member_id: str, key: str) -> str:
        """The module's key that sets this key of its guide or screw."""
        own = f"{member_id.rpartition('.')[2]}_{key}"
        return own if own in self.known_keys() else key

    def inputs(self) -> list[Factor]:
        return [
            *in_mm("", "lead", self.lead),
            Factor("", "carriages", self.carriages),
            *in_mm("", "rail_length", self.rail_length),
        ]


def _speed_limit(part: Part, given: Mapping[str, Any]) -> float | None:
    """The catalogue's top speed for the rail's length: that of the next longer rail that it lists."""
    try:
        text = str(given.get("rail_length", ""))
        length = parse_quantity(span.high if (span := split_span(text)) else text, "length") if text else None
    except ValueError:
        return None  # The key's own check reports it.
    length = length or float(part.values.get("rail_length", 0))
    pairs = sorted(tuple(map(float, pair.split(":"))) for pair in str(part.values.get("speed_limits", "")).split())
    if not length or not pairs:
        return None
    return next((speed for rail, speed in pairs if rail >= round(length * 1e3)), pairs[-1][1]) / 1e3
