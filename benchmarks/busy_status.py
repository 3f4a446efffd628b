"""`status` and /api/status while STATUS_AXES (500) axes are receiving, just after four weeks were loaded.

One machine's history, of a sample a minute for eight hours a day, is recorded and counted. Its ledger is then copied to
the others, whose status has thus never been worked out. What a status costs goes by the buckets, not by their samples.
"""

import json
import os
import re
import subprocess
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import takewhile

import httpx
import numpy as np
from sqlalchemy import insert, select

from axislife.streams.fleet import load_fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.updating import bring_up_to_date
from axislife.streams.store import open_store, schema
from benchmarks import sending
from benchmarks.servers import streaming_plant, wait_until
from benchmarks.timing import AXISLIFE, report, run_process

DAYS, ROUNDS = 28, 4


def load_history(plant):
    fleet, minutes = load_fleet(plant.fleet), np.arange(-DAYS * 1440, 0)
    minutes = minutes[minutes % 1440 >= 16 * 60]
    signals = {f"{name}_pos": minutes % 2 * 400.0 for name in sending.AXES}
    signals |= {f"{name}_torque": np.ones(len(minutes)) for name in sending.AXES}
    with open_store(plant.store) as store:
        Recorder(store, fleet).record([Frame("mill-0", (int(time.time()) + minutes * 60) * 10**9, signals)])
        bring_up_to_date(store, select_axes(fleet, ["mill-0"]))
        with store.writing() as connection:
            copy_ledger(connection, [machine.id for machine in fleet.machines[1:]])
            connection.exec_driver_sql("ANALYZE")


def copy_ledger(connection, machines):
    tables = [
        t for t in schema.metadata.sorted_tables if "axis" in t.primary_key.columns and t.c.axis.type.python_type is int
    ]
    for axis in connection.execute(select(schema.axes)).mappings().all():
        rest = {name: value for name, value in axis.items() if name != "key"}
        copies = [rest | {"id": axis["id"].replace("mill-0", machine)} for machine in machines]
        keys = connection.scalars(insert(schema.axes).returning(schema.axes.c.key), copies).all()
        others = select(schema.axes.c.key).where(schema.axes.c.key.in_(keys)).subquery()
        for table in tables:
            columns = (others.c.key if column.name == "axis" else column for column in table.c)
            source = select(*columns).select_from(table.join(others, table.c.axis == axis["key"]))
            connection.execute(insert(table).from_select(table.c.keys(), source))


@contextmanager
def receiving(plant, axes):
    done = threading.Event()

    def send():
        with plant.producer() as producer:
            list(takewhile(lambda _: not done.is_set(), sending.send_live(producer, axes, 3600)))

    (sender := threading.Thread(target=send)).start()
    try:
        yield
    finally:
        done.set()
        sender.join()


@contextmanager
def server(plant, places):
    log = plant.folder / "serve.log"
    with log.open("w") as file, subprocess.Popen([*AXISLIFE, "serve", "--port", "0", *places], stderr=file) as process:
        try:
            yield wait_until(lambda: re.search(r"http://127.0.0.1:\d+", log.read_text()))[0]
        finally:
            process.terminate()


def measure(folder):
    axes = int(os.environ.get("STATUS_AXES", "500"))
    with streaming_plant(folder, sending.fleet_text(axes, max_gap="2 min", differ=False)) as plant:
        load_history(plant)
        places = ["--fleet", str(plant.fleet), "--store", plant.store]
        worker = plant.start_worker().wait_until_ready()
        with receiving(plant, axes), server(plant, places) as address:
            wait_until(lambda: worker.metric("axislife_samples_total"))
            ways = {
                "status --json": lambda: run_process(*AXISLIFE, "status", "--json", *places).output,
                "GET /api/status": lambda: httpx.get(f"{address}/api/status", timeout=900, trust_env=False).text,
            }
            seconds, started, ages = {way: [] for way in ways}, time.perf_counter(), None
            while ages is None or len(seconds["status --json"]) < ROUNDS:
                for way, ask in ways.items():
                    began = time.perf_counter()
                    answer = json.loads(ask())
                    seconds[way].append(time.perf_counter() - began)
                if ages is None and all(last := [axis["last_sample"] for axis in answer["axes"]]):
                    oldest = datetime.now(UTC) - datetime.fromisoformat(min(last))
                    ages = time.perf_counter() - started, oldest.total_seconds()
                time.sleep(5)
            in_time = worker.metric('axislife_delay_seconds_bucket{le="4.0"}')
            in_time /= worker.metric("axislife_delay_seconds_count")
        worker.stop()
    for way, (first, *later) in seconds.items():
        detail = f"then up to {max(later):.1f} s"
        report(f"{way}: slowest answer, s", max(first, *later), f"first {first:.1f} s, {detail}", at_most=5)
    report("seconds until every axis had figures", ages[0], f"the oldest were then {ages[1]:.0f} s old")
    report("meanwhile: % of samples durable within 5 s", 100 * in_time, "", at_least=99)
