"""Whatever holds a worker up, it says why, turns unhealthy, and goes on or ends."""

import asyncio
import time

import psycopg
import pytest
from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, RecordsToDelete
from aiokafka.structs import TopicPartition

from axislife.streams.store import schema
from axislife.streams.wire import encode_arrow
from support.counting import FRAMES, THIRD, assert_counted_once, wait_for, write_fleet
from support.plant import StreamingPlant, wait_until

BROKEN_FETCH = """
import asyncio
async def fetch(self):
    while not self.is_reading: await asyncio.sleep(0.1)
    await asyncio.sleep(1.5)
    health.STALLED_AFTER, health.GIVE_UP_AFTER = 1, 2
    {}
faust_batches.BatchConsumer.fetch = fetch
"""


def send_with_aiokafka(plant, frames, abort=False, **settings):
    async def send():
        async with AIOKafkaProducer(bootstrap_servers=plant.kafka, **settings) as producer:
            if in_transaction := "transactional_id" in settings:
                await producer.begin_transaction()
            for frame in frames:
                await producer.send(plant.topic, encode_arrow(frame), frame.machine.encode())
            await producer.flush()
            if in_transaction:
                await (producer.abort_transaction() if abort else producer.commit_transaction())

    plant.producer().close()  # It makes the topic.
    asyncio.run(send())


def lock_all_tables(connection):
    """All at once or none: to wait for one while holding others would deadlock with a writer."""

    def try_to_lock():
        try:
            return connection.execute(f"LOCK TABLE {', '.join(schema.metadata.tables)} IN EXCLUSIVE MODE NOWAIT")
        except psycopg.errors.LockNotAvailable:
            connection.rollback()

    wait_until(try_to_lock)


def test_batches_in_every_compression_count_and_aborted_transactions_do_not(plant):
    for number, codec in enumerate(["snappy", "lz4", "zstd", "gzip"]):
        send_with_aiokafka(plant, FRAMES[12 * number : 12 * number + 12], compression_type=codec)
    send_with_aiokafka(plant, FRAMES[60:], abort=True, transactional_id=plant.topic)
    send_with_aiokafka(plant, FRAMES[48:60], transactional_id=plant.topic)
    worker = plant.start_worker().wait_until_ready()
    assert_counted_once(plant, FRAMES[:60])
    wait_until(lambda: worker.metric("axislife_lag_messages") == 0)
    assert (worker.metric("axislife_messages_total"), worker.metric("axislife_expired_messages_total")) == (60, 0)
    assert worker.stop() == 0


def test_messages_that_expired_unread_are_told(plant):
    async def expire():
        await (admin := AIOKafkaAdminClient(bootstrap_servers=plant.kafka)).start()
        await admin.delete_records({TopicPartition(plant.topic, n): RecordsToDelete(-1) for n in range(12)})
        await admin.close()

    worker = plant.start_worker().wait_until_ready()
    plant.send(FRAMES[:6])
    wait_until(lambda: worker.metric("axislife_messages_total") == 6)
    assert worker.stop() == 0
    plant.send(FRAMES[6:36])
    asyncio.run(expire())
    plant.send(FRAMES[36:39])
    worker = plant.start_worker()
    wait_until(lambda: worker.metric("axislife_expired_messages_total") == 30)
    worker.wait_until_it_says("expired before a worker had read them")
    wait_until(lambda: (worker.metric("axislife_messages_total"), worker.metric("axislife_lag_messages")) == (3, 0))


def test_an_outage_of_the_store_is_waited_out_at_the_start_and_for_longer_than_fausts_poll_interval(
    kafka_address, own_postgres, tmp_path, monkeypatch
):
    monkeypatch.setenv("BROKER_MAX_POLL_INTERVAL", "2")
    with StreamingPlant(kafka_address, own_postgres.address, tmp_path) as plant:
        own_postgres.stop()
        worker = write_fleet(plant).start_worker()
        wait_until(lambda: "out of reach" in worker.get("/health")[1])
        own_postgres.start()
        plant.send(FRAMES[:THIRD])
        wait_for(plant, FRAMES[:THIRD])
        own_postgres.stop()
        plant.send(FRAMES[THIRD:])
        wait_until(lambda: worker.get("/health")[0] == 503)
        time.sleep(5)
        assert "store writes: The store" in worker.get("/health")[1]
        wait_until(lambda: worker.metric("axislife_lag_messages") == len(FRAMES) - THIRD)
        own_postgres.start()
        assert_counted_once(plant)
        worker.wait_until_ready()
        plant.send(FRAMES[:1])
        wait_until(lambda: worker.metric("axislife_messages_total") == len(FRAMES) + 1)


def test_a_restart_of_the_broker_is_waited_out(own_kafka, postgres_url, tmp_path):
    with StreamingPlant(own_kafka.address, postgres_url, tmp_path) as plant:
        worker = write_fleet(plant).start_worker().wait_until_ready()
        with plant.producer() as producer:
            for piece in FRAMES[:THIRD]:
                producer.send_frame(piece)
            producer.flush()
            own_kafka.stop()
            for piece in FRAMES[THIRD:]:
                producer.send_frame(piece)
            wait_until(lambda: worker.get("/health")[0] == 503)
            own_kafka.start()
        assert_counted_once(plant)
        assert worker.stop() == 0


def test_a_passing_error_of_the_database_sets_nothing_aside(plant):
    worker = plant.start_worker().wait_until_ready()
    with psycopg.connect(plant.store, autocommit=True) as database:
        database.execute("CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''not now''; END'")
        for table in schema.metadata.tables:
            database.execute(f"CREATE TRIGGER refuse BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION refuse()")
        plant.send(FRAMES[:THIRD])
        wait_until(lambda: worker.metric("axislife_retries_total") > 3)
        assert "not now" in worker.get("/health")[1]
        database.execute(
            "CREATE OR REPLACE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'"
        )
    assert_counted_once(plant, FRAMES[:THIRD])
    assert worker.wait_until_ready().metric("axislife_dead_letters_total") == 0


def test_a_commit_that_hangs_is_unhealthy_until_it_moves_and_does_not_outlast_sigterm(plant):
    worker = plant.start_worker(prelude="health.STALLED_AFTER = stopping.STOP_WITHIN = 1").wait_until_ready()
    with psycopg.connect(plant.store) as database:
        lock_all_tables(database)
        plant.send(FRAMES[:6])
        worker.wait_until_it_says("Store writes: work is waiting")
        assert "store writes: no progress" in worker.get("/health")[1]
        database.rollback()
        wait_for(plant, FRAMES[:6])
        worker.wait_until_ready()
        lock_all_tables(database)
        plant.send(FRAMES[6:12])
        wait_until(lambda: "store writes" in worker.get("/health")[1])
        assert worker.stop() == 1


@pytest.mark.parametrize(
    ("fetch", "says"),
    [("await asyncio.Future()", "Reading kafka: no progress"), ("raise ValueError('no codec')", "no codec")],
    ids=["hangs", "fails"],
)
def test_a_worker_whose_reading_stops_ends_and_says_why(plant, fetch, says):
    plant.send(FRAMES[:6])
    worker = plant.start_worker(prelude=BROKEN_FETCH.format(fetch))
    assert worker.process.wait(60) == 1
    assert says in worker.log.read_text()
