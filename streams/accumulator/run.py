"""A pass of the accumulator over some samples, which can stop at any row and be taken up again from there."""

import threading
from functools import cache
from typing import Any

import numpy as np

from axislife.streams.accumulator.loop import accumulate
from axislife.streams.accumulator.margins import find_margins, locate
from axislife.streams.accumulator.motion import trace
from axislife.streams.accumulator.samples import Samples, plain
from axislife.streams.accumulator.setup import Records, Setup
from axislife.streams.accumulator.state import NO_PAST, POINT, Edge
from axislife.streams.accumulator.steps import QUEUE, QUEUE_LENGTH
from axislife.streams.sums.buckets import BUCKET, WEAR_BINS, bucket_of
from axislife.streams.sums.totals import Subtotal
from axislife.streams.sums.wear import WearMap


def _aligned(count: int, dtype: np.dtype[Any]) -> Records:
    """An empty array that begins with a line of the processor's cache, as SIMD is fastest on."""
    memory = np.empty(count * dtype.itemsize + 64, np.uint8)
    return np.frombuffer(memory, dtype, count, offset=-memory.ctypes.data % 64)


class _Scratch(threading.local):
    """Asking the system for this much memory anew would take longer than a thousand samples do."""

    def __init__(self) -> None:
        self.arrays = cache(lambda parts: (_aligned(1, QUEUE), _aligned(parts, np.dtype(("f8", QUEUE_LENGTH)))))


_scratch = _Scratch()


def _copy_of(records: Records) -> Records:
    """numpy's own copy goes field by field, at ten times the cost."""
    return np.frombuffer(bytearray(records.tobytes()), records.dtype)


class Run:
    def __init__(self, setup: Setup, samples: Samples, edge: Edge = NO_PAST) -> None:
        self.setup = setup
        self.time, self._values = plain(samples.time), plain(samples.values)
        # np.empty is slower with a dtype of many fields.
        points = np.frombuffer(np.empty((len(edge.points) + samples.size) * POINT.itemsize, np.uint8), POINT)
        self.points = points[: trace(self.time, self._values, tuple(setup.sensing), edge.points, points)]
        self._row, self._point, self._look_back = 0, len(edge.points), 0
        self.look_ahead = 0
        """Where the rows end that the steps counted so far have looked at."""
        self._state = _copy_of(edge.state)
        same_blocks = len(edge.stroke_damage) == len(setup.blocks)
        self._stroke_damage = edge.stroke_damage.copy() if same_blocks else np.zeros(len(setup.blocks))

    def count_until(self, stop: int) -> list[Subtotal]:
        """The sums of the rows from where the run stands up to, and not including, `stop`."""
        if stop <= self._row:
            return []
        setup, room = self.setup, self._room_for(stop)
        places = np.empty((room, 3), np.int64)
        sums, wear = np.empty((room, len(setup.layout.blank))), np.empty((room, len(setup.laws), WEAR_BINS))
        work = (
            places,
            sums,
            wear,
            setup.layout.blank,
            *_scratch.arrays(len(setup.laws)),
            self._stroke_damage,
        )  # A `Work`.
        rows, first_point = (self._row, stop), self._point
        self._row = stop
        self._point, self._look_back, self.look_ahead = locate(self.points, stop)
        span = first_point, self._point
        used = accumulate(self.time, self._values, rows, self.points, span, *setup.constants, self._state, work)
        return [
            Subtotal(start, setup.layout, sums[i], WearMap(width, first, wear[i]) if width else None)
            for i, (start, width, first) in enumerate(places[:used].tolist())
        ]

    def skip_until(self, stop: int, counted_until: int) -> None:
        """Runs over rows that are counted already, only to know the state after them."""
        self.count_until(stop)
        self._state["time"] = counted_until

    def edge(self) -> Edge:
        """The edge at which the run stands."""
        points = _copy_of(self.points[self._look_back : self._point])
        return Edge(points, _copy_of(self._state), self._stroke_damage.copy())

    def margins(self, rows: list[int]) -> list[list[int]]:
        """For a silence before each of these rows, the range of rows whose sums depend on it."""
        margins = np.empty((len(rows), 3), np.int64)
        margins[:, 0] = rows
        find_margins(self.time, self._values, self.points, tuple(self.setup.sensing), margins)
        return list(margins[:, 1:].tolist())

    def _room_for(self, stop: int) -> int:
        """No fewer buckets than these rows can touch."""
        first, last = self.time.item(self._row), self.time.item(stop - 1)
        since, bridged = first, 0
        if self.setup.sensing.on_change:
            bridged = int(self.setup.sensing.longest_step * 1e9)
            since = min(max(self._state["time"].item(), first - bridged), first)
        if last - since < 1024 * BUCKET:
            return int(last - since) // BUCKET + 2
        advances = np.diff(bucket_of(self.time[self._row : stop]), prepend=bucket_of(since)) // BUCKET
        return int(np.minimum(advances, bridged // BUCKET + 1).sum()) + 1
