"""Warnings about an axis as a whole: weak data under its figures, and an overworked motor."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, datetime

from axislife.models.axis import Axis
from axislife.models.duty import LEAST_RECORD, RECENT_WEEKS, WEEK, Duty, instant
from axislife.models.findings import Finding, figure, timespan
from axislife.models.kinds.component import beyond
from axislife.models.units import DAY, HOUR
from axislife.models.usage import AxisSums, smoothing_time

DATA_CODES = frozenset(
    {
        *("undersampled", "gaps", "position_jumps", "unknown_history", "implausible_position", "noisy_position"),
        *("load_sign", "load_unavailable", "payload_unavailable", "no_data", "part_differs", "late_reading"),
        *("settings_changed", "too_late", "clock_step", "clock_offset", "coarse_time", "rejected_readings"),
        *("scale_mismatch", "implausible_load", "counting", "load_stuck", "prior_doubtful"),
    }
)
"""Codes that tell of weak data. All others tell of a limit that was passed."""
DOUBTFUL_CODES = frozenset(
    {
        *("clock_step", "coarse_time", "implausible_position", "noisy_position", "scale_mismatch"),
        *("implausible_load", "rejected_readings"),
    }
)
"""Those among them under which a load may be the data's invention."""

# The thresholds are ours.
NOTABLE_SHARE = 0.2
GAP_SHARE, STUCK_SHARE = 0.01, 0.05
LEAST_UNSEEN_DAYS = 2
OPPOSED_SHARE = 0.35
SCALE_TOLERANCE, LEAST_STEADY_TRAVEL = 1.2, 0.05
SMALLEST_RANGE, LARGEST_RANGE = 0.0025, 100.0


def axis_findings(axis: Axis, whole: AxisSums, duty: Duty, hours_per_day: float, as_of: datetime) -> Iterator[Finding]:
    recent = duty.recent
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
    yield from _scale_findings(axis, recent)
    yield from _sampling_findings(axis, recent)
    yield from _outage_findings(recent, duty.unseen_days())
    yield from _gap_findings(recent, hours_per_day)
    yield from _wrapping_findings(axis, recent)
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
    signals = axis.signals
    question = f"Is {signal.name} really in {signal.unit}?"
    if sums.jumps > 0.05 * sums.samples + 2 and not (sums.velocity_travel or sums.steady_velocity_travel):
        yield Finding(
            "implausible_position", f"Many steps are faster than the axis can be. {question} Does it need `wraps`?"
        )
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
            f"It must be positive while {signal.name} rises, and negative while it falls. "
            "If it has no sign, give it `signed: false`.",
        )
    if jumps := round(sums.jumps):
        feed = (
            f" If {signals.velocity.name} leaves out the rapids, do not map it."
            if signals.velocity and not signals.velocity.signed
            else ""
        )
        effect = "Travel is taken from the velocity" if sums.velocity_travel else "They add no travel and no load"
        yield Finding(
            "position_jumps",
            f"The position jumped {_times(jumps)}, as at a tool or work offset, homing or a rollover. {effect}. "
            "Map the machine's own coordinates if you can; a counter that rolls over needs `wraps`." + feed,
        )


def _scale_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    position, velocity = axis.signals.position, axis.signals.velocity
    if sums.max_rescaling > 0:
        yield Finding(
            "scale_mismatch",
            f"The scale of {position.name} changed by a factor of {figure(sums.max_rescaling)} at "
            f"{instant(sums.max_rescaling_time):%Y-%m-%d %H:%M:%S} UTC, as when a controller is switched "
            f"to another unit. What is not in {position.unit} is counted wrongly: `forget` it, "
            "and ingest it with its own `unit`.",
        )
    if velocity and sums.steady_velocity_travel > LEAST_STEADY_TRAVEL and sums.steady_position_travel > 0:
        ratio = sums.steady_position_travel / sums.steady_velocity_travel
        if not 1 / SCALE_TOLERANCE < ratio < SCALE_TOLERANCE:
            remedy = (
                f"If it is a diameter, give it `scale: {position.scale / 2:g}`."
                if 1.8 < ratio < 2.2
                else "Check the `unit` and `scale` of both, and that the velocity is this axis's own."
            )
            yield Finding(
                "scale_mismatch",
                f"{position.name} moves {figure(ratio)} times as fast as {velocity.name} says. {remedy}",
            )


def _wrapping_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    """A negative 16-bit number that is read as unsigned comes out just under 65,536, and for more than a moment."""
    load, top = axis.signals.load, sums.max_load_reading
    if not load or load.wraps or not 0 <= sums.min_load_reading <= top or not sums.covered:
        return
    scale, is_torque = axis.load_conversion
    if math.sqrt(max(sums.effort_squared, 0.0) / sums.covered) < 0.1 * top * abs(scale):
        return
    force = top * abs(scale) * (2 * math.pi * axis.drive.ratio / axis.lead if is_torque else 1.0)
    capacities = [part.static_capacity or math.inf for part in axis.components if part.loaded_by == "drive"]
    is_implausible = force > min(capacities, default=math.inf) or (
        load.measures == "share" and top * abs(load.to_si[0]) > 4
    )
    for span in (65536, 6553.6, 655.36, 65.536) if is_implausible else (65536,):
        if 0.75 * span < top < span:
            yield Finding(
                "implausible_load",
                f"{load.name} reaches {top:g} and is never negative, like a negative integer that was read "
                f"as unsigned. If so, give it `wraps: {span:g} {load.unit}`.",
            )


def _disagree(by_position: float, by_velocity: float) -> bool:
    """Offsets and coarse rounding add to the position's sum, so it is allowed more room upward."""
    return max(by_position, by_velocity) > 0.01 and not by_velocity / 3 <= by_position <= by_velocity * 15


def _sampling_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    is_slow = sums.slow_travel > NOTABLE_SHARE * sums.travel
    is_noisy = sums.rough_travel > NOTABLE_SHARE * sums.travel / 2
    # Slow data zigzags of itself, but only blips, of a coarse position or of its stamps, weigh more than all travel.
    is_swamped = sums.rough_travel > sums.travel and not axis.signals.load
    if sums.ramp_size < sums.ramp_coarseness and not (is_swamped if is_slow else is_noisy or axis.signals.load):
        remedy = (
            "They were put back from `acceleration`, but short moves can still be missed."
            if sums.restored_travel
            else "Life is likely overstated: sample faster, or give the axis's `acceleration`."
        )
        yield Finding("undersampled", f"The data is too slow to show the ramps, which do much of the damage. {remedy}")
    elif _are_ramps_smoothed_away(axis, sums):
        yield Finding(
            "undersampled",
            f"With a `deadband` of {figure(axis.deadband * 1000)} mm, ramps of under "
            f"{timespan(4 * smoothing_time(axis.deadband))} are smoothed away, and this axis has such. Life may be "
            "overstated: map the velocity, the acceleration or the load, or lower `deadband`.",
        )
    elif is_noisy:
        yield Finding(
            "noisy_position",
            "The motion zigzags from sample to sample, which invents load and understates life. "
            "Check the time stamps, record the position with more decimals, or map the velocity. Raising `deadband` "
            "to the position's resolution helps too, but hides short ramps.",
        )


def _are_ramps_smoothed_away(axis: Axis, sums: AxisSums) -> bool:
    signals, window = axis.signals, smoothing_time(axis.deadband)
    is_told_otherwise = signals.load or signals.acceleration or sums.velocity_travel
    return not is_told_otherwise and window > 0.01 and 0.02 < sums.max_speed < 4 * window * sums.max_slope


def _outage_findings(sums: AxisSums, unseen: Mapping[date, float]) -> Iterator[Finding]:
    if len(unseen) >= LEAST_UNSEEN_DAYS:
        metres = sum(unseen.values())
        yield Finding(
            "gaps",
            f"From {min(unseen)} to {max(unseen)} (UTC), {len(unseen)} days on which it usually runs have no readings, "
            f"and count as standstill. If it ran, about {figure(metres / 1000)} km are not counted and its pace is "
            f"{metres / sums.travel:.0%} higher, so its dates are too late. Ingest that time if it was recorded.",
        )


def _gap_findings(sums: AxisSums, hours_per_day: float) -> Iterator[Finding]:
    elapsed = sums.max_time - sums.min_time
    missing = elapsed - sums.covered
    # Over a working week, nights and weekends explain the silence of a machine that is not planned to run always.
    planned = elapsed / DAY * hours_per_day * HOUR
    as_planned = elapsed >= LEAST_RECORD and hours_per_day < 24 and sums.covered >= planned / 2
    lost = sums.hidden_motion_time if as_planned else missing
    if (gaps := round(sums.gaps)) and lost > GAP_SHARE * sums.covered:
        yield Finding(
            "gaps",
            f"Since {instant(sums.min_time):%Y-%m-%d} the data breaks off {_times(gaps)}, for {timespan(missing)} in "
            f"all, against {timespan(sums.covered)} covered. Whatever ran meanwhile is not counted.",
        )


def _load_findings(axis: Axis, sums: AxisSums) -> Iterator[Finding]:
    load, payload = axis.signals.load, axis.signals.payload
    if load and sums.measured_travel < (1 - NOTABLE_SHARE) * sums.travel:
        share = 1 - sums.measured_travel / sums.travel
        yield Finding(
            "load_unavailable",
            f"{load.name} had no value for {share:.0%} of the travel, where the load is estimated. Mend its source or, "
            "if you mapped it only afterwards, ingest those recordings again.",
        )
    if load and not axis.load_missing and sums.stuck_load_travel > STUCK_SHARE * sums.travel:
        yield Finding(
            "load_stuck",
            f"{load.name} does not change, while the motion needs over twice that force for "
            f"{sums.stuck_load_travel / sums.travel:.0%} of the travel. Life is overstated: mend the signal, or "
            "leave it out and run `restate`.",
        )
    if load and sums.load_agreement < -0.8 * sums.load_agreement_scale:
        remedy = "Should `invert` be changed?"
        if axis.mounting == "vertical":
            remedy += " If the position counts downward, change that too, with `scale: -1`."
        yield Finding("load_sign", f"{load.name} mostly opposes the force that the motion needs. {remedy}")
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
