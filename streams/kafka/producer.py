"""Sends telemetry to Kafka, and makes sure that it arrived."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from types import TracebackType
from typing import Any, Self

import numpy as np

from axislife.models.errors import InputError
from axislife.streams.frame import UNAVAILABLE, Floats, Frame, Times, mark_unreadable
from axislife.streams.instants import to_nanoseconds
from axislife.streams.kafka import DEFAULT_TOPIC
from axislife.streams.kafka.cluster import MAX_DEAD_LETTER_BYTES, PATIENCE_MS, Cluster
from axislife.streams.wire import split

MOST_UNCONFIRMED_BYTES = 16_000_000


class Producer:
    """Sending does not wait. `flush`, and leaving the `with` block, raise Outage unless all has arrived.

    After an Outage, send everything since the last flush again: what did arrive is not counted twice.
    """

    def __init__(self, address: str, topic: str = DEFAULT_TOPIC, *, timeout: float = 120.0) -> None:
        from kafka import KafkaProducer

        self._cluster = cluster = Cluster(address, topic)
        cluster.create_topics(dead_letters=False)
        self._unconfirmed: list[Any] = []
        self._unconfirmed_bytes = 0
        with cluster.reaching():
            self._kafka = KafkaProducer(
                **cluster.client_settings(),
                enable_idempotence=True,
                linger_ms=5,
                batch_size=256_000,
                max_request_size=MAX_DEAD_LETTER_BYTES + 100_000,
                max_block_ms=PATIENCE_MS,
                request_timeout_ms=min(PATIENCE_MS, round(timeout * 500)),
                delivery_timeout_ms=round(timeout * 1000),
            )

    def send(self, machine: str, time: datetime | Sequence[datetime] | Any, signals: Mapping[str, Any]) -> None:
        """One sample, or a block with a sequence for the time and for each signal. None means unavailable.

        Times are datetimes with a time zone, or numpy's datetime64 in UTC.
        """
        times = _times(time)
        columns = {name: _readings(name, values, len(times)) for name, values in signals.items()}
        self.send_frame(Frame(machine, times, columns))

    def send_frame(self, frame: Frame) -> None:
        for body in split(frame):
            self.send_body(frame.machine.encode(), body)

    def send_body(
        self, key: bytes | None, body: bytes, topic: str | None = None, headers: Sequence[tuple[str, bytes]] = ()
    ) -> None:
        with self._cluster.reaching():
            self._unconfirmed.append(self._kafka.send(topic or self._cluster.topic, body, key, list(headers)))
        self._unconfirmed_bytes += len(body) + 1000
        if self._unconfirmed_bytes > MOST_UNCONFIRMED_BYTES:
            self.flush()

    def flush(self) -> None:
        unconfirmed, self._unconfirmed, self._unconfirmed_bytes = self._unconfirmed, [], 0
        with self._cluster.reaching():
            self._kafka.flush()
            for delivery in unconfirmed:
                delivery.get()  # The client's own flush does not raise for a message that failed.

    def close(self) -> None:
        """Gives up what is not yet confirmed."""
        self._kafka.close(timeout=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            if error is None:
                self.flush()
        finally:
            self.close()


def _times(time: Any) -> Times:
    moments = np.atleast_1d(time)
    if moments.dtype.kind == "M":
        return moments.astype("datetime64[ns]").astype(np.int64)
    if not all(isinstance(moment, datetime) and moment.tzinfo for moment in moments):
        raise InputError("A time must be a datetime with a time zone, or a numpy datetime64 in UTC.")
    return np.array([to_nanoseconds(moment) for moment in moments], np.int64)


def _readings(name: str, values: Any, count: int) -> Floats:
    cells = np.atleast_1d(values)
    if cells.shape != (count,):
        raise InputError(f"{name} has {cells.size} values for {count} times.")
    try:
        numbers = mark_unreadable(cells.astype(np.float64))
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, or None where it is unavailable.") from None
    return np.where([cell is None for cell in cells], UNAVAILABLE, numbers) if cells.dtype == object else numbers
