"""The fused loop: for each row, from readings to travel, from travel to forces, from forces to damage."""

import math
from typing import Any, NamedTuple

from axislife.models.factors import temperature_factor
from axislife.models.mechanics import Table, estimated_drive_force, table_wrench, torque_from_drive_force
from axislife.streams.accumulator.compiling import compiled
from axislife.streams.accumulator.forces import acceleration_at_reading, drive_force, hidden_ramps
from axislife.streams.accumulator.motion import BREAK, BY_POSITION, BY_VELOCITY, neighbour_speeds
from axislife.streams.accumulator.observing import observe_measured_force, observe_motion
from axislife.streams.accumulator.parts import load_parts, turn_stroke
from axislife.streams.accumulator.placing import bucket_at, cover, cover_silence, lay_wear_grid, spread_wear
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.accumulator.samples import LOAD, PAYLOAD, POSITION, REPEATS, TEMPERATURE, VELOCITY
from axislife.streams.accumulator.state import NEVER
from axislife.streams.frame import UNAVAILABLE, UNREADABLE
from axislife.streams.ledger.layout import AXIS

CREEP_SPEED, CREEP_TIME = 0.005, 5 * 10**9
"""A velocity under 5 mm/s is noise once the position has stood still for 5 s."""


class Work(NamedTuple):
    """The arrays that the loop fills."""

    starts: Any
    sums: Any
    grids: Any
    wear: Any
    stroke_damage: Any
    """Per block, in the stroke under way."""
    step_damage: Any
    """Per part, not yet on the wear map."""


def _take_readings(values: Any, row: int, time: int, sensing: Sensing, state: Any, sums: Any) -> None:
    position, load = values[POSITION, row], values[LOAD, row]
    temperature, payload = values[TEMPERATURE, row], values[PAYLOAD, row]
    if not math.isnan(load):
        state.load, state.load_time = load if math.isfinite(load) else math.nan, time
    elif not sensing.on_change and time - state.load_time > sensing.max_gap * 1e9:
        state.load = math.nan
    if math.isfinite(temperature) or temperature == UNAVAILABLE:
        state.temperature = temperature if math.isfinite(temperature) else math.nan
    if math.isfinite(payload) or payload == UNAVAILABLE:
        state.payload = max(payload, 0.0) if math.isfinite(payload) else math.nan
    unreadable = UNREADABLE in (position, values[VELOCITY, row], load, temperature, payload)
    if unreadable or values[REPEATS, row]:
        sums[AXIS.rejected] += values[REPEATS, row] + unreadable
    if math.isfinite(position):
        sums[AXIS.samples] += 1
    sums[AXIS.max_sample_time] = time * 1e-9
    state.time = time


def _note_interruption(points: Any, k: int, state: Any, sums: Any) -> None:
    point = points[k]
    state.stroke_is_whole = 0
    if point.step != BREAK or not k or math.isnan(point.position):
        return
    # A sample that stands alone in time has covered nothing, so what follows it is no gap in the record.
    if state.covered_until != NEVER:
        sums[AXIS.gaps] += 1
        if abs(point.position - state.still_position) > 0.001:
            sums[AXIS.hidden_motion_time] += (
                point.time - max(state.covered_until, points[k - 1].time)
            ) * 1e-9
    state.still_position = point.position


def _distance(point: Any, deadband: float, state: Any) -> float:
    """The step's signed distance, unless it is only the noise of a velocity signal at standstill."""
    if not abs(point.position - state.still_position) <= deadband:
        state.still_position, state.still_since = point.position, point.time
    elif (
        point.step == BY_VELOCITY
        and abs(point.speed) < CREEP_SPEED
        and point.time - state.still_since > CREEP_TIME
    ):
        return 0.0
    return float(point.distance)


def _travel(distance: float, deadband: float, state: Any) -> tuple[float, bool]:
    """Travel beyond the furthest point so far, and whether a new stroke begins.

    A retreat counts once it is longer than the deadband, and then it counts in full.
    """
    state.slack += distance
    advance = state.slack * state.heading
    if advance <= 0 and abs(state.slack) <= deadband:
        return 0.0, False
    travel, state.heading, state.slack = abs(state.slack), math.copysign(1.0, state.slack), 0.0
    return travel, advance <= 0


def _share_and_forces(
    phase: int,
    up: float,
    down: float,
    sensing: Sensing,
    table: Table,
    state: Any,
    payload: float,
    drive: float,
) -> tuple[float, float, float]:
    """One phase of a step whose ramps are put back: its share of the travel, acceleration and drive force."""
    measured = not math.isnan(state.load)
    if phase == 0:
        load = state.load
        # A reading that fell on a ramp must not also stand for the steady rest of the step.
        if up + down > 0.05 and abs(state.step_load) < abs(load):
            load = state.step_load
        return 1 - up - down, 0.0, drive_force(sensing, table, load, payload, 0.0, state.heading)
    acceleration = sensing.usual_acceleration * (state.heading if phase == 1 else -state.heading)
    estimate = estimated_drive_force(table, payload, acceleration, state.heading)
    return (
        up if phase == 1 else down,
        acceleration,
        drive if measured and abs(drive) > abs(estimate) else estimate,
    )


@compiled
def accumulate(
    time: Any,
    values: Any,
    rows: tuple[int, int],
    points: Any,
    span: tuple[int, int],
    sensing: Sensing,
    table: Table,
    laws: Any,
    blocks: Any,
    states: Any,
    work: Work,
) -> int:
    """Adds a range of rows, whose points are the given span, to `work`. Returns the number of buckets."""
    state, k, used, gridded = states[0], span[0], 0, -1
    at_rest = (-1, 0.0, 0.0)
    for row in range(rows[0], rows[1]):
        now = time[row]
        is_point = k < span[1] and points[k].row == row
        holding = sensing.on_change and k > 0 and not math.isnan(points[k - 1].position)
        if holding and now - state.time <= sensing.longest_step * 1e9:
            used = cover_silence(work, used, state.time, now, state)
        used = bucket_at(work, used, now)
        bucket, sums = used - 1, work.sums[used - 1]
        if is_point and points[k].step != BREAK and not sensing.on_change:
            cover(work, bucket, points[k - 1].time, now, state)
        _take_readings(values, row, now, sensing, state, sums)
        payload = sensing.usual_payload if math.isnan(state.payload) else state.payload

        travel = speed = up = down = 0.0
        restored = steady = False
        if is_point:
            point = points[k]
            state.moving_until = NEVER
            if point.jumped:
                sums[AXIS.jumps] += 1
            if point.step < BY_POSITION:
                _note_interruption(points, k, state, sums)
            else:
                travel, turned = _travel(_distance(point, sensing.deadband, state), sensing.deadband, state)
                if turned:
                    turn_stroke(laws, state.stroke if state.stroke_is_whole else math.nan, sums, work)
                    sums[AXIS.strokes] += 1
                    state.stroke_is_whole, state.stroke = state.stroke > 0, 0.0
                if point.step == BY_VELOCITY and not point.jumped:
                    sums[AXIS.position_travel] += abs(point.position - points[k - 1].position)
                    sums[AXIS.velocity_travel] += travel
            if travel:
                speed = abs(point.speed)
                before, after = neighbour_speeds(points, k, len(points), sensing)
                observe_motion(sums, sensing, point, state, travel, before, after)
                restored, up, down = hidden_ramps(sensing, point, before, after)
                steady = max(abs(before - point.speed), abs(after - point.speed)) < 0.1 * speed
                state.stroke += travel
                state.direction, state.acceleration = state.heading, point.acceleration
                state.moving_until = now + int(2e9 * min(point.duration, sensing.max_gap))
                if k + 1 < len(points) and points[k + 1].run == point.run:
                    following = points[k + 1].acceleration
                    state.acceleration = acceleration_at_reading(
                        sensing, table, state.load, payload, state.heading, point.acceleration, following
                    )
            k += 1
        if now > state.moving_until:
            state.direction = state.acceleration = 0.0

        drive = drive_force(sensing, table, state.load, payload, state.acceleration, state.direction)
        if math.isnan(state.load):
            if is_point:
                effort = drive
                if sensing.effort_is_torque:
                    effort = torque_from_drive_force(table, drive, state.acceleration, state.direction)
                sums[AXIS.effort_squared] += effort**2 * points[k - 1].duration
        elif travel:
            observe_measured_force(sums, sensing, table, points[k - 1], payload, travel, drive, steady)
        if not state.direction:
            if at_rest == (bucket, drive, payload):
                continue  # Nothing moves, and the peaks have seen this load.
            at_rest = (bucket, drive, payload)

        ft = 1.0 if math.isnan(state.temperature) else temperature_factor(state.temperature)
        for phase in range(3 if restored else 1):
            share, acceleration, force = 1.0, state.acceleration, drive
            if restored:
                share, acceleration, force = _share_and_forces(
                    phase, up, down, sensing, table, state, payload, drive
                )
            if share > 1e-9:
                wrench = table_wrench(table, payload, acceleration, state.direction, force)
                load_parts(laws, blocks, wrench, share * travel, speed, ft, sums, work)
        if travel:
            sums[AXIS.restored_travel] += (up + down) * travel
            state.step_load = state.load
            if gridded != bucket:
                lay_wear_grid(work, bucket, points, k - 1, span[1])
                gridded = bucket
            target = points[k - 1].position
            spread_wear(work, bucket, target if points[k - 1].jumped else points[k - 2].position, target)
    return used
