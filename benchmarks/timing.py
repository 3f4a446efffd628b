"""Times functions and whole processes side by side, and prints each ratio against its target."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

AXISLIFE = [sys.executable, "-m", "axislife"]
missed = []


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_process(*command):
    began = time.perf_counter()
    with subprocess.Popen([*map(str, command)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command} ended with status {child.returncode}")
    return Process(time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output)


def fastest(*functions, rounds=5):
    """The least seconds of each. They take turns, so that a busy moment hits all of them alike."""
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for i, function in enumerate(functions):
            began = time.perf_counter()
            function()
            best[i] = min(best[i], time.perf_counter() - began)
    return best


def report(what, value, detail, *, at_least=None, at_most=None):
    holds = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"≥ {at_least:g}" if at_least else f"≤ {at_most:g}" if at_most else ""
    if not holds:
        missed.append(what)
    print(f"{what:<52}{value:>8.2f}  {target:<8}{'' if holds else 'MISSED  '}{detail}", flush=True)
