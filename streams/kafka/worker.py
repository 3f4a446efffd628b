"""The Faust app: gathers messages, commits them to the store, and only then acknowledges them."""

import asyncio
import gc
import logging
import signal
import tempfile
import time
from contextlib import suppress
from typing import Any

from axislife.models.errors import Outage
from axislife.streams.fleet.watching import FleetFile
from axislife.streams.kafka.cluster import Cluster
from axislife.streams.kafka.committing import Batch, Committer, GaveUp
from axislife.streams.kafka.metrics import Metrics
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.refreshing import Refresher
from axislife.streams.store import Store
from axislife.streams.wire import Gatherer

COMMIT_PAUSE = 0.6
"""Seconds from the end of one commit to the start of the next."""
MOST_BYTES, MOST_MESSAGES = 32_000_000, 20_000
"""In one batch. Beyond either, reading waits for the commit."""
STOP_WITHIN = 20.0
_log = logging.getLogger("axislife")


def faust_app(cluster: Cluster, group: str, folder: str) -> Any:
    import faust

    tls, sasl = cluster.tls(), cluster.sasl()
    credentials: Any = tls
    if sasl:
        credentials = faust.SASLCredentials(mechanism=sasl[0], username=sasl[1], password=sasl[2], ssl_context=tls)
    # Faust logs each retry of an outage. The worker says it once, and its health shows it.
    for name in "faust", "aiokafka", "mode":
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    return faust.App(
        group,
        broker=[f"kafka://{server}" for server in cluster.servers],
        broker_credentials=credentials,
        broker_session_timeout=10,
        broker_heartbeat_interval=1,
        broker_commit_interval=1,
        consumer_auto_offset_reset="earliest",
        consumer_max_fetch_size=2_000_000,
        stream_buffer_maxsize=1024,
        stream_recovery_delay=0,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        key_serializer="raw",
        value_serializer="raw",
        web_enabled=False,
        datadir=folder,
    )


class Worker:
    def __init__(self, cluster: Cluster, group: str, store: Store, fleet: FleetFile, metrics: Metrics) -> None:
        self._cluster, self._group, self._store, self._fleet, self._metrics = cluster, group, store, fleet, metrics
        self._committer, self._refresher = Committer(cluster, metrics), Refresher(store, lambda: fleet.fleet)
        self._batch = self._first_batch()
        self._batch.recorder.warm_up()
        self._events: list[Any] = []
        self._bytes = 0
        self._next_offsets: dict[Any, int] = {}
        self._committing, self._stopping = asyncio.Lock(), asyncio.Event()
        self._failure: BaseException | None = None

    async def run(self) -> None:
        """Until SIGTERM or Ctrl-C. After a fault of its own it ends too, with nothing uncounted acknowledged."""
        loop = asyncio.get_running_loop()
        for ending in signal.SIGTERM, signal.SIGINT:
            signal.signal(ending, lambda *_: loop.call_soon_threadsafe(self._stopping.set))
        with tempfile.TemporaryDirectory() as folder, self._fleet, self._refresher:
            self._app = app = faust_app(self._cluster, self._group, folder)
            app.agent(app.topic(self._cluster.topic), name="telemetry")(self._consume)
            chores = [asyncio.create_task(job) for job in (app.start(), self._commit_regularly(), self._watch())]
            for chore in chores:
                chore.add_done_callback(self._note_failure)
            gc.freeze()  # Or each full collection would search the libraries and the fleet, and hold up a commit.
            await self._stopping.wait()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stop(), STOP_WITHIN)
            self._committer.give_up.set()
            for chore in chores:
                chore.cancel()
        if self._failure and not isinstance(self._failure, GaveUp):
            raise Outage(f"The worker has stopped: {self._failure!r}") from self._failure

    async def _stop(self) -> None:
        self._committer.give_up.set()
        if not self._failure:
            with suppress(GaveUp):
                await self._commit()
                await self._app.stop()

    async def _consume(self, stream: Any) -> None:
        # Plain iteration and take() would acknowledge a message even if its commit failed.
        self._stream = stream = stream.noack()
        try:
            async for event in stream.events():
                message = event.message
                self._batch.add(message.key, message.value, message.partition, message.offset)
                self._events.append(event)
                self._bytes += len(message.value or b"")
                if self._bytes > MOST_BYTES or len(self._events) > MOST_MESSAGES:
                    await self._commit()
        except Exception as error:  # Faust would start the agent again, past the messages that it held.
            self._fail(error)
            await asyncio.Future()

    async def _commit_regularly(self) -> None:
        while True:
            await self._commit()
            # A commit costs by its axes and not by its samples, so commits back to back would starve the reading.
            await asyncio.sleep(COMMIT_PAUSE)

    async def _commit(self) -> None:
        async with self._committing:
            if self._failure:
                raise GaveUp
            batch, events = self._batch, self._events
            try:
                frames = batch.gatherer.take()
                edited = self._fleet.fleet is not batch.recorder.fleet
                self._batch = self._first_batch() if edited else Batch(batch.recorder, batch.gatherer)
                self._events, self._bytes = [], 0
                await asyncio.to_thread(self._committer.commit, batch.recorder, frames, batch.dead)
            except BaseException as error:
                self._fail(error)  # No later batch may be acknowledged in this one's place.
                raise
            now = time.time()
            for event in events:
                message = event.message
                self._next_offsets[message.tp] = message.offset + 1
                self._metrics.delay.observe(max(now - message.timestamp, 0.0))
                await self._stream.ack(event)
            self._metrics.messages.inc(len(events))
            self._refresher.note(frame.machine for frame in frames)

    def _first_batch(self) -> Batch:
        fleet = self._fleet.fleet
        return Batch(Recorder(self._store, fleet), Gatherer(machine.feed for machine in fleet.machines))

    async def _watch(self) -> None:
        """Keeps the health and the lag up to date."""
        troubles = self._metrics.troubles
        while not self._app.crashed:
            await asyncio.sleep(1)
            if not self._app.started or self._app.rebalancing or not self._app.rebalancing_count:
                continue
            consumer = self._app.consumer
            try:
                partitions = consumer.assignment()
                ends = await asyncio.wait_for(consumer.highwaters(*partitions), 10)
            except Exception:  # aiokafka has many ways to say that the broker is gone.
                if "kafka" not in troubles:
                    _log.warning(f"Kafka at {self._cluster.address} is out of reach. Trying again until it is back.")
                troubles["kafka"] = "out of reach"
                continue
            if troubles.pop("kafka", None):
                _log.info(f"Reading {self._cluster.topic} as {self._group}, with {len(partitions)} of its partitions.")
            # Faust offers no public way to a partition's committed offset.
            done = {tp: max(self._next_offsets.get(tp, 0), consumer._committed_offset.get(tp) or 0) for tp in ends}
            self._metrics.lag.set(sum(max(end - done[tp], 0) for tp, end in ends.items()))
            self._metrics.partitions.set(len(partitions))
        raise self._app.crash_reason or Outage("Faust has crashed")

    def _note_failure(self, chore: asyncio.Task[None]) -> None:
        if not chore.cancelled() and (error := chore.exception()):
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        if isinstance(error, asyncio.CancelledError):
            error = GaveUp()
        self._failure = self._failure or error
        self._stopping.set()
