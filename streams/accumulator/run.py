"""A pass of the accumulator over some samples, which can stop at any row and be taken up again from there."""

from bisect import bisect_left
from functools import cache

import numpy as np

from axislife.streams.accumulator.compiling import announce_first_run
from axislife.streams.accumulator.loop import Work, accumulate
from axislife.streams.accumulator.motion import HOPS_BEHIND, POINT, trace
from axislife.streams.accumulator.rig import Rig
from axislife.streams.accumulator.samples import Samples
from axislife.streams.accumulator.state import FRESH_STATE, NO_PAST, STATE, Edge
from axislife.streams.ledger.buckets import BUCKET, WEAR_BINS, bucket_of
from axislife.streams.ledger.tally import Tally
from axislife.streams.ledger.wear import WearMap


class Run:
    def __init__(self, rig: Rig, samples: Samples, edge: Edge = NO_PAST) -> None:
        _announce()
        self.rig = rig
        self.time = np.require(samples.time, requirements="CW")
        self.values = np.require(samples.values, requirements="CW")
        self.row = 0
        """The next row to be counted."""
        known = len(edge.points)
        points = np.empty(known + samples.size, POINT)
        if known:
            points["time"][:known], points["position"][:known], points["velocity"][:known] = zip(
                *edge.points, strict=True
            )
            points["row"][:known] = -1
        self.points = points[: trace(self.time, self.values, rig.sensing, points, known)]
        self._state = np.array(
            [tuple(edge.state.get(name, fresh) for name, fresh in FRESH_STATE.items())], STATE
        )
        same_blocks = len(edge.stroke_damage) == len(rig.blocks)
        self._stroke_damage = np.array(edge.stroke_damage) if same_blocks else np.zeros(len(rig.blocks))

    def first_point_from(self, row: int) -> int:
        """The index of the first point at or after this row."""
        # Not numpy's search, which would first copy the column out of the records.
        return bisect_left(self.points["row"], row)

    def count_until(self, stop: int) -> list[Tally]:
        """The sums of the rows from where the run stands up to, and not including, `stop`."""
        if stop <= self.row:
            return []
        rig, room = self.rig, self._room_for(stop)
        work = Work(
            starts=np.empty(room, np.int64),
            sums=np.repeat(rig.layout.blank[None], room, axis=0),
            grids=np.zeros((room, 2), np.int64),
            wear=np.zeros((room, len(rig.laws), WEAR_BINS)),
            stroke_damage=self._stroke_damage,
            step_damage=np.zeros(len(rig.laws)),
        )
        rows, span = (self.row, stop), (self.first_point_from(self.row), self.first_point_from(stop))
        used = accumulate(
            self.time,
            self.values,
            rows,
            self.points,
            span,
            rig.sensing,
            rig.table,
            rig.laws,
            rig.blocks,
            self._state,
            work,
        )
        self.row = stop
        return [
            Tally(start, rig.layout, work.sums[i], WearMap(width, first, work.wear[i]) if width else None)
            for i, (start, (width, first)) in enumerate(
                zip(work.starts[:used].tolist(), work.grids.tolist(), strict=False)
            )
        ]

    def skip_until(self, stop: int, counted_until: int) -> None:
        """Runs over rows that are counted already, only to know the state after them."""
        self.count_until(stop)
        self._state["time"] = counted_until

    def edge(self) -> Edge:
        """The edge at which the run stands."""
        stop = self.first_point_from(self.row)
        first = max(self.hop(stop - 1, -HOPS_BEHIND), 0)
        earlier = self.points[first:stop]
        points = zip(
            earlier["time"].tolist(), earlier["position"].tolist(), earlier["velocity"].tolist(), strict=True
        )
        return Edge(
            list(points),
            dict(zip(FRESH_STATE, self._state.item(), strict=True)),
            self._stroke_damage.tolist(),
        )

    def hop(self, point: int, hops: int) -> int:
        """The point so many hops ahead or behind, or −1 if the samples do not reach that far."""
        links = self.points["ahead" if hops > 0 else "behind"]
        for _ in range(abs(hops)):
            point = links.item(point) if 0 <= point < len(links) else -1
        return point

    def _room_for(self, stop: int) -> int:
        """No fewer buckets than these rows can touch."""
        first, last = self.time.item(self.row), self.time.item(stop - 1)
        bridged = int(self.rig.sensing.longest_step * 1e9) if self.rig.sensing.on_change else 0
        since = max(self._state["time"].item(), first - bridged)
        if last - since < 64 * BUCKET:
            return (bucket_of(last) - bucket_of(since)) // BUCKET + 1
        advances = np.diff(bucket_of(self.time[self.row : stop]), prepend=bucket_of(since)) // BUCKET
        return int(np.minimum(advances, bridged // BUCKET + 1).sum()) + 1


@cache
def _announce() -> None:
    announce_first_run(accumulate)
