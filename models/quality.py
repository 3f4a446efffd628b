"""Warnings about an axis as a whole: weak data under its figures, and an overworked motor."""

import math
from collections.abc import Iterator
from datetime import datetime

from axislife.models.axis import Axis
from axislife.models.duty import RECENT_WEEKS, WEEK, instant
from axislife.models.findings import Finding, figure, timespan
from axislife.models.kinds.component import beyond
from axislife.models.units import DAY, HOUR
from axislife.models.usage import AxisSums

DATA_CODES = frozenset(
    {
        *("undersampled", "gaps", "position_jumps", "unknown_history", "implausible_position", "noisy_position"),
        *("load_sign", "load_unavailable", "payload_unavailable", "no_data", "part_differs", "late_reading"),
        *("settings_changed", "too_late", "clock_step", "clock_offset", "coarse_time", "rejected_readings"),
    }
)
"""Codes that tell of weak data. All others tell of a limit that was passed."""

# The thresholds are ours.
NOTABLE_SHARE = 0.2
GAP_SHARE = 0.01
OPPOSED_SHARE = 0.35
SMALLEST_RANGE, LARGEST_RANGE = 0.0025, 100.0


def axis_findings(
    axis: Axis, whole: AxisSums, recent: AxisSums, hours_per_day: float, as_of: datetime
) -> Iterator[Finding]:
    if not whole.covered:
        cause = (
            "No two samples are close enough in time to make a step. Check the time settings and `max_gap`."
            if whole.samples
            else f"There are no readings of {axis.signals.position.name} up to this time."
        )
        yield Finding("no_data", cause)
        return
    if as_of - instant(whole.max_time) > RECENT_WEEKS * WEEK:
        yield Finding(
            "no_data", f"There are no readings since {instant(whole.max_time):%Y-%m-%d}; use since then is not counted."
        )
    if whole.min_outdated_time < math.inf:
        yield Finding(
            "late_reading",
            "A load or payload arrived too late to correct what was counted after "
            f"{instant(whole.min_outdated_time):%Y-%m-%d %H:%M} UTC. `forget` from before that reading, "
            "and ingest it all again in order.",
        )
    yield from _clock_findings(recent)
    yield from _position_findings(axis, recent)
    yield from _sampling_findings(axis, recent)
    yield from _gap_findings(recent, hours_per_day)
    yield from _load_findings(axis, recent)


def _clock_findings(sums: AxisSums) -> Iterator[Finding]:
    if sums.overlap_time:
        yield Finding(
            "clock_step",
            f"The same time came twice with other positions, as when a clock steps back. One pass counts, and "
            f"{timespan(sums.overlap_time)} of motion are lost. Let the source's clock slew rather than step.",
        )
    if sums.coarse_travel > NOTABLE_SHARE * sums.travel:
        yield Finding(
            "coarse_time",
            f"For {sums.coarse_travel / sums.travel:.0%} of the travel the time stamps are missing, repeated or those "
            "of arrival. Travel counts, but no acceleration is taken from them, so life may be overstated. "
            "Stamp each reading at its source, to the millisecond.",
        )


def _position_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    signal, extent = axis.signals.position, sums.max_position - sums.min_position
    question = f"Is {signal.name} really in {signal.unit}?"
    if sums.jumps > 0.05 * sums.samples + 2 and not sums.velocity_travel:
        yield Finding("implausible_position", f"Many steps are faster than `max_speed`. {question}")
    elif sums.travel and not SMALLEST_RANGE <= extent <= LARGEST_RANGE and extent > 2 * axis.deadband:
        yield Finding("implausible_position", f"All motion lies within {figure(extent * 1000)} mm. {question}")
    elif (velocity := axis.signals.velocity) and _disagree(sums.position_travel, sums.velocity_travel):
        yield Finding(
            "implausible_position",
            f"The position moved {figure(sums.position_travel)} m, but the velocity adds up to "
            f"{figure(sums.velocity_travel)} m. {question} Is {velocity.name} really in {velocity.unit}?",
        )
    elif velocity and sums.opposed_travel > max(OPPOSED_SHARE * sums.position_travel, 0.01):
        yield Finding(
            "implausible_position",
            f"{velocity.name} has the wrong sign for {sums.opposed_travel / sums.position_travel:.0%} of the travel. "
            f"It must be positive while {signal.name} rises, and negative while it falls: if it is not, leave it out.",
        )
    if jumps := round(sums.jumps):
        effect = "Travel is taken from the velocity" if sums.velocity_travel else "They add no travel"
        yield Finding(
            "position_jumps", f"The position jumped {_times(jumps)} (homing, rollover or a work offset). {effect}."
        )


def _disagree(by_position: float, by_velocity: float) -> bool:
    """Offsets and coarse rounding add to the position's sum, so it is allowed more room upward."""
    return max(by_position, by_velocity) > 0.01 and not by_velocity / 3 <= by_position <= by_velocity * 15


def _sampling_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    is_slow = sums.slow_travel > NOTABLE_SHARE * sums.travel
    is_noisy = sums.rough_travel > NOTABLE_SHARE * sums.travel / 2
    if sums.ramp_size < sums.ramp_coarseness and (is_slow or not (is_noisy or axis.signals.load)):
        remedy = (
            "They were put back from `acceleration`, but short moves can still be missed."
            if sums.restored_travel
            else "Life is likely overstated: sample faster, or give the axis's `acceleration`."
        )
        yield Finding("undersampled", f"The data is too slow to show the ramps, which do much of the damage. {remedy}")
    elif is_noisy:
        yield Finding(
            "noisy_position",
            "The motion zigzags from sample to sample, which invents load and understates life. "
            "Check the time stamps, raise `deadband` to the position's resolution, or map the velocity.",
        )


def _gap_findings(sums: AxisSums, hours_per_day: float) -> Iterator[Finding]:
    elapsed = sums.max_time - sums.min_time
    missing = elapsed - sums.covered
    # Over a week or more, nights and weekends explain the silence of a machine that is not planned to run always.
    as_planned = elapsed >= 6 * DAY and hours_per_day < 24 and sums.covered >= elapsed / DAY * hours_per_day * HOUR / 2
    lost = sums.hidden_motion_time if as_planned else missing
    if (gaps := round(sums.gaps)) and lost > GAP_SHARE * sums.covered:
        yield Finding(
            "gaps",
            f"The data breaks off {_times(gaps)}, for {timespan(missing)} in all, against {timespan(sums.covered)} "
            "covered. Whatever ran meanwhile is not counted.",
        )


def _load_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    load, payload = axis.signals.load, axis.signals.payload
    if load and sums.measured_travel < (1 - NOTABLE_SHARE) * sums.travel:
        share = 1 - sums.measured_travel / sums.travel
        yield Finding(
            "load_unavailable", f"{load.name} had no value for {share:.0%} of the travel, where the load is estimated."
        )
    if load and sums.load_agreement < -0.8 * sums.load_agreement_scale:
        yield Finding(
            "load_sign", f"{load.name} mostly opposes the force that the motion needs. Should `invert` be changed?"
        )
    if payload and sums.travel_without_payload > NOTABLE_SHARE * sums.travel:
        yield Finding(
            "payload_unavailable",
            f"{payload.name} had no value for {sums.travel_without_payload / sums.travel:.0%} of the travel, "
            f"where the payload is taken as {axis.payload.mass:g} kg.",
        )
    rated, what, unit = (
        (axis.drive.rated_torque, "RMS torque", "N·m")
        if axis.effort_is_torque
        else (axis.drive.rated_force, "RMS force", "N")
    )
    if sums.covered:
        yield from beyond("motor_overload", what, math.sqrt(sums.effort_squared / sums.covered), rated, unit)


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
