"""Messages that could not be used, kept on a topic of their own with the reason."""

from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from time import monotonic
from typing import Any, NamedTuple

from axislife.models.errors import Outage
from axislife.streams.kafka.cluster import MAX_DEAD_LETTER_BYTES, PATIENCE_MS, Cluster
from axislife.streams.kafka.producer import Producer
from axislife.streams.wire import MAX_BODY_BYTES

_MAX_KEY_BYTES = 10_000


class DeadLetter(NamedTuple):
    key: bytes | None
    body: bytes
    reason: str
    origin: str
    """`partition:offset`, by which a message that was set aside twice is known."""
    time: datetime | None = None


def post(producer: Producer, cluster: Cluster, letters: list[DeadLetter]) -> None:
    for key, body, reason, origin, _ in letters:
        if len(body) > MAX_DEAD_LETTER_BYTES:
            body, reason = body[:MAX_DEAD_LETTER_BYTES], f"{reason} Only its start is kept."
        headers = [("reason", reason[:2000].encode(errors="replace")), ("origin", origin.encode())]
        producer.send_body(key and key[:_MAX_KEY_BYTES], body, cluster.dead_letter_topic, headers)
    producer.flush()


def waiting(cluster: Cluster) -> Iterator[DeadLetter]:
    """Those that have not been sent again, oldest first."""
    cluster.create_topics()
    with cluster.reaching(), closing(_reader(cluster)) as reader:
        yield from _until_now(reader, cluster)


def resend(cluster: Cluster) -> int:
    """Sends the waiting ones to the workers again. Those that still cannot be used come back."""
    count = 0
    with Producer(cluster.address, cluster.topic) as producer, cluster.reaching(), closing(_reader(cluster)) as reader:
        for letter in _until_now(reader, cluster):
            if len(letter.body) <= MAX_BODY_BYTES:
                producer.send_body(letter.key, letter.body)
                count += 1
            else:
                post(producer, cluster, [letter])  # The telemetry topic may refuse it, so it goes on waiting.
        producer.flush()
        reader.commit()
    return count


def _reader(cluster: Cluster) -> Any:
    """Its group's offset marks how far the letters have been sent again."""
    from kafka import KafkaConsumer

    return KafkaConsumer(
        **cluster.client_settings(),
        group_id=f"{cluster.dead_letter_topic}.resent",
        enable_auto_commit=False,
        auto_offset_reset="earliest",
    )


def _until_now(reader: Any, cluster: Cluster) -> Iterator[DeadLetter]:
    from kafka import TopicPartition

    topic, seen = cluster.dead_letter_topic, set()
    partitions = [TopicPartition(topic, number) for number in reader.partitions_for_topic(topic)]
    reader.assign(partitions)
    ends, heard = reader.end_offsets(partitions), monotonic()
    while any(reader.position(partition) < end for partition, end in ends.items()):
        if monotonic() - heard > PATIENCE_MS / 1000:
            raise Outage(f"Kafka at {cluster.address} has stopped answering.")
        for partition, records in reader.poll(timeout_ms=500).items():
            for record in records:
                headers = {name: (value or b"").decode(errors="replace") for name, value in record.headers}
                origin = headers.get("origin", "")
                if record.offset < ends[partition] and not (origin and origin in seen):
                    seen.add(origin)
                    time = datetime.fromtimestamp(record.timestamp / 1000, UTC)
                    yield DeadLetter(record.key, record.value or b"", headers.get("reason", ""), origin, time)
            heard = monotonic()
    for partition, end in ends.items():
        reader.seek(partition, end)  # What came meanwhile is still waiting.
