"""Keeps the sums and the status tables fresh beside a stream, within a share of the processor."""

import math
import random
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from axislife.streams.background import Repeating
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import AXES_AT_ONCE, Located, select_axes
from axislife.streams.status.tables import drop_departed, outdated, refresh
from axislife.streams.store import Store

LEAST_GRACE, MOST_GRACE, OTHERS_GRACE = timedelta(seconds=15), timedelta(minutes=1), timedelta(minutes=15)
"""How long a row may lag its data. Another process's machines are left to it, unless it has gone."""
GRACE_PER_AXIS = timedelta(seconds=0.2)
AXES_IN_A_SLICE, SLICES_FOR_THREADS, THREADS = 48, 8, 3
RANGES_IN_A_ROUND, LEAST_RANGES = 1500, 100
"""An axis's ranges take about twice as long as its figures. They get what a round's figures leave of its time."""
REST_PER_WORK = 0.1


class Refresher(Repeating):
    when_it_fails = "The status tables cannot be refreshed for now"

    def __init__(self, store: Store, fleet: Callable[[], Fleet], rest: float = REST_PER_WORK) -> None:
        super().__init__()
        self._store, self._fleet, self._rest = store, fleet, rest
        self._known: Fleet | None = None
        self._own: set[str] = set()
        self._last_step, self._gives_way_until = time.monotonic(), 0.0

    def note(self, machines: Iterable[str], is_backlog: bool = False) -> None:
        """This process has data of these machines. While it stores a backlog, it refreshes only once a minute."""
        self._own.update(machines)
        if is_backlog:
            self._gives_way_until = min(time.monotonic() + self.every, self._last_step + MOST_GRACE.total_seconds())

    def step(self) -> None:
        began, fleet = time.monotonic(), self._fleet()
        if began < self._gives_way_until:
            return
        self._last_step = began
        if fleet is not self._known:
            drop_departed(self._store, fleet)
            self._own.update(fleet.by_id if self._known else ())
            self._known = fleet
        axes, now = select_axes(fleet), datetime.now(UTC)
        own = [axis for axis in axes if axis[0].id in self._own]
        due = outdated(self._store, own, now, min(max(len(own) * GRACE_PER_AXIS, LEAST_GRACE), MOST_GRACE))
        others = outdated(self._store, [axis for axis in axes if axis[0].id not in self._own], now, OTHERS_GRACE)
        due += random.sample(others, len(others))  # So that several workers do not start on the same ones.
        busy = max(len(own), len(due), 1)
        share = math.ceil(max(RANGES_IN_A_ROUND - busy // 2, LEAST_RANGES) * AXES_IN_A_SLICE / busy)
        slices = deque(due[first : first + AXES_IN_A_SLICE] for first in range(0, len(due), AXES_IN_A_SLICE))
        self.stopping.wait(self._rest * (time.monotonic() - began))
        most_ranges = share if len(axes) > AXES_AT_ONCE else None
        if len(slices) < SLICES_FOR_THREADS or self._store.engine.dialect.name != "postgresql":
            self._work_through(slices, fleet, most_ranges)
            return
        # While one waits for the database, or counts, another has the interpreter.
        with ThreadPoolExecutor(THREADS) as pool:
            for thread in [pool.submit(self._work_through, slices, fleet, most_ranges) for _ in range(THREADS)]:
                thread.result()

    def _work_through(self, slices: deque[list[Located]], fleet: Fleet, most_ranges: int | None) -> None:
        while not self.stopping.is_set() and self._fleet() is fleet:
            try:
                began, axes = time.monotonic(), slices.popleft()
            except IndexError:
                return
            refresh(self._store, axes, datetime.now(UTC), most_ranges=most_ranges)
            self.stopping.wait(self._rest * (time.monotonic() - began))
