"""`status` and /api/status while STATUS_AXES (500) axes are receiving, just after four weeks were loaded.

The history has a sample a minute: what a status costs goes by the buckets, and not by the samples in them.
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

from axislife.streams.fleet import load_fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store
from benchmarks import sending
from benchmarks.servers import streaming_plant, wait_until
from benchmarks.timing import AXISLIFE, report, run_process

DAYS, ROUNDS = 28, 4


def load_history(plant):
    fleet, minutes = load_fleet(plant.fleet), np.arange(-DAYS * 1440, 0)
    times = (int(time.time()) + minutes * 60) * 10**9
    signals = {f"{name}_pos": minutes % 2 * 400.0 for name in sending.AXES}
    signals |= {f"{name}_torque": np.ones(len(minutes)) for name in sending.AXES}
    with open_store(plant.store) as store:
        recorder = Recorder(store, fleet)
        for machine in fleet.machines:
            recorder.record([Frame(machine.id, times, signals)])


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
    with streaming_plant(folder, sending.fleet_text(axes, max_gap="2 min")) as plant:
        load_history(plant)
        places = ["--fleet", str(plant.fleet), "--store", plant.store]
        worker = plant.start_worker().wait_until_ready()
        with receiving(plant, axes), server(plant, places) as address:
            wait_until(lambda: worker.metric("axislife_samples_total"))
            ways = {
                "status --json": lambda: run_process(*AXISLIFE, "status", "--json", *places).output,
                "GET /api/status": lambda: httpx.get(f"{address}/api/status", timeout=900, trust_env=False).text,
            }
            seconds, answers = {way: [] for way in ways}, {}
            for _ in range(ROUNDS):
                for way, ask in ways.items():
                    began = time.perf_counter()
                    answers[way] = json.loads(ask())
                    seconds[way].append(time.perf_counter() - began)
                time.sleep(5)
            in_time = worker.metric('axislife_delay_seconds_bucket{le="4.0"}')
            in_time /= worker.metric("axislife_delay_seconds_count")
        worker.stop()
    for way, (first, *later) in seconds.items():
        last = [datetime.fromisoformat(axis["last_sample"]) for axis in answers[way]["axes"] if axis["last_sample"]]
        age = (datetime.now(UTC) - min(last)).total_seconds() if last else float("nan")
        detail = f"later {max(later):.1f} s at most; {len(last)} of {axes} axes have figures, up to {age:.0f} s old"
        report(f"{way}: slowest answer, s", max(first, *later), f"first {first:.1f} s, {detail}", at_most=5)
    report("meanwhile: % of samples durable within 5 s", 100 * in_time, "", at_least=99)
