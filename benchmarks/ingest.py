"""`ingest` of a large CSV as a whole process, against two pandas scripts and against pyarrow's parsing alone."""

import itertools
import json
import sys
from pathlib import Path

import numpy as np

from benchmarks import plain
from benchmarks.timing import AXISLIFE, report, run_process

BEGIN = np.datetime64("2026-01-05T06:00:00", "ms")


def write_recording(path, rows):
    with path.open("w") as file:
        file.write("time,X_pos,X_torque\n")
        for first in range(0, rows, 200_000):
            count = min(200_000, rows - first)
            times = np.datetime_as_string(BEGIN + 10 * (first + np.arange(count))).tolist()
            position, torque = (column.tolist() for column in plain.signals(first, count))
            file.writelines(f"{t}Z,{x},{q}\n" for t, x, q in zip(times, position, torque, strict=True))
    return path


def write_fast_recording(path, rows):
    """Stamps in µs at 500 Hz, five decimals of mm and one of N."""
    with path.open("w") as file:
        file.write("time,x,force\n")
        for first in range(0, rows, 200_000):
            index = first + np.arange(min(200_000, rows - first))
            times = np.datetime_as_string(BEGIN + np.timedelta64(2000, "us") * index).tolist()
            position, noise = 250 + 200 * np.sin(index * 0.004), np.random.default_rng(first).normal(0, 5, len(index))
            force = -240 * np.sin(index * 0.004) + 40 * np.sign(np.cos(index * 0.004)) + noise
            file.writelines(
                f"{t}Z,{x:.5f},{f:.1f}\n" for t, x, f in zip(times, position.tolist(), force.tolist(), strict=True)
            )
    return path


def against_the_lean_script(folder, rows):
    fleet, file = folder / "lean.yaml", write_fast_recording(folder / "fast.csv", rows)
    fleet.write_text(plain.FLEET.replace("X_pos", "x").replace("X_torque, unit: N*m", "force, unit: N"))
    runs = [
        (
            run_process(*AXISLIFE, "ingest", file, "--fleet", fleet, "--store", folder / f"lean-{turn}.db"),
            run_process(sys.executable, Path(__file__).with_name("lean.py"), file),
        )
        for turn in range(2)
    ]
    ours, pandas = map(min, zip(*runs, strict=True))
    detail = f"{ours.seconds:.1f} s against {pandas.seconds:.1f} s"
    report("ingest: speed ÷ lean pandas script's", pandas.seconds / ours.seconds, detail, at_least=2)
    report("ingest: peak memory there, MB", ours.megabytes, "", at_most=600)
    report("ingest: bytes stored for each row", (folder / "lean-0.db").stat().st_size / rows, "")


def measure(folder, rows=20_000_000):
    fleet, stores = folder / "fleet.yaml", (folder / f"{i}.db" for i in itertools.count())
    fleet.write_text(plain.FLEET)
    large, small = write_recording(folder / "large.csv", rows), write_recording(folder / "small.csv", rows // 10)

    def ingest(file):
        return run_process(*AXISLIFE, "ingest", file, "--fleet", fleet, "--store", next(stores))

    ingest(small)  # The first run may compile.
    contenders = (
        lambda: ingest(large),
        lambda: ingest(small),
        lambda: run_process(sys.executable, plain.__file__, large),
        lambda: run_process(sys.executable, "-c", "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])", large),
    )
    ours, tenth, pandas, pyarrow = map(min, zip(*([run() for run in contenders] for _ in range(2)), strict=True))

    status = run_process(*AXISLIFE, "status", "mill/X/screw", "--json", "--fleet", fleet, "--store", folder / "1.db")
    agreement = json.loads(status.output)["components"][0]["life_used"] / float(pandas.output)
    report("ingest: screw damage ÷ pandas script's", agreement, "", at_least=0.98, at_most=1.02)
    detail = f"{rows:,} rows in {ours.seconds:.1f} s against {pandas.seconds:.1f} s"
    report("ingest: speed ÷ pandas script's", pandas.seconds / ours.seconds, detail, at_least=2.5)
    report(
        "ingest: speed ÷ pyarrow's parsing alone", pyarrow.seconds / ours.seconds, f"pyarrow {pyarrow.seconds:.1f} s"
    )
    report("ingest: peak memory, MB", ours.megabytes, f"pandas {pandas.megabytes:.0f} MB", at_most=600)
    report(
        "ingest: memory ÷ that of a tenth", ours.megabytes / tenth.megabytes, f"{tenth.megabytes:.0f} MB", at_most=1.5
    )
    report("ingest: time ÷ that of a tenth", ours.seconds / tenth.seconds, f"{tenth.seconds:.1f} s", at_most=10)
    large.unlink()
    against_the_lean_script(folder, rows)
