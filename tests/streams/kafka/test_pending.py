"""When commits are slow the partitions take turns, and none is acknowledged beyond what was committed of it."""

from types import SimpleNamespace

import pytest

from axislife.streams.kafka.pending import LONGEST_DELAY, MOST_BYTES, Pending


@pytest.mark.parametrize("partitions", [1, 2, 5, 12])
@pytest.mark.parametrize("seconds_for_all", [0.01, 0.5, 1.2])
def test_every_record_is_committed_in_order_and_in_time(partitions, seconds_for_all):
    pending, stored, now, delays = Pending(), {partition: [] for partition in range(partitions)}, 0.0, []
    sent = 0.0
    for offset in range(40):
        pending.add({p: [SimpleNamespace(partition=p, offset=offset, value=b"x", sent=sent)] for p in stored})
        batch = pending.take(dict.fromkeys(stored, offset + 1))
        took, wait = seconds_for_all * batch.taken / partitions, pending.seconds_after(batch)
        for record in batch.records:
            stored[record.partition].append(record.offset)
            delays.append(now + took - record.sent)
        assert all(stored[partition] == list(range(position)) for partition, position in batch.positions.items())
        pending.note_commit(batch, took)
        sent, now = now, now + max(wait, took)
    assert min(map(len, stored.values())) > 36
    assert max(delays[10 * partitions :]) < LONGEST_DELAY + 1e-9 and max(delays) < 4  # At first, the cost is unknown.
    assert (batch.taken < partitions) == (partitions > 1 and seconds_for_all > 0.3)


def test_a_backlog_is_taken_whole_however_slow_the_last_commit_was():
    pending = Pending()
    pending.add({0: [SimpleNamespace(value=b"x")]})
    pending.note_commit(pending.take({0: 1}), 2.0)
    pending.add({partition: [SimpleNamespace(value=bytes(MOST_BYTES // 8))] for partition in range(8)})
    batch = pending.take(dict.fromkeys(range(9), 1))
    assert (len(batch.records), len(batch.positions), batch.is_backlog, pending.fullness) == (8, 9, True, 0)
