"""Time against the number of axes, the length of the history and the size of the fleet file; and `--help`."""

import itertools
import sys
from datetime import UTC, datetime, timedelta

import numpy as np

from axislife.streams.fleet import load_fleet, parse_fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from benchmarks import plain
from benchmarks.timing import AXISLIFE, fastest, report, run_process

NOW = datetime(2026, 6, 1, tzinfo=UTC)
NOW_NS = round(NOW.timestamp()) * 10**9


def fleet_text(machines):
    """Every machine is written out and differs, so that nothing can be shared."""
    head, machine = plain.FLEET.split("machines:\n")
    bodies = (machine.replace("mill", f"mill-{i}").replace("300 kg", f"{300 + i / 100} kg") for i in range(machines))
    return f"{head}machines:\n{''.join(bodies)}"


def live_plant(store, machines):
    recorder, seconds = Recorder(store, parse_fleet(fleet_text(machines))), itertools.count()

    def one_second():
        first = next(seconds) * 100
        time = NOW_NS + (first + np.arange(100)) * 10**7
        signals = dict(zip(("X_pos", "X_torque"), plain.signals(first, 100), strict=True))
        recorder.record(Frame(f"mill-{i}", time, signals) for i in range(machines))

    return one_second


def long_history(store, days):
    """Returns what takes one more sample and projects the axis anew."""
    fleet = parse_fleet(plain.FLEET.replace("    axes:", "    max_gap: 2 min\n    axes:"))
    recorder, minutes = Recorder(store, fleet), itertools.count(1)

    def record(index):
        signals = {"X_pos": index % 2 * 400.0, "X_torque": np.ones(len(index))}
        recorder.record([Frame("mill", NOW_NS + index * 60 * 10**9, signals)])

    def one_more():
        minute = next(minutes)
        record(np.array([minute]))
        project(store, fleet, NOW + timedelta(minutes=minute))

    record(np.arange(-days * 1440, 1))
    return one_more


def measure(folder):
    stores = [open_store(folder / f"scaling-{i}.db") for i in range(4)]
    few, many = fastest(live_plant(stores[0], 100), live_plant(stores[1], 1000), rounds=8)
    report("one second of 1,000 axes ÷ of 100", many / few, f"{many * 1000:.0f} ms", at_most=11)
    short, long = fastest(long_history(stores[2], 10), long_history(stores[3], 100), rounds=10)
    report("a projection on 100 days ÷ on 10", long / short, f"{long * 1000:.1f} ms", at_most=1.5)
    for store in stores:
        store.close()

    files = {parts: folder / f"{parts}.yaml" for parts in (1000, 10_000)}
    for parts, file in files.items():
        file.write_text(fleet_text(parts // 2))
    small, large = fastest(*(lambda file=file: load_fleet(file) for file in files.values()), rounds=2)
    report("loading a fleet file of 10,000 parts, s", large, "", at_most=5)
    report("that time ÷ that for 1,000 parts", large / small, "", at_most=11)

    imports = "import typer, rich.console"
    ours, floor = fastest(
        lambda: run_process(*AXISLIFE, "--help"), lambda: run_process(sys.executable, "-c", imports), rounds=15
    )
    report("--help: time ÷ importing typer and rich", ours / floor, f"{ours * 1000:.0f} ms", at_most=1.5)
