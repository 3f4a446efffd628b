"""One worker under SOAK_AXES (5,000) axes at 100 Hz, in machines of four, for SOAK_SECONDS (600)."""

import os
import time
from contextlib import suppress
from pathlib import Path
from statistics import fmean

import psycopg

from benchmarks import sending
from benchmarks.servers import streaming_plant, wait_until
from benchmarks.timing import report


def oldest_figures(database, axes, began):
    """Seconds since the newest sample behind the figures of the axis that is furthest behind."""
    query = "SELECT count(last_sample), extract(epoch FROM min(last_sample))::float FROM report_axes"
    count, oldest = database.execute(query).fetchone()
    return time.time() - (oldest if count == axes else began)


def usage(worker):
    """Megabytes (PSS, so that shared libraries count once) and processor seconds of the worker and its child."""
    pid, megabytes, seconds = worker.process.pid, 0.0, 0.0
    children = []
    for thread in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):  # It has just ended.
            children += (thread / "children").read_text().split()
    for each in pid, *children:
        fields = Path(f"/proc/{each}/stat").read_text().rpartition(")")[2].split()
        megabytes += int(Path(f"/proc/{each}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) * 1024 / 1e6
        seconds += (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return megabytes, seconds


def measure(folder):
    seconds, axes = int(os.environ.get("SOAK_SECONDS", "600")), int(os.environ.get("SOAK_AXES", "5000"))
    machines, lags, memory, ages, behind = axes // len(sending.AXES), [], [], [], []
    with streaming_plant(folder, sending.fleet_text(axes)) as plant, plant.producer() as producer:
        worker, began = plant.start_worker().wait_until_ready(), time.time()
        busy = usage(worker)[1]
        with psycopg.connect(plant.store, autocommit=True) as database:
            for second, late in enumerate(sending.send_live(producer, axes, seconds)):
                behind.append(late)
                if second % 2 == 0:
                    lags.append(worker.metric("axislife_lag_messages"))
                    memory.append(usage(worker)[0])
                    ages.append(oldest_figures(database, axes, began))
        producer.flush()
        busy = (usage(worker)[1] - busy) / (time.time() - began)
        wait_until(lambda: worker.metric("axislife_messages_total") >= seconds * machines, 600)
        counted = worker.metric("axislife_samples_total") / (seconds * axes * 100)
        # A block's first sample is one second old when it is sent.
        in_time = worker.metric('axislife_delay_seconds_bucket{le="4.0"}') / (seconds * machines)
        delay = worker.metric("axislife_delay_seconds_sum") / (seconds * machines)
        commit = worker.metric("axislife_commit_seconds_sum") / worker.metric("axislife_commit_seconds_count")
        worker.stop()

    fifth = len(lags) // 5
    early, late = slice(fifth, 2 * fifth), slice(-fifth, None)
    before, after = fmean(lags[early]), fmean(lags[late])
    report("soak: seconds that the sender fell behind", behind[-1], f"{axes:,} axes for {seconds} s", at_most=2)
    report("soak: samples counted ÷ sent", counted, "", at_least=1, at_most=1)
    detail = f"mean {delay:.1f} s, a commit {commit:.2f} s"
    report("soak: % of samples durable within 5 s", 100 * in_time, detail, at_least=99)
    detail = f"{before:.0f} then {after:.0f} messages"
    report("soak: growth of the lag, in seconds of data", (after - before) / machines, detail, at_most=1)
    report("soak: age of the oldest figures, s", max(ages), f"{ages[-1]:.0f} s at the end", at_most=120)
    report("soak: cores that the worker keeps busy", busy, "with the process that refreshes its figures")
    report("soak: peak memory, MB", max(memory), "", at_most=1500)
    report("soak: memory in the last fifth ÷ the second", max(memory[late]) / max(memory[early]), "", at_most=1.1)
