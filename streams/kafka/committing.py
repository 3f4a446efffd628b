"""The order of durability: first the store, then the dead letters, and only then may a batch be acknowledged."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from axislife.models.errors import AxislifeError, BadRecord
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame
from axislife.streams.health import Health
from axislife.streams.kafka import dead_letters
from axislife.streams.kafka.cluster import Cluster
from axislife.streams.kafka.dead_letters import DeadLetter
from axislife.streams.kafka.metrics import Metrics
from axislife.streams.kafka.producer import Producer
from axislife.streams.ledger.isolating import record_all_but_faulty
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import Store
from axislife.streams.wire import Gatherer, split

_log = logging.getLogger("axislife")
T = TypeVar("T")


class Committer:
    """Waits outages out in place. Once `stop` is set it raises GaveUp instead, and the batch is the next worker's."""

    def __init__(
        self, cluster: Cluster, store: Store, fleet: Fleet, metrics: Metrics, health: Health, stop: threading.Event
    ) -> None:
        self._cluster, self._store, self._metrics, self._health, self._stop = cluster, store, metrics, health, stop
        self._use(fleet)
        self._recorder.warm_up()

    def commit(self, records: Sequence[Any], fleet: Fleet) -> list[str]:
        """Returns once every one of Kafka's records is durable, with the machines that they were of."""
        if fleet is not self._recorder.fleet:
            self._use(fleet)
        with self._health.working("reading messages"):
            frames, dead = self._gather(records)
        faulty = self._outlast("store writes", partial(record_all_but_faulty, self._record, frames))
        dead += [DeadLetter(frame.machine.encode(), body, why, "") for frame, why in faulty for body in split(frame)]
        if dead:
            self._outlast("kafka writes", partial(self._post, dead))
            self._metrics.dead_letters.inc(len(dead))
            for reason in filter(self._health.is_new, (letter.reason for letter in dead)):
                more = "`axislife dead-letters` lists any more of this kind."
                _log.warning(f"A message is set aside on {self._cluster.dead_letter_topic}: {reason} {more}")
        stamps = np.array([record.timestamp for record in records]) / 1000
        self._metrics.delay.observe(np.maximum(time.time() - stamps, 0.0))
        self._metrics.messages.inc(len(records))
        return [frame.machine for frame in frames]

    def _use(self, fleet: Fleet) -> None:
        self._recorder = Recorder(self._store, fleet)
        self._gatherer = Gatherer(machine.feed for machine in fleet.machines)

    def _gather(self, records: Sequence[Any]) -> tuple[list[Frame], list[DeadLetter]]:
        dead = []
        for record in records:
            try:
                self._gatherer.add(record.value, record.key)
            except Exception as error:  # Whatever a message does, it must not stop its partition.
                reason = str(error) if isinstance(error, BadRecord) else f"It could not be read: {error!r}"
                dead.append(DeadLetter(record.key, record.value or b"", reason, f"{record.partition}:{record.offset}"))
        return self._gatherer.take(), dead

    def _record(self, frames: Sequence[Frame]) -> None:
        with self._metrics.commit_time.time():
            receipt = self._recorder.record(frames)
        self._metrics.samples.inc(receipt.counted)
        self._metrics.repeats.inc(receipt.repeated)
        self._metrics.too_late.inc(receipt.too_late)
        self._metrics.rejects.inc(sum(reject.count for reject in receipt.rejects))
        self._health.tell_rejects(frames, receipt.rejects)

    def _post(self, dead: list[DeadLetter]) -> None:
        self._cluster.create_topics()  # Someone may have deleted ours.
        with Producer(self._cluster.address, self._cluster.topic, timeout=20) as producer:
            dead_letters.post(producer, self._cluster, dead)

    def _outlast(self, work: str, step: Callable[[], T]) -> T:
        """A refused password, too, can be mended while we wait."""

        def attempt() -> T:
            with self._metrics.retries.count_exceptions(AxislifeError):
                return step()

        return self._health.outlast(work, attempt, self._stop)
