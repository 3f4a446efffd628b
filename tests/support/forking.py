"""Runs each command in a process of its own, forked from one that has already imported axislife and loaded its loops.

Starting anew takes two seconds, and the tests run hundreds of commands.
"""

import atexit
import functools
import gc
import importlib
import json
import os
import pkgutil
import select
import signal
import socket
import socketserver
import subprocess
import sys
import tempfile
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

ADDRESS = "PYTEST_AXISLIFE_FORKING"
"""The variable that names the server's socket, so that the workers of a test run share one."""


@functools.cache
def start_server():
    """It prints a line once it is ready, and ends with this process."""
    folder, pipe = tempfile.TemporaryDirectory(), subprocess.PIPE
    os.environ[ADDRESS] = f"{folder.name}/socket"
    server = subprocess.Popen([sys.executable, "-P", __file__], stdin=pipe, stdout=pipe)
    atexit.register(folder.cleanup)
    atexit.register(server.communicate)
    return server


class Forked:
    """A running command. Leaving its `with` block kills it."""

    def __init__(self, arguments, cwd=None, env=None, input=""):
        if ADDRESS not in os.environ:
            start_server().stdout.readline()
        self._folder, self._socket = tempfile.TemporaryDirectory(), socket.socket(socket.AF_UNIX)
        self._streams = [Path(self._folder.name, name) for name in ("in", "out", "err")]
        self._streams[0].write_text(input or "", "utf-8")
        request = arguments, Path(cwd or ".").absolute(), dict(env or os.environ), self._streams
        self._socket.connect(os.environ[ADDRESS])
        self._socket.sendall(json.dumps(request, default=str).encode() + b"\n")
        self._pid = int(self._socket.recv(10))

    def is_running(self):
        return not select.select([self._socket], [], [], 0)[0]

    def has_logged(self, words):
        return self._streams[2].exists() and words.encode() in self._streams[2].read_bytes()

    def terminate(self):
        os.kill(self._pid, signal.SIGTERM)

    def result(self):
        """Waits for the exit status, the standard output and the standard error."""
        status = int(self._socket.recv(10) or -1)
        return status, *(stream.read_text("utf-8") for stream in self._streams[1:])

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.is_running():
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
            self._socket.recv(10)
        self._socket.close()
        self._folder.cleanup()


def _warm_up():
    import numpy as np
    import pyarrow.compute  # noqa: F401

    import axislife
    from axislife.services.simulator import Plant
    from axislife.streams.fleet import parse_fleet

    for name in "cli", "recording", "maintenance", "engineering", "display":
        package = importlib.import_module(f"axislife.services.{name}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    parse_fleet(Plant().fleet_text(datetime.now(UTC)))
    signals = "{position: {name: x, unit: m}, load: {name: f, unit: N}}"
    axis = f"{{id: X, mass: 1 kg, signals: {signals}, components: [{{id: screw, part: SFNU02510-4}}]}}"
    fleet = parse_fleet(f"machines: [{{id: m, time: {{interval: 10 ms}}, axes: [{axis}]}}]")
    swing = np.sin(np.arange(3000) / 50)
    axislife.analyze({"x": swing / 5, "f": swing}, fleet, start="2026-01-01")


def _become_the_command(arguments, cwd, env, streams):
    from axislife.services.cli.main import run

    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT if number else os.O_RDONLY), number)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv[1:], sys.stdin, status = list(map(str, arguments)), os.fdopen(0, encoding="utf-8", closefd=False), 1
    try:
        run()
    except SystemExit as end:
        status = end.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return status


class _Handler(socketserver.StreamRequestHandler):
    def handle(self):
        request = json.loads(self.rfile.readline())
        self.wfile.write(b"%10d" % os.getpid())
        self.wfile.write(b"%10d" % _become_the_command(*request))


def _serve():
    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        pass

    with Server(os.environ[ADDRESS], _Handler) as server:
        print("ready", flush=True)
        while sys.stdin not in select.select([sys.stdin, server], [], [])[0]:
            server.handle_request()
            server.collect_children()


if __name__ == "__main__":
    gc.set_threshold(100_000)
    _warm_up()
    gc.freeze()
    if hasattr(os, "fork"):
        _serve()
