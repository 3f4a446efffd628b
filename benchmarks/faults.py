"""A campaign of FAULTS (120) faults, drawn by SEED (1), against two workers on servers of their own.

Telemetry flows throughout. In the end the store must hold what `analyze` makes of the same readings.
"""

import itertools
import os
import random
import signal
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import psycopg

from axislife.models.errors import Outage
from axislife.services.recording.analysis import analysis
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import Frame
from axislife.streams.kafka import dead_letters
from axislife.streams.kafka.cluster import Cluster
from axislife.streams.wire import encode_arrow, encode_json
from benchmarks import sending
from benchmarks.servers import LATER, START, StreamingPlant, figures, private_server, stored, wait_until
from benchmarks.timing import report

MACHINES, ROWS = 6, 400
POISON = [b"\xff\x00", b"[" * 100_000, b'{"time": "soon", "signals": {}}', b'{"time": 1e9, "signals": {"other": 1}}']


class Campaign:
    """Each method that FAULTS names is one fault."""

    def __init__(self, plant, broker, database, seed):
        self.plant, self.broker, self.database, self.random = plant, broker, database, random.Random(seed)
        self.workers = [plant.start_worker() for _ in range(2)]
        self.readings, self.held_back, self.poisoned, self.restarts = [], [], 0, 0
        self._first_rows = itertools.count(0, ROWS)

    def fresh(self):
        """The next four seconds of every machine."""
        first = next(self._first_rows)
        times = round(START.timestamp()) * 10**9 + (first + np.arange(ROWS)) * 10**7
        frames = [Frame(f"mill-{n}", times, sending.signals(first + 7 * n, ROWS)) for n in range(MACHINES)]
        self.readings += frames
        return frames

    def send(self, frames):
        bodies = [(frame.machine, self.random.choice([encode_arrow, encode_json])(frame)) for frame in frames]
        self.send_bodies(bodies)

    def send_bodies(self, bodies):
        def arrives():
            try:
                with self.plant.producer() as producer:
                    for machine, body in bodies:
                        producer.send_body(machine.encode(), body)
            except Outage:
                return False
            return True

        wait_until(arrives, 300)

    def supervise(self):
        """Starts a worker again that has ended, as a supervisor would."""
        for number, worker in enumerate(self.workers):
            if worker.process.poll() is not None:
                self.workers[number] = self.plant.start_worker()
                self.restarts += 1

    def _in_mid_work(self):
        """A worker that has joined the group, with fresh telemetry on its way into the store."""
        number = self.random.randrange(len(self.workers))
        wait_until(lambda: self.supervise() or "Reading" in self.workers[number].log.read_text(), 300)
        self.send(self.fresh())
        time.sleep(self.random.uniform(0, 0.8))
        return number

    def _end_worker(self, ending):
        process = self.workers[number := self._in_mid_work()].process
        process.send_signal(ending)
        process.wait(30)
        self.workers[number] = self.plant.start_worker()

    def kill(self):
        self._end_worker(signal.SIGKILL)

    def terminate(self):
        self._end_worker(signal.SIGTERM)

    def freeze(self):
        """At times for longer than its session, so that it wakes up without its partitions."""
        process = self.workers[self._in_mid_work()].process
        process.send_signal(signal.SIGSTOP)
        self.send(self.fresh())
        time.sleep(self.random.choice([1, 3, 13]))
        process.send_signal(signal.SIGCONT)

    def store_outage(self):
        self._in_mid_work()
        self.database.stop()
        self.send(self.fresh())
        time.sleep(self.random.uniform(0, 4))
        self.database.start()

    def cut_connections(self):
        self._in_mid_work()
        with psycopg.connect(self.plant.store, autocommit=True) as connection:
            others = "backend_type = 'client backend' AND pid <> pg_backend_pid()"
            connection.execute(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE {others}")

    def broker_outage(self):
        self._in_mid_work()
        self.broker.stop()
        self.broker.start()

    def replay(self):
        self.send(self.fresh() + self.random.choices(self.readings, k=20))

    def reorder(self):
        frames = self.fresh() + self.fresh() + self.fresh() + self.held_back
        self.random.shuffle(frames)
        self.held_back = frames[:MACHINES]
        self.send(frames[MACHINES:])

    def signals_apart(self):
        parts = [replace(f, signals={name: values}) for f in self.fresh() for name, values in f.signals.items()]
        self.random.shuffle(parts)
        self.held_back += parts[:MACHINES]
        self.send(parts[MACHINES:])

    def poison(self):
        self.send_bodies([(f"mill-{self.random.randrange(MACHINES)}", self.random.choice(POISON))])
        self.poisoned += 1
        self.send(self.fresh())

    def settle(self):
        """A last piece of poison in every partition is set aside only once all before it is in the store."""
        self.send(self.held_back)
        self.send_bodies([(f"mill-{number}", b"the end") for number in range(MACHINES)])

        def letters():
            self.supervise()
            found = [letter.body for letter in dead_letters.waiting(Cluster(self.plant.kafka, self.plant.topic))]
            return found.count(b"the end") == MACHINES and found

        return len(wait_until(letters, 300)) - MACHINES


FAULTS = {
    **dict.fromkeys(["kill", "freeze", "replay", "reorder", "signals_apart", "poison"], 3),
    **dict.fromkeys(["terminate", "store_outage", "cut_connections"], 2),
    "broker_outage": 1,
}
"""With how often each comes in a round."""


def measure(folder):
    count, seed = int(os.environ.get("FAULTS", "120")), int(os.environ.get("SEED", "1"))
    order = random.Random(seed).sample(list(FAULTS), len(FAULTS))
    faults = list(itertools.islice(itertools.cycle([*order, *(Counter(FAULTS) - Counter(order)).elements()]), count))
    random.Random(seed).shuffle(faults)
    with (
        private_server("AXISLIFE_KAFKA") as broker,
        private_server("AXISLIFE_STORE") as database,
        StreamingPlant(broker.address, database.address, folder, prelude="", echo=False) as plant,
    ):
        plant.fleet.write_text(sending.fleet_text(MACHINES * len(sending.AXES)))
        campaign = Campaign(plant, broker, database, seed)
        for fault in faults:
            getattr(campaign, fault)()
        set_aside = campaign.settle()
        found = figures(stored(plant))
        with analysis(campaign.readings, load_fleet(plant.fleet), LATER) as clean:
            expected = figures(clean.status)
    worst = max(abs((found[name] or 0) - (value or 0)) / (abs(value or 0) or 1) for name, value in expected.items())
    kinds = ", ".join(f"{times} {fault.replace('_', ' ')}" for fault, times in Counter(faults).most_common())
    report("faults injected", len(faults), kinds, at_least=100)
    report("largest difference from analyze, in 1e-9", worst * 1e9, f"of {len(expected)} figures", at_most=1)
    report("dead letters ÷ poison", set_aside / (campaign.poisoned or 1), "", at_least=1, at_most=1)
    report("workers that ended by themselves", campaign.restarts, "")
