"""The order of durability: first the store, then the dead letters, and only then may a batch be acknowledged."""

import logging
import threading
from collections.abc import Callable
from functools import partial

from axislife.models.errors import AxislifeError, BadRecord
from axislife.streams.frame import Frame
from axislife.streams.kafka import dead_letters
from axislife.streams.kafka.cluster import Cluster
from axislife.streams.kafka.dead_letters import DeadLetter
from axislife.streams.kafka.metrics import Metrics
from axislife.streams.kafka.producer import Producer
from axislife.streams.ledger.recording import Recorder
from axislife.streams.wire import Gatherer, split

LONGEST_WAIT = 5.0
_log = logging.getLogger("axislife")


class GaveUp(Exception):
    """The worker is stopping during an outage. The batch stays unacknowledged, for the next worker."""


class Batch:
    """The messages of one commit, under the fleet that was in force when it began."""

    def __init__(self, recorder: Recorder, gatherer: Gatherer) -> None:
        self.recorder, self.gatherer = recorder, gatherer
        self.dead: list[DeadLetter] = []

    def add(self, key: bytes | None, body: bytes | None, partition: int, offset: int) -> None:
        try:
            self.gatherer.add(body, key)
        except Exception as error:  # Whatever a message does, it must not stop its partition.
            reason = str(error) if isinstance(error, BadRecord) else f"It could not be read: {error!r}"
            self.dead.append(DeadLetter(key, body or b"", reason, f"{partition}:{offset}"))


class Committer:
    def __init__(self, cluster: Cluster, metrics: Metrics) -> None:
        self._cluster, self._metrics = cluster, metrics
        self.give_up = threading.Event()

    def commit(self, recorder: Recorder, frames: list[Frame], dead: list[DeadLetter]) -> None:
        """Returns once everything is durable. Outages are waited out in place."""
        dead = dead + self._count(recorder, frames)
        if dead:
            self._outlast("kafka", partial(self._post, dead))
            self._metrics.dead_letters.inc(len(dead))
            _log.warning(f"{len(dead)} set aside on {self._cluster.dead_letter_topic}. The first: {dead[0].reason}")

    def _count(self, recorder: Recorder, frames: list[Frame]) -> list[DeadLetter]:
        """A frame that makes the ledger fail is found by halving, and set aside."""
        try:
            if frames:
                self._outlast("store", partial(self._record, recorder, frames))
        except GaveUp:
            raise
        except Exception as error:
            if half := len(frames) // 2:
                return self._count(recorder, frames[:half]) + self._count(recorder, frames[half:])
            reason = f"It could not be counted: {error!r}"
            return [DeadLetter(frames[0].machine.encode(), body, reason, "") for body in split(frames[0])]
        return []

    def _record(self, recorder: Recorder, frames: list[Frame]) -> None:
        with self._metrics.commit_time.time():
            receipt = recorder.record(frames)
        self._metrics.samples.inc(receipt.counted)
        self._metrics.repeats.inc(receipt.repeated)
        self._metrics.rejects.inc(sum(reject.count for reject in receipt.rejects))

    def _post(self, dead: list[DeadLetter]) -> None:
        with Producer(self._cluster.address, self._cluster.topic, timeout=20) as producer:
            dead_letters.post(producer, self._cluster, dead)

    def _outlast(self, where: str, step: Callable[[], None]) -> None:
        wait, troubles = 0.25, self._metrics.troubles
        while True:
            try:
                step()
                break
            except AxislifeError as error:  # A refused password, too, can be mended while we wait.
                if f"{where} writes" not in troubles:
                    _log.warning(f"{error} Trying again until it is back.")
                troubles[f"{where} writes"] = str(error)
                self._metrics.retries.inc()
            if self.give_up.wait(wait):
                raise GaveUp
            wait = min(2 * wait, LONGEST_WAIT)
        if troubles.pop(f"{where} writes", None):
            _log.info(f"The {where} is back.")
