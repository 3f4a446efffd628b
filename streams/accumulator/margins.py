"""How far to either side of a silence the sums depend on what might still arrive in it."""

import math
from typing import Any

from axislife.streams.accumulator.compiling import Fields, compiled
from axislife.streams.accumulator.drive import MEMORY
from axislife.streams.accumulator.motion import HOPS_AHEAD, HOPS_BEHIND
from axislife.streams.accumulator.samples import HELD, LOAD, VELOCITY
from axislife.streams.accumulator.setup import Sensing

MAX_MARGIN = 1024
"""Rows on either side."""


def _first_point_from(points: Any, row: int) -> int:
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) // 2
        if points[middle].row < row:
            low = middle + 1
        else:
            high = middle
    return low


def _hop(points: Any, point: int, hops: int) -> int:
    """The point so many hops ahead or behind, or −1 if the samples do not reach that far."""
    for _ in range(abs(hops)):
        if not 0 <= point < len(points):
            return -1
        point = points[point].ahead if hops > 0 else points[point].behind
    return point


def _margin_before(time: Any, values: Any, points: Any, sensing: Sensing, row: int) -> int:
    margin, floor = row - 1, max(row - MAX_MARGIN, 0)
    recent = time[row - 1] - int(sensing.max_gap * 1e9)
    point = _first_point_from(points, row) - 1
    if point >= 0 and points[point].time >= recent:
        final = _hop(points, point, -HOPS_AHEAD)
        margin = min(margin, points[final].row + 1) if final >= 0 else 0
    # A source may send each signal by itself, so one that lags a little is waited for.
    for channel in (VELOCITY, LOAD):
        read = row - 1
        while sensing.mapped[channel] and read >= floor and time[read] >= recent:
            if not math.isnan(values[channel, read]):
                margin = min(margin, read)
                break
            read -= 1
    return max(margin, floor)


def _margin_after(values: Any, points: Any, sensing: Sensing, row: int) -> int:
    point, ceiling = _first_point_from(points, row), min(row + MAX_MARGIN, values.shape[1])
    free = _hop(points, point, HOPS_BEHIND)
    margin = points[free].row + 1 if free >= 0 else ceiling
    # Until a held signal is read again, its value may be one that is still on its way.
    for channel in HELD:
        read = row
        while sensing.mapped[channel] and read < ceiling and math.isnan(values[channel, read]):
            read += 1
        margin = max(margin, read + 1)
    if sensing.mapped[LOAD]:
        margin += 2 * MEMORY
    # The first stroke that is surely seen whole ends at the second reversal.
    reversals, heading, point = 0, 0.0, _first_point_from(points, margin) - 1
    while sensing.depends_on_strokes and reversals < 2 and margin < ceiling:
        point += 1
        if point >= len(points):
            return int(ceiling)
        if abs(points[point].distance) > sensing.deadband:
            reversals += points[point].distance * heading < 0
            heading = points[point].distance
        margin = max(margin, points[point].row + 1)
    return int(min(margin, ceiling))


@compiled
def find_margins(time: Any, values: Any, points: Any, sensing_fields: Fields, margins: Any) -> None:
    """Each line of `margins` starts with the row after a silence, and gets the range of rows that depend on it."""
    sensing = Sensing(*sensing_fields)
    for i in range(len(margins)):
        row = margins[i, 0]
        margins[i, 1] = _margin_before(time, values, points, sensing, row) if row else 0
        margins[i, 2] = _margin_after(values, points, sensing, row) if row < len(time) else row


@compiled
def locate(points: Any, row: int) -> tuple[int, int, int]:
    """The first point from a row on, the first point that it looks back to, and where looking ahead ends."""
    point = _first_point_from(points, row)
    ahead = _hop(points, point, HOPS_AHEAD)
    end = min(points[ahead].row + 1, row + MAX_MARGIN) if ahead >= 0 else row + MAX_MARGIN
    return point, max(_hop(points, point - 1, -HOPS_BEHIND), 0), end
