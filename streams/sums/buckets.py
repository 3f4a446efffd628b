"""The grids on which sums are kept. Times are nanoseconds since 1970.

A bucket holds the instants after its start, up to and including its end, as a step belongs to its last sample.
"""

import math
from typing import TypeVar

from axislife.streams.frame import Times
from axislife.streams.instants import SECOND

BUCKET = 300 * SECOND
HOUR = 3600 * SECOND
DAY = 24 * HOUR
ROLLUP_WIDTHS = (HOUR, DAY, 32 * DAY)

BEGINNING, END = -(2**62), 2**63 - 1
"""Before and after every time that a sample can have."""

WEAR_BINS = 64

Instants = TypeVar("Instants", int, Times)


def bucket_of(time: Instants) -> Instants:
    """The start of the bucket that holds this instant."""
    return (time - 1) // BUCKET * BUCKET


def round_down(time: int, width: int) -> int:
    return time // width * width


def round_up(time: int, width: int) -> int:
    return -(-time // width) * width


def wear_grid(low: float, high: float) -> tuple[int, int]:
    """The bin width in mm, and the index of the first bin, of the finest grid that holds these positions.

    Widths are powers of two and bins start at their multiples, so that any two maps can be added exactly.
    """
    width = 1
    while math.floor(high * 1000 / width) - math.floor(low * 1000 / width) >= WEAR_BINS:
        width *= 2
    return width, math.floor(low * 1000 / width)


def within_reach(time: int) -> int:
    """The nearest time that can be rounded and stored."""
    return min(max(time, BEGINNING // 2), END // 10 * 9)
