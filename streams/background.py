"""A job that repeats in a thread, and outlives any one fault."""

import logging
import threading
import time
from typing import Self

from axislife.models.errors import AxislifeError


class Repeating:
    """Within its `with` block, calls `step` every so many seconds. A lasting fault is told once."""

    every = 2.0
    first_wait: float | None = None
    when_it_fails = ""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.failure: str | None = None
        """Why the last step failed, if it did."""
        self.failing_since = 0.0
        self._thread = threading.Thread(target=self._repeat, name=type(self).__name__, daemon=True)

    def step(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stopping.set()
        self._thread.join(5)

    def _repeat(self) -> None:
        wait = self.every if self.first_wait is None else self.first_wait
        while not self.stopping.wait(wait):
            failure, wait = None, self.every
            try:
                self.step()
            except Exception as error:
                failure = str(error) if isinstance(error, AxislifeError) else f"{error!r:.300}"
                if not self.failure:
                    self.failing_since = time.monotonic()
                if failure != self.failure:
                    logging.getLogger("axislife").warning(f"{self.when_it_fails}: {failure}")
            self.failure = failure
