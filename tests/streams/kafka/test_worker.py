"""Whatever happens, the totals behind Kafka are those of `analyze`."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import yaml
from sqlalchemy import select

from axislife.models.errors import InputError
from axislife.producer import Producer
from axislife.streams.fleet import load_fleet
from axislife.streams.store import open_store, schema
from axislife.streams.wire import encode_json
from support.cli import axislife, axislife_json
from support.counting import FRAMES, MACHINES, MOTION, THIRD, WHOLE, assert_counted_once, stored, write_fleet
from support.deliveries import DELIVERIES, FLEET, TRUE_LIFE_USED
from support.ledger import same_as
from support.motion import START, write_csv
from support.plant import wait_until

PATCH = """
import os, signal
from sqlalchemy import event
from axislife.streams.ledger.recording import Recorder
def die(*arguments): os.kill(os.getpid(), signal.SIGKILL)
record = Recorder.record
"""
KILL_BEFORE_COMMIT = (
    PATCH + "Recorder.record = lambda r, f: (event.listen(r.store.engine, 'commit', die), record(r, f))[1]"
)
KILL_BEFORE_ACKNOWLEDGING = PATCH + "Recorder.record = lambda r, f: die(record(r, f))"
FAIL_ON_M3 = PATCH + "Recorder.record = lambda r, f: 1 / 0 if any(each.machine == 'm3' for each in f) else record(r, f)"


@pytest.mark.parametrize(
    ("prelude", "committed"), [(KILL_BEFORE_COMMIT, False), (KILL_BEFORE_ACKNOWLEDGING, True)], ids=["before", "after"]
)
def test_a_worker_killed_around_its_commit_loses_and_doubles_nothing(plant, prelude, committed):
    plant.send(FRAMES[:THIRD])
    assert plant.start_worker(prelude=prelude).process.wait(120) == -9
    assert any(axis.samples for axis in stored(plant).axes) == committed
    plant.send(FRAMES[THIRD:])
    worker = plant.start_worker()
    wait_until(lambda: worker.metric("axislife_messages_total") >= len(FRAMES))
    assert bool(worker.metric("axislife_repeated_samples_total")) == committed
    assert_counted_once(plant)


def test_a_second_worker_joins_and_leaves_and_a_new_group_replays_it_all(plant):
    first, frames = plant.start_worker().wait_until_ready(), iter(FRAMES)
    with plant.producer() as producer:

        def trickle_until(condition):
            def step():
                producer.send_frame(next(frames, FRAMES[0]))
                return condition()

            wait_until(step)

        second = plant.start_worker()
        trickle_until(lambda: second.metric("axislife_messages_total") > 5 and first.metric("axislife_partitions") == 6)
        second.process.terminate()
        trickle_until(lambda: first.metric("axislife_partitions") == 12)
        assert second.process.wait(30) == 0
    plant.send(frames)
    assert_counted_once(plant)
    wait_until(lambda: first.metric("axislife_lag_messages") == 0)
    assert first.stop() == 0

    replaying = plant.start_worker("b")
    wait_until(lambda: replaying.metric("axislife_repeated_samples_total") >= sum(map(len, FRAMES)))
    assert replaying.metric("axislife_samples_total") == 0
    assert_counted_once(plant)


def test_poison_is_set_aside_and_sent_again_once_the_fleet_file_is_mended(plant):
    worker = write_fleet(plant, MACHINES[:-1]).start_worker(prelude=FAIL_ON_M3)
    poison = [b"\xff\x00", b"", b"[" * 100_000, b'{"machine": "m0", "time": "soon", "signals": {}}', b" " * 1_020_000]
    with plant.producer() as producer:
        for number, piece in enumerate(FRAMES):
            producer.send_frame(piece)
            if number < len(poison):
                producer.send_body(piece.machine.encode(), poison[number])
    wait_until(lambda: worker.metric("axislife_messages_total") == len(FRAMES) + len(poison))
    reasons = [letter["reason"] for letter in axislife_json("dead-letters", *plant.options)]
    assert sum("no machine" in reason for reason in reasons) == len(FRAMES) // 6
    assert any("ZeroDivisionError" in reason for reason in reasons)
    assert [axis.samples for axis in stored(plant).axes] == [len(WHOLE)] * 3 + [0, len(WHOLE)]
    assert worker.log.read_text().count("The fleet has no machine") == 1
    assert worker.stop() == 0

    worker = plant.start_worker().wait_until_ready()
    plant.fleet.write_text("machines: [")
    wait_until(lambda: "stays in force" in worker.log.read_text())
    write_fleet(plant)
    wait_until(lambda: "Took up" in worker.log.read_text())
    axislife("dead-letters", "--resend", *plant.options)
    assert_counted_once(plant)
    wait_until(lambda: worker.metric("axislife_dead_letters_total") == len(poison) - 1)
    assert "5 waiting" in axislife("dead-letters", *plant.options).stdout


def test_every_form_of_message_and_a_late_day_count(plant):
    write_fleet(plant, MACHINES[:5])
    whole = WHOLE.rows(slice(400))
    days = [replace(whole, machine="m4", time=whole.time + day * 86400 * 10**9) for day in range(3)]
    recording = write_csv(plant.folder / "run.csv", t=MOTION.t[:400] + 270, x=whole.signals["x"])
    worker = plant.start_worker()
    axislife(
        "publish", recording, "--machine", "m0", "--start", START.isoformat(), "--fleet", plant.fleet, *plant.options
    )
    with plant.producer() as producer:
        producer.send_body(b"m1", encode_json(replace(whole, machine="m1")))
        for nanoseconds, x in zip(whole.time.tolist(), whole.signals["x"].tolist(), strict=True):
            stamp = f"{np.datetime64(nanoseconds, 'ns')}Z"
            producer.send_body(b"m2", json.dumps({"machine": "m2", "time": stamp, "signals": {"x": x}}).encode())
            metric = {"name": "axis", "tags": {"machine": "m3"}, "fields": {"x": x}, "timestamp": nanoseconds}
            producer.send_body(b"m3", json.dumps(metric).encode())
        for day in days[0], days[2]:
            producer.send("m4", day.time.astype("datetime64[ns]"), day.signals)
    wait_until(lambda: worker.metric("axislife_samples_total") == 6 * 400)
    plant.send([days[1]])
    assert_counted_once(plant, [*(replace(whole, machine=name) for name in MACHINES[:4]), *days])

    with open_store(plant.store) as store:

        def refreshed():
            with store.reading() as connection:
                return sum(connection.scalars(select(schema.axis_status.c.samples))) == 7 * 400

        wait_until(refreshed)


def test_a_gateway_sends_single_samples_and_the_simulator_a_plant(plant):
    plant.fleet.unlink()
    span = ["--start", "2026-01-05T08:00", "--duration", "2 min"]
    axislife("simulate", *span, "--out", plant.folder)
    axislife("simulate", *span, *plant.options)
    worker = plant.start_worker()
    expected = axislife_json("analyze", *plant.folder.glob("*.csv"), "--fleet", plant.fleet)
    wait_until(lambda: worker.metric("axislife_samples_total") == sum(axis["samples"] for axis in expected["axes"]))
    assert [axis.travel_km for axis in stored(plant).axes] == same_as([a["travel_km"] for a in expected["axes"]], 1e-6)

    name, later = load_fleet(plant.fleet).machine("lift-01").feed.positions[0], datetime(2026, 1, 6, tzinfo=UTC)
    with Producer(plant.kafka, plant.topic) as producer:
        for second, value in enumerate([0, 100, None, 300]):
            producer.send("lift-01", later + timedelta(seconds=second), {name: value})
        with pytest.raises(InputError, match="time zone"):
            producer.send("lift-01", later.replace(tzinfo=None), {name: 0})
    before = expected["axes"][-1]
    wait_until(lambda: stored(plant).axes[-1].samples == before["samples"] + 3)
    assert stored(plant).axes[-1].travel_km == pytest.approx(before["travel_km"] + 1e-4, abs=1e-7)


def test_ordinary_deliveries_give_the_true_life(plant):
    deliveries = {f"m{number}": frames() for number, frames in enumerate(DELIVERIES.values())}
    document = yaml.safe_load(FLEET)
    document["machines"] = [document["machines"][0] | {"id": name} for name in deliveries]
    plant.fleet.write_text(yaml.safe_dump(document))
    worker, sent = plant.start_worker(), 0
    # In several commits, so that the ledger meets what it already has.
    for turn in slice(1), slice(1, 3), slice(3, None):
        frames = [replace(frame, machine=name) for name, frames in deliveries.items() for frame in frames[turn]]
        plant.send(frames)
        sent += len(frames)
        wait_until(lambda sent=sent: worker.metric("axislife_messages_total") == sent)
    assert [screw.life_used for screw in stored(plant).components] == same_as([TRUE_LIFE_USED] * 4, 1e-6)
