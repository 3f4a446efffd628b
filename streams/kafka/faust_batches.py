"""A Faust app whose records are taken in batches, and whose offsets are ours to commit.

Faust keeps the group, the partitions and the life cycle. Its own way to an agent starts several tasks for each
message, which costs fifty times as much as reading it. All use of Faust's and aiokafka's private names is in this
module; their versions are pinned, and a test fails when the names move.
"""

import asyncio
import logging
from collections.abc import Coroutine, Mapping
from typing import Any, NamedTuple, TypeVar

import faust
from faust.transport.drivers import aiokafka as driver

from axislife.streams.kafka.cluster import Cluster

SESSION_TIMEOUT = 10
"""Seconds after which a silent worker's partitions go to the others."""
MOST_RECORDS = 20_000
"""In one fetch."""
Offsets = dict[Any, int]
"""By partition."""
T = TypeVar("T")


class Fetched(NamedTuple):
    records: Mapping[Any, list[Any]]
    positions: Offsets
    """Where each partition goes on. That is past the markers of transactions, and past those that were aborted."""


class _Thread(driver.AIOKafkaConsumerThread):
    logger = driver.logger

    def _create_worker_consumer(self, transport: Any) -> Any:
        consumer = super()._create_worker_consumer(transport)
        consumer._isolation_level = "read_committed"
        # Nothing is fetched while the store is down. aiokafka would then leave the group and wait for a fetch,
        # while Faust waits for the group. A worker that is truly stuck ends itself.
        consumer._max_poll_interval_ms = 2**63
        consumer._fetch_max_wait_ms = 200  # Every other request waits behind a fetch.
        consumer._fetch_min_bytes = 1_000_000  # Or a busy plant's messages would be fetched a few at a time.
        return consumer


class BatchConsumer(driver.Consumer):
    logger = driver.logger

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.resumed_at: Offsets = {}
        """The group's offsets as the last rebalance found them. The reader takes them out."""

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    async def _drain_messages(self, fetcher: Any) -> None:
        await fetcher.wait_until_stopped()

    def verify_event_path(self, now: float, tp: Any) -> None:
        """Faust's check of its agents, which get nothing."""

    async def seek_to_committed(self) -> Mapping[Any, int]:
        offsets = await super().seek_to_committed()
        self.resumed_at = {tp: offset for tp, offset in offsets.items() if offset is not None and offset >= 0}
        return offsets

    @property
    def is_reading(self) -> bool:
        app = self.app
        return bool(app.rebalancing_count and not app.rebalancing and self.flow_active)

    async def fetch(self) -> Fetched:
        """What has arrived, without waiting for more."""

        async def fetch(kafka: Any) -> Fetched:
            if kafka._subscription.reassignment_in_progress or not self.is_reading:
                return Fetched({}, {})
            records = await kafka.getmany(max_records=MOST_RECORDS)
            assignment = kafka._subscription.subscription.assignment
            states = {tp: assignment.state_value(tp) for tp in assignment.tps}
            return Fetched(records, {tp: state.position for tp, state in states.items() if state.has_valid_position})

        return await self._in_thread(fetch(self._kafka)) if self.is_reading else Fetched({}, {})

    async def acknowledge(self, offsets: Offsets) -> None:
        """Unlike Faust's own commit, a failure is raised and does not crash the app."""
        await self._in_thread(self._kafka.commit(offsets))

    async def ends(self) -> Offsets:
        """Of our partitions, up to the first transaction that is still open."""
        return dict(await self._in_thread(self._kafka.end_offsets(list(self._kafka.assignment()))))

    async def beginnings(self, partitions: list[Any]) -> Offsets:
        return dict(await self._in_thread(self._kafka.beginning_offsets(partitions)))

    @property
    def _kafka(self) -> Any:
        return self._thread._ensure_consumer()

    async def _in_thread(self, job: Coroutine[Any, Any, T]) -> T:
        """Faust's own queue to that thread has two places, and cannot cancel a call that hangs."""
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(job, self._thread.thread_loop))


async def _subscribe_only(stream: Any) -> None:
    """Faust subscribes to the topics of its agents."""
    async for _ in stream:
        raise AssertionError("Faust has delivered a message past the batches")


def faust_app(cluster: Cluster, group: str, folder: str) -> Any:
    """Its `consumer` is a BatchConsumer. Call this within the event loop."""
    tls, sasl = cluster.tls(), cluster.sasl()
    credentials: Any = tls
    if sasl:
        credentials = faust.SASLCredentials(mechanism=sasl[0], username=sasl[1], password=sasl[2], ssl_context=tls)
    # Faust logs each retry of an outage. The worker says it once, and its health shows it.
    for name in "faust", "aiokafka", "mode":
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    app: Any = faust.App(
        group,
        broker=[f"kafka://{server}" for server in cluster.servers],
        broker_credentials=credentials,
        broker_session_timeout=SESSION_TIMEOUT,
        broker_heartbeat_interval=1,
        consumer_auto_offset_reset="earliest",
        consumer_max_fetch_size=2_000_000,
        stream_recovery_delay=0,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
        datadir=folder,
    )
    app.transport.Consumer = BatchConsumer
    app.agent(app.topic(cluster.topic), name="telemetry")(_subscribe_only)
    return app
