"""The results, exactly as their JSON. Units are in the names, and what cannot be known is None."""

import re
from datetime import date, datetime
from typing import Any, Literal

from msgspec import Struct, json

from axislife.models.findings import Finding

Attention = Literal["overdue", "due_soon", "check", "ok", "unknown"]
Basis = Literal["planned", "observed"]
LubricationReason = Literal["distance", "interval", "running_time", "refill"]

URGENCY: dict[str, int] = {"overdue": 0, "due_soon": 1, "check": 2, "ok": 3, "unknown": 4}
RATED_LIFE_NOTE = (
    "Rated life is the travel that 90 % of such parts reach without fatigue. Reaching it is not a failure, "
    "and it does not cover dirt, corrosion, crashes or lack of lubricant."
)


class Forecast(Struct, frozen=True):
    """`earliest` and `latest` bound an 80 % interval, from how use varies. It needs a week of history."""

    expected: date | None = None
    earliest: date | None = None
    latest: date | None = None
    basis: Basis | None = None


class LubricationStatus(Struct, frozen=True):
    used: float | None = None
    due: date | None = None
    reason: LubricationReason | None = None
    earliest: date | None = None
    latest: date | None = None
    basis: Basis | None = None
    since: datetime | None = None
    travel_km: float | None = None
    """Since then, weighted for heat."""
    distance_km: float | None = None
    interval_days: float | None = None
    lubricant: Literal["grease", "oil"] = "grease"
    amount: str | None = None
    """Of grease, or the rate of oil, for each block."""
    name: str | None = None
    note: str | None = None
    by_default: bool = False
    """Whether the limit that gives `due` is the kind's default, and not the user's."""
    running_hours: float | None = None
    """In motion, since then."""
    interval_running_hours: float | None = None
    refill_due: date | None = None
    """When an automatic lubricator runs empty."""


class Cause(Struct, frozen=True):
    """One input that is not known exactly."""

    key: str
    origin: Literal["given", "catalogue", "default"]
    factor: float
    """The longest life over the shortest, as this input alone crosses its range."""
    span: str = ""
    """That range in words, such as "500 to 900 kg"."""


class LifeRange(Struct, frozen=True):
    """The 10 to 90 % range that follows from the doubt about the inputs. Each pair holds the figure itself."""

    rated_life_km: tuple[float, float]
    life_used: tuple[float, float]
    end_of_life: tuple[date | None, date | None]
    """None is past 100 years, or idle."""
    causes: list[Cause]
    """The largest first."""


class BlockStatus(Struct, frozen=True):
    block: int
    """Counted from 1: rail by rail from −y, and from −x along each rail."""
    x_mm: float | None
    y_mm: float | None
    equivalent_load_n: float | None
    peak_load_n: float | None
    rated_life_km: float | None
    life_used: float | None


class ComponentStatus(Struct, frozen=True, kw_only=True):
    """The figures are those of the worst block, and a module's are those of its shorter-lived member."""

    id: str
    kind: str
    part: str | None
    travel_km: float
    equivalent_load_n: float | None
    peak_load_n: float | None
    static_safety: float | None
    rated_life_km: float | None
    life_used: float | None
    remaining_km: float | None
    remaining_hours: float | None
    failure_probability: float | None
    end_of_life: Forecast
    lubrication: LubricationStatus | None
    """None for a part that needs none."""
    warnings: list[Finding]
    blocks: list[BlockStatus]
    attention: Attention = "unknown"
    next_action: Literal["relubricate", "replace"] | None = None
    next_due: date | None = None
    idle: bool = False
    """It has not moved in the recent weeks, and so has no end of life."""
    site: str | None = None
    member_of: str | None = None
    """For the guide or screw of a module, the module's id."""
    in_service_since: datetime | None = None
    prior_km: float = 0.0
    """Travel before the telemetry began. It is in `life_used`, but not in `travel_km`."""
    thermal_growth_um: float | None = None
    misalignment_arcmin: float | None = None
    missing: list[str] = []
    """The keys of the fleet file for want of which its life is None."""
    range: LifeRange | None = None
    failure_probability_next_year: float | None = None
    """That one of its blocks flakes within a year at the recent duty, if none has yet."""
    stand_in: str | None = None
    """The catalogue's part whose ratings are used, where `part` is another maker's number."""
    part_note: str | None = None
    """Why `part` has no ratings of its own, and which number may have been meant."""
    failed_at: datetime | None = None
    lead_time_days: float | None = None
    order_by: date | None = None
    price: float | None = None
    currency: str | None = None
    stock_number: str | None = None
    timezone: str = "UTC"
    """The machine's, in which all dates are days."""

    @property
    def axis_id(self) -> str:
        return self.id.rpartition("/")[0]


class Shock(Struct, frozen=True):
    time: datetime
    position_mm: float
    peak_n: float | None
    """None while the load signal cannot be turned into a force."""
    usual_n: float | None
    """The highest force that the axis's model and history explain."""
    static_safety: float | None
    """The least of any part in those five minutes."""
    inspected: bool


class AxisStatus(Struct, frozen=True, kw_only=True):
    id: str
    samples: int
    rejected: int
    covered_hours: float
    travel_km: float
    load_source: Literal["measured", "estimated", "mixed"] | None
    warnings: list[Finding]
    measured_share: float | None
    """Of the travel."""
    gaps: int
    position_jumps: int
    first_sample: datetime | None
    last_sample: datetime | None
    failure_probability: float | None
    """That at least one block, nut or bearing of the axis has flaked."""
    site: str | None = None
    friction_n: float | None = None
    """The drive force that friction took at steady speed, in the last running hours. It needs a measured load."""
    friction_baseline_n: float | None = None
    friction_scatter_n: float | None = None
    """Of the baseline's days, as a standard deviation."""
    friction_rise: float | None = None
    """As a share of the guides' part of the baseline: what the drive's `drag_torque` does not explain."""
    friction_band: str | None = None
    """The speeds that these figures are for: slow, medium or fast."""
    missed_hours: float | None = None
    """Since `last_sample`, the hours in which it reported in earlier weeks."""
    silent: bool = False
    """It has not reported for longer than its nights and weekends explain."""
    strokes: int = 0
    running_hours: float | None = None
    """In motion. None for a history from before this was summed."""
    top_speed_m_s: float | None = None
    mean_speed_m_s: float | None = None
    """While in motion."""
    shocks: list[Shock] = []
    """The newest first."""
    friction_place_mm: tuple[float, float] | None = None
    """Where friction has risen against the rest of the stroke."""
    to_learn: list[str] = []
    """The keys that are left out, and that `learn --write` can fill."""
    timezone: str = "UTC"
    as_of: datetime | None = None
    """When its figures were worked out. None if they have not been yet."""
    behind: bool = False
    """They may have changed since then, and the answer has not waited for that."""


class FleetStatus(Struct, frozen=True):
    as_of: datetime
    axes: list[AxisStatus]
    components: list[ComponentStatus]
    """Most urgent first."""

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dict(json.decode(json.encode(self)))

    def component(self, id: str) -> ComponentStatus:
        return {component.id: component for component in self.components}[id]

    def axis(self, id: str) -> AxisStatus:
        return {axis.id: axis for axis in self.axes}[id]


NaturalKey = tuple[str | int, ...]


def natural_key(id: str) -> NaturalKey:
    """Sorts numbers within a name by their value.

    >>> sorted(["mill-10", "mill-2", "Mill-3"], key=natural_key)
    ['mill-2', 'Mill-3', 'mill-10']
    """
    pieces = re.split(r"([0-9]+)", id.casefold())
    return (*(int(piece) if index % 2 else piece for index, piece in enumerate(pieces)), -1, id)


def urgency(component: ComponentStatus) -> tuple[int, date, NaturalKey]:
    """The key that sorts the most urgent first."""
    return URGENCY[component.attention], component.next_due or date.max, natural_key(component.id)
