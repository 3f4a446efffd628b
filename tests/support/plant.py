"""A topic, a store and workers on the real servers."""

import re
import secrets
import subprocess
import sys
import time
import urllib.error
import urllib.request

from axislife.streams.kafka.producer import Producer

BRISK = """
from axislife.streams import health, stopping
from axislife.streams.kafka import faust_batches, pending, worker
faust_batches.SESSION_TIMEOUT, pending.LEAST_WAIT, worker.PATIENCE, health.LONGEST_WAIT = 6, 0.2, 3, 0.5
"""
"""A worker's prelude that shortens its waits."""


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return result


class Worker:
    def __init__(self, arguments, prelude, log):
        self.log = log
        program = f"{prelude}\nfrom axislife.services.cli.main import run\nrun()"
        command = [sys.executable, "-c", program, "worker", *map(str, arguments), "--metrics-port", "0"]
        with log.open("w") as file:
            self.process = subprocess.Popen(command, stderr=file)

    def get(self, path):
        """The status and the text, or (0, "") while nothing listens."""
        assert self.process.poll() is None, self.log.read_text()
        if not (address := re.search(r"http://127.0.0.1:\d+", self.log.read_text())):
            return 0, ""
        try:
            with urllib.request.urlopen(address[0] + path, timeout=10) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return 0, ""

    def metric(self, name):
        found = re.search(rf"^{re.escape(name)} (\S+)", self.get("/metrics")[1], re.MULTILINE)
        return float(found[1]) if found else 0.0

    def wait_until_ready(self):
        wait_until(lambda: self.get("/health")[0] == 200)
        return self

    def wait_until_it_says(self, text):
        wait_until(lambda: text in self.log.read_text() or self.process.poll() is not None)
        assert text in self.log.read_text()

    def stop(self):
        self.process.terminate()
        return self.process.wait(40)


class StreamingPlant:
    def __init__(self, kafka, store, folder, prelude=BRISK, echo=True):
        """With `echo`, the workers' logs are printed at the end. After a failure they always are."""
        self._echo = echo
        self.kafka, self.store, self.folder, self._prelude = kafka, store, folder, prelude
        self.topic, self.fleet = f"test-{secrets.token_hex(6)}", folder / "fleet.yaml"
        self.options = ["--kafka", kafka, "--topic", self.topic]
        self._workers = []

    def producer(self):
        return Producer(self.kafka, self.topic)

    def send(self, frames):
        with self.producer() as producer:
            for frame in frames:
                producer.send_frame(frame)

    def start_worker(self, group="a", prelude=""):
        arguments = [*self.options, "--store", self.store, "--fleet", self.fleet, "--group", f"{self.topic}-{group}"]
        self._workers.append(
            Worker(arguments, self._prelude + prelude, self.folder / f"worker-{len(self._workers)}.log")
        )
        return self._workers[-1]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for worker in self._workers:
            worker.process.kill()
            worker.process.wait()
            if self._echo or error[0]:
                print(worker.log.read_text(), end="", file=sys.stderr)
