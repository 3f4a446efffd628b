"""A topic, a store and workers on the real servers."""

import re
import secrets
import subprocess
import sys
import time
import urllib.error
import urllib.request

from axislife.streams.kafka.producer import Producer
from deploy.servers.common import free_port


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return result


class Worker:
    def __init__(self, arguments, prelude, log):
        self.port, self.log = free_port(), log
        program = f"{prelude}\nfrom axislife.services.cli.main import run\nrun()"
        command = [sys.executable, "-c", program, "worker", *map(str, arguments), "--metrics-port", str(self.port)]
        with log.open("w") as file:
            self.process = subprocess.Popen(command, stderr=file)

    def get(self, path):
        """The status and the text, or (0, "") while nothing listens."""
        assert self.process.poll() is None, self.log.read_text()
        try:
            with urllib.request.urlopen(f"http://127.0.0.1:{self.port}{path}", timeout=10) as response:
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

    def stop(self):
        self.process.terminate()
        return self.process.wait(40)


class StreamingPlant:
    def __init__(self, kafka, store, folder):
        self.kafka, self.store, self.folder = kafka, store, folder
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
        self._workers.append(Worker(arguments, prelude, self.folder / f"worker-{len(self._workers)}.log"))
        return self._workers[-1]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for worker in self._workers:
            worker.process.kill()
            worker.process.wait()
            print(worker.log.read_text(), end="", file=sys.stderr)
