"""The worker: takes a batch of messages from Faust, commits it to the store, and only then acknowledges it."""

import asyncio
import gc
import logging
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from aiokafka.errors import KafkaError

from axislife.models.errors import Outage
from axislife.streams.fleet.watching import FleetFile
from axislife.streams.health import GaveUp, Health
from axislife.streams.kafka.cluster import Cluster
from axislife.streams.kafka.committing import Committer
from axislife.streams.kafka.faust_batches import BatchConsumer, Offsets, faust_app
from axislife.streams.kafka.metrics import Metrics
from axislife.streams.kafka.pending import Batch, Pending
from axislife.streams.kafka.progress import Progress, expired
from axislife.streams.kafka.refreshing import refresher_for
from axislife.streams.stopping import end_soon
from axislife.streams.store import open_store

PATIENCE = 10.0
"""Seconds for the broker to answer."""
_log = logging.getLogger("axislife")


def run_worker(
    cluster: Cluster,
    group: str,
    store_name: str,
    fleet: FleetFile,
    metrics: Metrics,
    health: Health,
    stop: threading.Event,
) -> None:
    """Until `stop` is set. After a fault of its own it ends too, with nothing uncounted acknowledged."""
    with suppress(GaveUp), health.outlast("store", partial(open_store, store_name), stop, Outage) as store:
        health.outlast("kafka topics", cluster.create_topics, stop, Outage)
        committer = Committer(cluster, store, fleet.fleet, metrics, health, stop)
        with fleet, refresher_for(store, store_name, fleet) as refresher, tempfile.TemporaryDirectory() as folder:
            health.watch("refreshing", refresher)
            worker = Worker(cluster, group, fleet, committer, refresher.note, metrics, health, stop)
            # Not asyncio.run, which can hang while it cancels the tasks of a Faust that has crashed.
            asyncio.new_event_loop().run_until_complete(worker.run(folder))


class Worker:
    def __init__(
        self,
        cluster: Cluster,
        group: str,
        fleet: FleetFile,
        committer: Committer,
        note: Callable[[list[str], bool], None],
        metrics: Metrics,
        health: Health,
        stop: threading.Event,
    ) -> None:
        self._cluster, self._group, self._fleet, self._stop = cluster, group, fleet, stop
        self._committer, self._note, self._metrics, self._health = committer, note, metrics, health
        self._progress, self._pending = Progress(), Pending()
        self._acknowledged: Offsets = {}
        self._committing = False

    async def run(self, folder: str) -> None:
        logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # It lists each task that Faust leaves behind.
        app = faust_app(self._cluster, self._group, folder)
        self._consumer: BatchConsumer = app.consumer
        gc.freeze()  # Or each full collection would search the libraries and the fleet, and hold up a commit.
        counting, watching = asyncio.create_task(self._count()), asyncio.create_task(self._watch(app))
        try:
            done, _ = await asyncio.wait([counting, watching], return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        except GaveUp:
            pass
        except (Exception, asyncio.CancelledError) as error:
            self._stop.set()
            end_soon()
            raise Outage(f"The worker has stopped: {error!r}") from error
        finally:
            counting.cancel()
            watching.cancel()
            with suppress(Exception):  # The next worker then reads the last batch again.
                await asyncio.wait_for(self._acknowledge(), 3)
            await asyncio.wait([asyncio.create_task(app.stop())], timeout=5)

    async def _count(self) -> None:
        """More is gathered while each batch is committed."""
        while not self._stop.is_set():
            batch = self._pending.take(self._progress.read)
            seconds = self._pending.seconds_after(batch)
            await asyncio.gather(self._commit(batch), self._gather(seconds, batch.is_backlog))

    async def _commit(self, batch: Batch) -> None:
        began = time.monotonic()
        if batch.records:
            self._committing = True
            machines = await asyncio.to_thread(self._committer.commit, batch.records, self._fleet.fleet)
            self._committing = False
            self._note(machines, batch.is_backlog)
        if any(offset != self._progress.durable.get(partition) for partition, offset in batch.positions.items()):
            self._health.waiting("reading kafka", False)
        self._progress.durable |= batch.positions
        self._pending.note_commit(batch, time.monotonic() - began)

    async def _gather(self, seconds: float, is_behind: bool) -> None:
        """Of a backlog, more is always on its way, and so it is asked for sooner."""
        until = time.monotonic() + seconds
        while self._pending.fullness < 1 and not self._stop.is_set():
            fetched = await self._consumer.fetch()
            self._progress.resume(self._consumer.resumed_at)
            self._consumer.resumed_at = {}
            self._progress.note(fetched)
            self._pending.add(fetched.records)
            if time.monotonic() > until and not self._committing:
                break
            if not fetched.records:
                await asyncio.sleep(0.003 if is_behind or self._pending.fullness > 0.5 else 0.05)

    async def _watch(self, app: Any) -> None:
        """Acknowledges, and keeps the health and the lag up to date. It ends only by raising."""
        starting, health, partitions = asyncio.create_task(app.start()), self._health, None
        while not app.crashed and not (starting.done() and starting.exception()):
            await asyncio.sleep(0.5)
            health.waiting("joining the group", not self._consumer.is_reading)
            if not self._consumer.is_reading:
                continue
            try:
                async with asyncio.timeout(PATIENCE):
                    ends = await self._consumer.ends()
                    await self._tell_of_expired()
                    with suppress(KafkaError):  # During a rebalance. The next round tries again.
                        await self._acknowledge()
            except Exception:  # aiokafka has many ways to say that the broker is gone.
                address = self._cluster.address
                health.failed("kafka", f"Kafka at {address} is out of reach. Trying again until it is back.")
                health.waiting("reading kafka", False)
                continue
            health.mended("kafka")
            health.mended("worker")
            if partitions != (partitions := len(ends)):
                _log.info(f"Reading {self._cluster.topic} as {self._group}, with {partitions} of its partitions.")
            self._metrics.partitions.set(len(ends))
            self._metrics.lag.set(lag := self._progress.lag(ends))
            health.waiting("reading kafka", lag > 0 and not self._committing)
        raise app.crash_reason or starting.exception() or Outage("Faust has crashed")

    async def _acknowledge(self) -> None:
        ours = self._consumer.assignment() if self._consumer.is_reading else ()
        offsets = {tp: at for tp, at in self._progress.durable.items() if tp in ours}
        if offsets and offsets != self._acknowledged:
            await self._consumer.acknowledge(offsets)
            self._acknowledged = offsets

    async def _tell_of_expired(self) -> None:
        if skips := list(self._progress.skips):
            count = expired(skips, await self._consumer.beginnings(list({partition for partition, *_ in skips})))
            del self._progress.skips[: len(skips)]
            if count:
                self._metrics.expired.inc(count)
                _log.warning(
                    f"{count:,} messages on {self._cluster.topic} expired before a worker had read them, and their "
                    "wear is not counted. Send them again if they were recorded, and raise the topic's retention."
                )
