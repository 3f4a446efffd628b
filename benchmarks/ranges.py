"""The ranges of 10,000 parts: `python -m benchmarks ranges`, or `python -m benchmarks.ranges PARTS` for fewer.

One axis records a minute of torque on each of 28 days. Every axis then takes its ranges from that history, read anew.
In one fleet the machines share a template, and in the other each has a mass of its own.
"""

import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from axislife.models.projection import AxisProjection
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.store import open_store
from benchmarks import plain
from benchmarks.timing import report


def fleet_with(kilograms):
    return parse_fleet(plain.FLEET.replace("mass: 300 kg", f"mass: {kilograms} kg ± 20 %"))


def seconds_for(store, now, axes):
    """To project each axis without its ranges, and to add them."""
    recorded, without, added = select_axes(fleet_with(300)), 0.0, 0.0
    for axis in axes:
        with projections(store, recorded, now) as [(found, _)]:
            began = time.process_time()
            projection = AxisProjection(axis, found.history, found.given)
            projection.status()
            between = time.process_time()
            assert len([spread.around(projection.lives[id]) for id, spread in projection.spreads.items()]) == 2
            without, added = without + between - began, added + time.process_time() - between
    return without, added


def measure(folder, parts=10_000):
    fleet, now, rows = fleet_with(300), datetime.now(UTC), 6000
    with open_store(folder / "ranges.db") as store:
        for day in range(28, 0, -1):
            stamps = (int(now.timestamp()) - day * 86400) * 10**9 + np.arange(rows) * 10**7
            position, torque = plain.signals(day * rows, rows)
            Recorder(store, fleet).record([Frame("mill", stamps, {"X_pos": position, "X_torque": torque})])
        alike = [fleet.machines[0].axes[0]] * (parts // 2)
        unlike = (fleet_with(300 + index / 100).machines[0].axes[0] for index in range(parts // 2))
        seconds_for(store, now, alike[:1])
        for what, axes in ("one template", alike), ("all different", unlike):
            without, added = seconds_for(store, now, axes)
            detail = f"{added / parts * 2e3:.1f} ms an axis, beside {without / parts * 2e3:.1f} ms for its status"
            report(f"ranges, {what}: s for 10,000 parts", added * 10_000 / parts, detail, at_most=120)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), int(sys.argv[1]))
