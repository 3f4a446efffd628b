"""Reviews and delivers alerts for as long as a server runs."""

import time
from collections.abc import Callable, Container
from datetime import UTC, datetime, timedelta

from axislife.services.maintenance.alerts.outbox import deliver_due
from axislife.services.maintenance.alerts.review import review_alerts
from axislife.streams.background import Repeating
from axislife.streams.fleet import Fleet
from axislife.streams.store import Store

GRACE = timedelta(minutes=1)
"""How long a status row may lag its data."""


class _AlertJob(Repeating):
    every = 15.0
    first_wait = 0.0
    when_it_fails = "Alerts are held up, and will be tried again"

    def __init__(self, store: Store, fleet: Callable[[], Fleet]) -> None:
        super().__init__()
        self._store, self._fleet = store, fleet


class Reviewing(_AlertJob):
    """It also keeps the status tables fresh."""

    def __init__(self, store: Store, fleet: Callable[[], Fleet], own: Callable[[], Container[str]]) -> None:
        super().__init__(store, fleet)
        self._own = own

    def step(self) -> None:
        review_alerts(self._store, self._fleet(), datetime.now(UTC), grace=GRACE, own=self._own())


class Delivering(_AlertJob):
    """Apart from the review, so that a slow receiver delays none."""

    def step(self) -> None:
        # One route's long backlog is cut into passes, so that the others' new notices get their turn.
        end = time.monotonic() + self.every
        deliver_due(
            self._store,
            self._fleet(),
            datetime.now(UTC),
            enough=lambda: self.stopping.is_set() or time.monotonic() > end,
        )
