"""What TimescaleDB grows by, with all tables and indexes, for an axis with a guide and a screw that never stops."""

import numpy as np
from sqlalchemy import text

from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import Frame
from axislife.streams.instants import SECOND, to_datetime
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.tables import refresh
from axislife.streams.store import open_store
from axislife.streams.sums.buckets import DAY
from benchmarks import plain
from benchmarks.scaling import NOW_NS, fleet_text
from benchmarks.servers import database
from benchmarks.timing import report

AXES, DAYS = 20, 28
ROWS_A_DAY = 86_400
"""The sampling rate makes no difference to what is stored."""


def measure(folder):
    fleet = parse_fleet(fleet_text(AXES))
    signals = dict(zip(("X_pos", "X_torque"), plain.signals(0, ROWS_A_DAY), strict=True))
    with database() as address, open_store(address) as store:
        recorder, sizes = Recorder(store, fleet), []
        for days in range(-2 * DAYS, -DAYS), range(-DAYS, 0):
            for day in days:
                time = NOW_NS + day * DAY + np.arange(ROWS_A_DAY) * SECOND
                recorder.record(Frame(machine.id, time, signals) for machine in fleet.machines)
            refresh(store, select_axes(fleet), to_datetime(NOW_NS + days.stop * DAY))
            with store.reading() as connection:
                sizes.append(connection.scalar(text("SELECT pg_database_size(current_database())")))
    report("storage: MB per axis and year of motion", (sizes[1] - sizes[0]) / AXES / DAYS * 365.25 / 1e6, "")
