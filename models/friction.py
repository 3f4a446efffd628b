"""The drive force that friction takes at steady speed, against the axis's own baseline.

Rated life cannot see a dry or dirty guide, and this can. The thresholds are ours.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from statistics import median, median_low
from typing import NamedTuple

from axislife.models.duty import RECENT_WEEKS, WEEK, instant
from axislife.models.friction_map import BANDS as BANDS
from axislife.models.usage import AxisSums, History, axis_total

FALL = 0.2
"""A share of the baseline by which friction falls when a preload is lost, and not by wearing in."""
LEAST_TRAVEL = 1.0
"""Metres at steady speed, each way, that make a figure."""
BASELINE_DAYS = 5
RECENT_HOURS, LEAST_HOURS = 8, 4
COLD, HOT = 5.0, 25.0
"""Kelvin under and over the baseline's temperature at which stiff or thin grease would pass for a fault."""
LEAST_GUIDE_SHARE = 0.25
"""Of the baseline, so that an overstated `drag_torque` cannot make a rise out of next to nothing."""
_DEVIATION_PER_MAD = 1.4826
_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)


class FrictionTrend(NamedTuple):
    """The fields of the axis's status."""

    friction_n: float | None = None
    friction_baseline_n: float | None = None
    friction_scatter_n: float | None = None
    friction_rise: float | None = None
    friction_band: str | None = None


class Friction(NamedTuple):
    trend: FrictionTrend = FrictionTrend()
    baseline: tuple[datetime, datetime] | None = None
    lately: tuple[datetime, datetime] | None = None
    """The times that the trend compares."""


def friction_force(sums: AxisSums, band: str | None = None) -> float | None:
    """One figure in N for any period: in this band of speed, or else in the fastest that has one.

    The two directions count alike however far each ran, so that an error in weight or offset cancels.
    For a curve, pass the axis's `friction_band`, so that all its points can be compared.
    """
    for name in (band,) if band else BANDS:
        ways = [
            (getattr(sums, f"friction_work_{name}_{way}"), getattr(sums, f"steady_travel_{name}_{way}"))
            for way in ("forward", "backward")
        ]
        if all(travel >= LEAST_TRAVEL for _, travel in ways):
            return float(sum(work / travel for work, travel in ways) / 2)
    return None


def compare_friction(
    history: History, whole: AxisSums, replaced: datetime | None, as_of: datetime, drive_drag: float
) -> Friction:
    """The last running hours against the first running days since the axis last had a part replaced.

    `drive_drag` is the force that the drive is known to take itself. The rise is a share of the rest.
    """
    if friction_force(whole) is None:
        return Friction()
    first = instant(whole.min_time)
    days = dict(islice(_running_days(history, max(replaced or first, first), as_of), BASELINE_DAYS))
    if len(days) < BASELINE_DAYS:
        return Friction()
    after = max(max(days) + _DAY, as_of - RECENT_WEEKS * WEEK)
    hours = dict(islice(_alike(_latest_hours(history, after, as_of), days.values()), RECENT_HOURS))
    first_days = max(min(days), replaced or first), max(days) + _DAY
    baseline_only = FrictionTrend()
    for band in BANDS:
        then, now = _forces(days.values(), band), _forces(hours.values(), band)
        if 2 * len(then) < BASELINE_DAYS or (baseline := median(then)) <= 0:
            continue
        scatter = _DEVIATION_PER_MAD * median(abs(force - baseline) for force in then)
        if len(now) >= LEAST_HOURS:
            # Cold starts and cuts only add force, and to a few hours, so the lower median passes them by.
            force = median_low(now)
            guides = max(baseline - drive_drag, LEAST_GUIDE_SHARE * baseline)
            trend = FrictionTrend(force, baseline, scatter, (force - baseline) / guides, band)
            return Friction(trend, first_days, (min(hours), as_of))
        if not baseline_only.friction_band:
            baseline_only = FrictionTrend(None, baseline, scatter, None, band)
    return Friction(baseline_only)


def _forces(periods: Iterable[AxisSums], band: str) -> list[float]:
    return [force for sums in periods if (force := friction_force(sums, band)) is not None]


def _running(history: History, width: timedelta, after: datetime, until: datetime) -> list[tuple[datetime, AxisSums]]:
    periods = ((start, axis_total(use)) for start, use in history.periods(width, after, until).items())
    return [(start, sums) for start, sums in periods if friction_force(sums) is not None]


def _running_days(history: History, after: datetime, until: datetime) -> Iterator[tuple[datetime, AxisSums]]:
    """A fortnight at a time, so that a long history costs no more than a short one."""
    while after < until:
        end = min(after.replace(hour=0, minute=0, second=0, microsecond=0) + 2 * WEEK, until)
        yield from _running(history, _DAY, after, end)
        after = end


def _latest_hours(history: History, after: datetime, until: datetime) -> Iterator[tuple[datetime, AxisSums]]:
    for day, _ in reversed(_running(history, _DAY, after, until)):
        yield from reversed(_running(history, _HOUR, day, min(day + _DAY, until)))


def _alike(
    hours: Iterable[tuple[datetime, AxisSums]], baseline: Iterable[AxisSums]
) -> Iterator[tuple[datetime, AxisSums]]:
    """Those that are neither cold nor hot beside the baseline."""
    usual = [day.temperature_integral / day.temperature_time for day in baseline if day.temperature_time]
    for start, hour in hours:
        if (
            not (usual and hour.temperature_time)
            or -COLD <= hour.temperature_integral / hour.temperature_time - median(usual) <= HOT
        ):
            yield start, hour
