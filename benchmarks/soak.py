"""One worker under 1,000 axes at 100 Hz in one-second blocks: for ten minutes, or SOAK_SECONDS."""

import os
import time
from statistics import fmean

import numpy as np

from axislife.streams.frame import Frame
from benchmarks import plain
from benchmarks.scaling import fleet_text
from benchmarks.servers import streaming_plant, wait_until
from benchmarks.timing import report

AXES = 1000
"""Each is a machine of its own, which makes the most messages."""


def measure(folder):
    seconds, lags, memory = int(os.environ.get("SOAK_SECONDS", "600")), [], []
    with streaming_plant(folder, fleet_text(AXES)) as plant, plant.producer() as producer:
        worker = plant.start_worker().wait_until_ready()
        began = int(time.time())
        for second in range(seconds):
            time.sleep(max(0, began + second + 1 - time.time()))
            times = (began + second) * 10**9 + np.arange(100) * 10**7
            signals = dict(zip(("X_pos", "X_torque"), plain.signals(second * 100, 100), strict=True))
            for number in range(AXES):
                producer.send_frame(Frame(f"mill-{number}", times, signals))
            if second % 2 == 0:
                lags.append(worker.metric("axislife_lag_messages"))
                memory.append(worker.metric("process_resident_memory_bytes") / 1e6)
        producer.flush()
        report("soak: seconds that the sender fell behind", time.time() - began - seconds, "", at_most=2)
        wait_until(lambda: worker.metric("axislife_messages_total") >= seconds * AXES)
        report(
            "soak: samples counted ÷ sent",
            worker.metric("axislife_samples_total") / (seconds * AXES * 100),
            "",
            at_least=1,
            at_most=1,
        )
        # A block's first sample is one second old when it is sent.
        in_time = worker.metric('axislife_delay_seconds_bucket{le="4.0"}') / (seconds * AXES)
        mean_delay = worker.metric("axislife_delay_seconds_sum") / (seconds * AXES)
        commit = worker.metric("axislife_commit_seconds_sum") / worker.metric("axislife_commit_seconds_count")
        report(
            "soak: % of samples in the store within 5 s",
            100 * in_time,
            f"mean {mean_delay:.1f} s, a commit {commit:.2f} s",
            at_least=99,
        )
        fifth = len(lags) // 5
        early, late = slice(fifth, 2 * fifth), slice(-fifth, None)
        detail = f"{fmean(lags[early]):.0f} then {fmean(lags[late]):.0f} messages"
        report(
            "soak: growth of the lag, in seconds of data",
            (fmean(lags[late]) - fmean(lags[early])) / AXES,
            detail,
            at_most=1,
        )
        report("soak: peak memory, MB", max(memory), "", at_most=1000)
        report("soak: memory in the last fifth ÷ the second", max(memory[late]) / max(memory[early]), "", at_most=1.1)
        worker.stop()
