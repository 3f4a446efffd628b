"""A worker's Prometheus metrics."""

from collections.abc import Iterator

import numpy as np
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram
from prometheus_client.core import HistogramMetricFamily
from prometheus_client.registry import Collector

from axislife.streams.frame import Floats


class Delays(Collector):
    """A histogram that takes a whole batch at once. The library's own would cost as much as reading the messages."""

    BOUNDS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 10.0, 30.0, 300.0)

    def __init__(self) -> None:
        self._counts, self._sum = np.zeros(len(self.BOUNDS) + 1, np.int64), 0.0

    def observe(self, seconds: Floats) -> None:
        self._counts = self._counts + np.bincount(np.searchsorted(self.BOUNDS, seconds), minlength=len(self._counts))
        self._sum += float(seconds.sum())

    def collect(self) -> Iterator[HistogramMetricFamily]:
        buckets = list(zip([*map(str, self.BOUNDS), "+Inf"], np.cumsum(self._counts).tolist(), strict=True))
        what = "From a message's Kafka time stamp to its commit"
        yield HistogramMetricFamily("axislife_delay_seconds", what, buckets, self._sum)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self.messages = Counter("axislife_messages", "Messages acknowledged", registry=registry)
        self.samples = Counter("axislife_samples", "Samples of an axis, counted", registry=registry)
        self.repeats = Counter("axislife_repeated_samples", "Samples that were counted before", registry=registry)
        self.too_late = Counter("axislife_too_late_samples", "Samples for time that is sealed", registry=registry)
        self.rejects = Counter("axislife_rejects", "Rows and readings set aside", registry=registry)
        self.dead_letters = Counter("axislife_dead_letters", "Messages set aside", registry=registry)
        self.expired = Counter("axislife_expired_messages", "Messages that Kafka dropped unread", registry=registry)
        self.retries = Counter("axislife_retries", "Commits tried again after an outage", registry=registry)
        self.lag = Gauge("axislife_lag_messages", "Messages not yet in the store", registry=registry)
        self.partitions = Gauge("axislife_partitions", "Partitions of this worker", registry=registry)
        self.commit_time = Histogram("axislife_commit_seconds", "Time to count one batch", registry=registry)
        self.delay = Delays()
        registry.register(self.delay)
