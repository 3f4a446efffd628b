"""Fails when the private names of Faust or aiokafka move."""

import asyncio
import inspect

from aiokafka import AIOKafkaConsumer
from aiokafka.consumer.subscription_state import Assignment, SubscriptionState, TopicPartitionState
from faust.transport.consumer import Fetcher
from faust.transport.drivers import aiokafka as driver

from axislife.streams.kafka.cluster import Cluster
from axislife.streams.kafka.faust_batches import BatchConsumer, faust_app


def test_what_we_override_and_set_is_still_what_the_libraries_use(tmp_path):
    uses = {
        Fetcher: ["._drain_messages("],
        driver.Consumer.__mro__[1]: ["self._new_consumer_thread()", "async def seek_to_committed"],
        driver.Consumer.__mro__[2]: ["self.seek_to_committed()", "self.verify_event_path(", "self.flow_active"],
        driver.AIOKafkaConsumerThread: ["self._create_worker_consumer(", "def _ensure_consumer", "self.thread_loop"],
        AIOKafkaConsumer.start: [
            "=self._isolation_level",
            "=self._max_poll_interval_ms",
            "=self._fetch_max_wait_ms",
            "=self._fetch_min_bytes",
        ],
        SubscriptionState: ["def reassignment_in_progress", "def subscription"],
        Assignment: ["def state_value", "def tps"],
        TopicPartitionState: ["def has_valid_position", "def position"],
    }
    assert [name for where, names in uses.items() for name in names if name not in inspect.getsource(where)] == []

    async def consumer():
        return faust_app(Cluster("127.0.0.1:9092"), "group", str(tmp_path)).consumer

    assert isinstance(asyncio.run(consumer()), BatchConsumer)
