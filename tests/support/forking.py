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
import subprocess
import sys
import tempfile
import threading
from datetime import UTC, datetime
from pathlib import Path

_one_at_a_time = threading.Lock()


@functools.cache
def _server():
    server = subprocess.Popen(
        [sys.executable, "-P", __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    atexit.register(server.communicate)
    return server


def run_forked(arguments, cwd=None, env=None, input=""):
    """Returns the exit status, the standard output and the standard error."""
    with tempfile.TemporaryDirectory() as folder, _one_at_a_time:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        streams[0].write_text(input or "", "utf-8")
        request = arguments, str(Path(cwd or ".").absolute()), dict(env or os.environ), list(map(str, streams))
        try:
            print(json.dumps(request), file=_server().stdin, flush=True)
            status = int(_server().stdout.readline())
        except BaseException:  # Such as a time-out, after which its next answer would be to this request.
            _server().kill()
            _server.cache_clear()
            raise
        return status, *(stream.read_text("utf-8") for stream in streams[1:])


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
    sys.argv[1:], sys.stdin, status = arguments, os.fdopen(0, encoding="utf-8", closefd=False), 1
    try:
        run()
    except SystemExit as end:
        status = end.code or 0
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    gc.set_threshold(100_000)
    _warm_up()
    gc.freeze()
    for line in sys.stdin:
        if not (child := os.fork()):
            _become_the_command(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
