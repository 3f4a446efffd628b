"""Samples per second from Kafka into TimescaleDB: the worker, a bare Faust agent, and Quix Streams.

Each drains a topic that was filled beforehand. Its rate is taken from its first report to its last, so
that starting and joining the group do not count. STREAMING_SIZE (1) scales the topics.
"""

import json
import os
import subprocess
import sys
import time
from importlib.util import find_spec

import numpy as np

from axislife.streams.frame import Frame
from benchmarks import peers, plain
from benchmarks.scaling import NOW_NS, fleet_text
from benchmarks.servers import database, streaming_plant, wait_until
from benchmarks.timing import report

MACHINES = 24
SIZE = float(os.environ.get("STREAMING_SIZE", "1"))
SINGLES = round(50_000 * SIZE)
BLOCK, BLOCKS = 20_000, round(120 * SIZE)
"""For each machine."""


def send_singles(producer):
    rows = zip(range(SINGLES), *(column.tolist() for column in plain.signals(0, SINGLES)), strict=True)
    for row, position, torque in rows:
        sample = {"time": f"{np.datetime64(NOW_NS + row * 10**7, 'ns').astype('M8[ms]')}Z"}
        sample["signals"] = {"X_pos": position, "X_torque": torque}
        for name in (f"mill-{number}" for number in range(MACHINES)):
            producer.send_body(name.encode(), json.dumps({"machine": name, **sample}).encode())
    return MACHINES * SINGLES


def send_blocks(producer):
    for first in range(0, BLOCK * BLOCKS, BLOCK):
        signals = dict(zip(("X_pos", "X_torque"), plain.signals(first, BLOCK), strict=True))
        for number in range(MACHINES):
            producer.send_frame(Frame(f"mill-{number}", NOW_NS + (first + np.arange(BLOCK)) * 10**7, signals))
    return MACHINES * BLOCK * BLOCKS


def worker_rate(plant, total):
    worker = plant.start_worker()
    first, began = wait_until(lambda: worker.metric("axislife_samples_total")), time.perf_counter()
    wait_until(lambda: worker.metric("axislife_samples_total") >= total, 600)
    rate = (total - first) / (time.perf_counter() - began)
    worker.stop()
    return rate


def peer_rate(total, *arguments):
    with subprocess.Popen([sys.executable, peers.__file__, *map(str, arguments)], stdout=subprocess.PIPE) as peer:
        counts = filter(None, map(int, peer.stdout))
        first, began = next(counts), time.perf_counter()
        next(count for count in counts if count >= total)
        peer.kill()
    return (total - first) / (time.perf_counter() - began)


def measure(folder):
    for form, send, least, times_quix in ("single JSON", send_singles, 50, 2), ("Arrow blocks", send_blocks, None, 1):
        with streaming_plant(folder, fleet_text(MACHINES)) as plant:
            with plant.producer() as producer:
                total = send(producer)
            ours = worker_rate(plant, total)
            report(f"{form}: thousand samples a second", ours / 1000, f"of {total:,}", at_least=least)
            if send is send_singles:
                bare = peer_rate(40_000, "faust", plant.kafka, plant.topic, 2000)
                report(f"{form}: worker ÷ bare Faust agent", ours / bare, f"the agent {bare:,.0f}/s")
            if not find_spec("quixstreams"):
                print("Quix Streams is left out. It comes with: pip install '.[bench]'")
                continue
            with database() as store:
                theirs = peer_rate(total, "quix", plant.kafka, plant.topic, plant.fleet, store)
            report(
                f"{form}: worker ÷ Quix Streams", ours / theirs, f"Quix Streams {theirs:,.0f}/s", at_least=times_quix
            )
