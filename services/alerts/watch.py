"""Reviews and delivers alerts for as long as a server runs."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Self

from axislife.models.errors import AxislifeError
from axislife.services.alerts.outbox import deliver_due
from axislife.services.alerts.receivers import TIMEOUT
from axislife.services.alerts.review import review_alerts
from axislife.streams.fleet import Fleet
from axislife.streams.store import Store

_log = logging.getLogger("axislife")


class AlertWatch:
    """Within its `with` block, reviews and delivers in the background every `every` seconds.

    A review also keeps the status tables fresh. `fleet` may be set anew at any time.
    """

    def __init__(self, store: Store, fleet: Fleet, every: float = 15.0) -> None:
        self.fleet = fleet
        self._store, self._every, self._stop = store, every, threading.Event()
        # Apart, so that a slow receiver delays no review.
        self._threads = [
            threading.Thread(target=self._repeat, args=(job,), name="alerts", daemon=True)
            for job in (self._review, self._deliver)
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join(TIMEOUT)

    def _review(self) -> None:
        review_alerts(self._store, self.fleet, datetime.now(UTC), grace=timedelta(seconds=4 * self._every))

    def _deliver(self) -> None:
        """One route's long backlog is cut into passes, so that the others' new notices get their turn."""
        end = time.monotonic() + max(self._every, TIMEOUT)
        deliver_due(
            self._store,
            self.fleet,
            datetime.now(UTC),
            enough=lambda: self._stop.is_set() or time.monotonic() > end,
        )

    def _repeat(self, job: Callable[[], None]) -> None:
        last_failure = None
        while not self._stop.is_set():
            failure = None
            try:
                job()
            except Exception as error:  # Alerting must outlive any one fault.
                failure = str(error) if isinstance(error, AxislifeError) else f"{error!r:.300}"
                if failure != last_failure:
                    _log.warning(f"Alerts are held up, and will be tried again: {failure}")
            last_failure = failure
            self._stop.wait(self._every)
