"""Keeps the sums and the status tables fresh beside a stream, within a share of the processor."""

import random
import time
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta

from axislife.streams.background import Repeating
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import AXES_AT_ONCE, select_axes
from axislife.streams.status.tables import drop_departed, outdated, refresh
from axislife.streams.store import Store

LEAST_GRACE, MOST_GRACE, OTHERS_GRACE = timedelta(seconds=15), timedelta(minutes=1), timedelta(minutes=15)
"""How long a row may lag its data. Another process's machines are left to it, unless it has gone."""
GRACE_PER_AXIS = timedelta(seconds=0.2)
AXES_IN_A_SLICE = 48
REST_PER_WORK = 0.1


class Refresher(Repeating):
    when_it_fails = "The status tables cannot be refreshed for now"

    def __init__(self, store: Store, fleet: Callable[[], Fleet]) -> None:
        super().__init__()
        self._store, self._fleet = store, fleet
        self._known: Fleet | None = None
        self._own: set[str] = set()

    def note(self, machines: Iterable[str]) -> None:
        """This process has data of these machines."""
        self._own.update(machines)

    def step(self) -> None:
        began, fleet = time.monotonic(), self._fleet()
        if fleet is not self._known:
            drop_departed(self._store, fleet)
            self._own.update(fleet.by_id if self._known else ())
            self._known = fleet
        axes, now = select_axes(fleet), datetime.now(UTC)
        own = [axis for axis in axes if axis[0].id in self._own]
        due = outdated(self._store, own, now, min(max(len(own) * GRACE_PER_AXIS, LEAST_GRACE), MOST_GRACE))
        others = outdated(self._store, [axis for axis in axes if axis[0].id not in self._own], now, OTHERS_GRACE)
        due += random.sample(others, len(others))  # So that several workers do not start on the same ones.
        for first in range(0, len(due) + 1, AXES_IN_A_SLICE):
            refresh(
                self._store, due[first : first + AXES_IN_A_SLICE], datetime.now(UTC), of_many=len(axes) > AXES_AT_ONCE
            )
            if self.stopping.wait(REST_PER_WORK * (time.monotonic() - began)) or self._fleet() is not fleet:
                return
            began = time.monotonic()
