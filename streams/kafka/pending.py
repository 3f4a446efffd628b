"""The records that a worker has fetched and not yet committed, and when it takes which."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from axislife.streams.kafka.faust_batches import Offsets

MOST_BYTES, MOST_MESSAGES = 32_000_000, 100_000
"""So much is a backlog, and is committed at once."""
LEAST_WAIT, LONGEST_DELAY = 0.6, 3.3
"""Seconds. A commit costs by its axes more than by its samples. So after a slow one we gather longer, as far as a
message is still stored within this delay."""
SLOW_COMMIT, MOST_TURNS = 0.3, 4
"""Where committing all takes longer, the partitions take turns. Their commits are short, so they may wait longer."""


class Batch(NamedTuple):
    records: list[Any]
    positions: Offsets
    """Up to which all is durable once the records are."""
    is_backlog: bool
    partitions: int
    taken: int
    """How many had records waiting, and how many of those it holds."""


class Pending:
    def __init__(self) -> None:
        self._records: dict[Any, list[Any]] = {}
        """By partition, the one that has waited longest first."""
        self._sizes: dict[Any, int] = {}
        self._seconds_for_all = 0.0

    def add(self, records: Mapping[Any, list[Any]]) -> None:
        for partition, more in records.items():
            self._records.setdefault(partition, []).extend(more)
            self._sizes[partition] = self._sizes.get(partition, 0) + sum(len(record.value or b"") for record in more)

    @property
    def fullness(self) -> float:
        return max(sum(self._sizes.values()) / MOST_BYTES, sum(map(len, self._records.values())) / MOST_MESSAGES)

    def take(self, read: Offsets) -> Batch:
        """`read` is where each partition goes on."""
        is_backlog, waiting = self.fullness >= 1, len(self._records)
        share = waiting if is_backlog else self._share_of(waiting)
        records = []
        for partition in list(self._records)[:share]:
            records += self._records.pop(partition)
            del self._sizes[partition]
        positions = {partition: offset for partition, offset in read.items() if partition not in self._records}
        return Batch(records, positions, is_backlog, waiting, share)

    def note_commit(self, batch: Batch, seconds: float) -> None:
        self._seconds_for_all = 0.0 if batch.is_backlog else seconds * batch.partitions / max(batch.taken, 1)

    def seconds_after(self, batch: Batch) -> float:
        """From the start of its commit until the next."""
        whole, partitions = self._seconds_for_all, max(batch.partitions, 1)
        share = self._share_of(partitions)
        cycle = max(LEAST_WAIT, min(4 * whole, LONGEST_DELAY - whole * share / partitions))
        return cycle / math.ceil(partitions / share)

    def _share_of(self, partitions: int) -> int:
        return partitions if self._seconds_for_all < SLOW_COMMIT else math.ceil(partitions / MOST_TURNS)
