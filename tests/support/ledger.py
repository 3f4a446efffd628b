"""Rough telemetry for the ledger's tests, and all that the ledger holds of it as plain numbers."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest
from sqlalchemy import func, select

from axislife.models.usage import axis_total, part_total
from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE
from axislife.streams.ledger.recording import Receipt, Recorder
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.status.updating import bring_up_to_date
from axislife.streams.store import open_store
from support.motion import GUIDE, SCREW, START, frame, make_fleet, shuttle

LATER = START + timedelta(days=30)
BUSHING = {"id": "bushing", "kind": "ball_bushing", "dynamic_rating": "5 kN", "raceway_length": "400 mm"}
SIGNALS = {
    "load": {"name": "torque", "unit": "N*m"},
    "temperature": {"name": "celsius", "unit": "degC"},
    "payload": {"name": "kg", "unit": "kg"},
}
KINDS = ["fast", "velocity", "slow", "on_change"]


def rough_case(kind, rows=1500, keep=None):
    """A fleet and a frame with noise, a gap, a jump, bad cells and sparse signals, across a bucket's edge."""
    dt = {"fast": 0.002, "velocity": 0.01}.get(kind, 0.2)
    motion = shuttle(0.15, 0.4, 0.1, dwell=0.9 if dt > 0.1 else 0.1, cycles=rows * dt, dt=dt)
    random = np.random.default_rng(7)
    t, x, v, a = (column[:rows].copy() for column in motion)
    index = np.arange(rows)
    x = x.round(6) + 2.0 * (index > rows * 0.8)
    t += 300 - t[rows // 3] + 60 * (index > rows * 0.6)
    torque = 0.2 * a + 0.3 * np.sign(v) + random.normal(0, 0.02, rows)
    torque[rows // 5 : rows // 4] = UNAVAILABLE
    x[rows // 7] = UNREADABLE
    signals = {
        "torque": torque,
        "celsius": np.where(index % 40 == 0, 65 + index / 100, NO_READING),
        "kg": np.where(index % 25 == 0, index % 3 * 20.0, NO_READING),
    }
    if kind == "on_change":
        x[1:][np.diff(x) == 0] = NO_READING
        x[rows // 2] = UNAVAILABLE
        torque[1:][index[1:] % 7 > 1] = NO_READING
    fleet = make_fleet(
        GUIDE,
        SCREW,
        GUIDE | BUSHING | {"part": None},
        center_of_mass={"y": "20 mm", "z": "100 mm"},
        acceleration="4 m/s^2",
        drive={"inertia": "0.0001 kg*m^2"},
        machine={"sampling": "on_change" if kind == "on_change" else "periodic"}
        | ({"keep_samples": keep} if keep else {}),
        signals=SIGNALS | ({"velocity": {"name": "v", "unit": "m/s"}} if kind == "velocity" else {}),
    )
    return fleet, frame(t, x=x, v=v, **signals)


def cut(whole, cuts):
    edges = [0, *sorted(set(cuts) - {0, len(whole)}), len(whole)]
    return [whole.rows(slice(start, stop)) for start, stop in pairwise(edges)]


@contextmanager
def projection_of(store, fleet, as_of=LATER):
    with projections(store, select_axes(fleet), as_of) as [(projection, _)]:
        yield projection


def totals(store, fleet):
    with projection_of(store, fleet) as projection:
        usages = projection.history.between(None, None)
        found = axis_total(usages)._asdict()
        for part in projection.axis.fitted:
            usage = part_total(usages, part.id, part.rated)
            for label, sums in [(part.id, usage.part), *((f"{part.id} {i}", b) for i, b in enumerate(usage.blocks))]:
                found |= {f"{label} {name}": value for name, value in sums._asdict().items()}
    return found


def totals_after(fleet, frames, location=":memory:"):
    with open_store(location) as store:
        for piece in frames:
            Recorder(store, fleet).record([piece])
        return totals(store, fleet)


def same_as(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def steady(seconds, dt=1.0, since=0.0, **signals):
    """A zigzag at 0.1 m/s."""
    t = since + np.arange(round(seconds / dt) + 1) * dt
    return frame(t, x=0.1 * np.abs(np.arange(len(t)) % 10 - 5) * dt, **signals)


def at(seconds):
    return START + timedelta(seconds=seconds)


def only(whole, *names):
    return replace(whole, signals={name: whole.signals[name] for name in names})


def rows_in(store, table):
    with store.reading() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def record(store, fleet, *frames):
    """Each in a commit of its own, with the sums read after it."""
    receipt = Receipt()
    for piece in frames:
        receipt.include(Recorder(store, fleet).record([piece]))
        bring_up_to_date(store, select_axes(fleet))
    return receipt
