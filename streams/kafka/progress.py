"""How far a worker has come in each of its partitions."""

from axislife.streams.kafka.faust_batches import Fetched, Offsets


class Progress:
    def __init__(self) -> None:
        self.read: Offsets = {}
        """Where each partition goes on."""
        self.durable: Offsets = {}
        """All before this is in the store, and may be acknowledged."""
        self.skips: list[tuple[object, int, int]] = []
        """Offsets that held no record: markers of transactions, or messages that had expired."""

    def resume(self, offsets: Offsets) -> None:
        """After a rebalance, each partition goes on from the group's offset."""
        self.read |= offsets
        self.durable |= offsets

    def note(self, fetched: Fetched) -> None:
        for partition, position in fetched.positions.items():
            records = fetched.records.get(partition)
            first = records[0].offset if records else position
            if first > self.read.get(partition, first):
                self.skips.append((partition, self.read[partition], first))
            self.read[partition] = position
            self.durable.setdefault(partition, first)

    def lag(self, ends: Offsets) -> int:
        return sum(max(end - self.durable.get(partition, 0), 0) for partition, end in ends.items())


def expired(skips: list[tuple[object, int, int]], beginnings: Offsets) -> int:
    """How many of the skipped offsets Kafka no longer has."""
    return sum(max(min(end, beginnings[partition]) - start, 0) for partition, start, end in skips)
