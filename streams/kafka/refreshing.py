"""Keeps a worker's figures up to date: in a thread or, for a large fleet, in a process that can use another core."""

import gc
import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from axislife.models.errors import AxislifeError, Outage
from axislife.streams.background import Repeating
from axislife.streams.fleet.watching import FleetFile
from axislife.streams.status.refreshing import Refresher
from axislife.streams.store import Store, open_store

MOST_AXES_IN_A_THREAD = 400


class RefresherProcess(Repeating):
    """Each step sends the child a line with the machines of this worker, and it answers with its last failure.

    The child ends with its input, and so also when the worker is killed.
    """

    every = 1.0
    when_it_fails = Refresher.when_it_fails

    def __init__(self, store_name: str, fleet_path: Path) -> None:
        super().__init__()
        self._places = [store_name, str(fleet_path)]
        self._child: subprocess.Popen[str] | None = None
        self._own: set[str] = set()
        self._told: set[str] = set()

    def note(self, machines: Iterable[str], is_backlog: bool = False) -> None:
        """The child gives way to a backlog by its priority."""
        self._own.update(machines)

    def step(self) -> None:
        if self._child is None:
            command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, start_new_session=True)
            self._told = set()
            self._ask(self._places)  # Not as arguments, since the store's address may hold a password.
        news = self._own.copy() - self._told
        self._told |= news
        self._ask(sorted(news))

    def __exit__(self, *error: object) -> None:
        self.stopping.set()
        self._end_child()
        super().__exit__(*error)

    def _ask(self, line: list[str]) -> None:
        child = self._child
        if not (child and child.stdin and child.stdout):
            return
        try:
            print(json.dumps(line), file=child.stdin, flush=True)
            failure = json.loads(child.stdout.readline())
        except (OSError, ValueError):
            self._end_child()
            failure = None if self.stopping.is_set() else "its process has ended, and is started again."
        if failure:
            raise Outage(failure)

    def _end_child(self) -> None:
        if child := self._child:
            child.kill()  # It works in transactions.
            child.wait()
            self._child = None


def refresher_for(store: Store, store_name: str, fleet: FleetFile) -> Refresher | RefresherProcess:
    if sum(len(machine.axes) for machine in fleet.fleet.machines) > MOST_AXES_IN_A_THREAD:
        return RefresherProcess(store_name, fleet.path)
    return Refresher(store, lambda: fleet.fleet)


def _serve_the_worker() -> None:
    logging.disable()  # The worker tells of whatever goes wrong here.
    gc.set_threshold(100_000)
    if hasattr(os, "nice"):
        os.nice(5)  # When cores are short, storing the samples comes first.
    store_name, fleet_path = json.loads(sys.stdin.readline())
    try:
        fleet, store = FleetFile(Path(fleet_path)), open_store(store_name)
    except AxislifeError as error:
        print(json.dumps(str(error)), flush=True)
        return
    gc.freeze()
    gc.set_threshold(10_000, 3, 3)  # Or the axes that ranges were tried on would pile up for an hour.
    with store, fleet, Refresher(store, lambda: fleet.fleet, rest=0.0) as refresher:
        print("null", flush=True)
        for line in sys.stdin:
            refresher.note(json.loads(line))
            print(json.dumps(refresher.failure), flush=True)


if __name__ == "__main__":
    _serve_the_worker()
