"""A plant of four-axis machines that each send a block a second, at 100 Hz."""

import time

import numpy as np

from axislife.streams.frame import Frame
from axislife.streams.wire.arrow_form import encode_arrow
from benchmarks import plain

AXES = "XYZW"


def fleet_text(axes, max_gap="5 s", differ=True):
    """Every machine is written out. Where they differ, nothing can be shared."""
    head, axis = plain.FLEET.split("  - id: mill\n    axes:\n")
    machines = (
        f"  - id: mill-{number}\n    max_gap: {max_gap}\n    axes:\n"
        + "".join(axis.replace("X", name).replace("300 kg", f"{300 + differ * number / 100} kg") for name in AXES)
        for number in range(axes // len(AXES))
    )
    return head + "".join(machines)


def signals(first_row, rows):
    """Each axis is a quarter second behind the one before."""
    return {
        f"{name}_{quantity}": values
        for number, name in enumerate(AXES)
        for quantity, values in zip(("pos", "torque"), plain.signals(first_row + 25 * number, rows), strict=True)
    }


def send_live(producer, axes, seconds):
    """Yields after each second's blocks, with the seconds by which the sender is behind."""
    began, ids = int(time.time()), [f"mill-{number}".encode() for number in range(axes // len(AXES))]
    for second in range(seconds):
        time.sleep(max(0, began + second + 1 - time.time()))
        times, block = (began + second) * 10**9 + np.arange(100) * 10**7, signals(second * 100, 100)
        # The sender shares the worker's cores, so it encodes a block once for all ids of one length.
        bodies = {length: encode_arrow(Frame("?" * length, times, block)) for length in set(map(len, ids))}
        for id in ids:
            producer.send_body(id, bodies[len(id)].replace(b"?" * len(id), id, 1))
        yield time.time() - (began + second + 1)
