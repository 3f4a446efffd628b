"""Telemetry from closed forms, and one-axis fleets to read it with."""

from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import yaml

import axislife
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import Frame

START = datetime(2026, 1, 5, 6, tzinfo=UTC)
SIGNALS = {"position": {"name": "x", "unit": "m"}}
GUIDE = {"id": "guide", "part": "SGH25A", "rail_spacing": "400 mm", "block_spacing": "300 mm"}
SCREW = {"id": "screw", "part": "SFNU02510-4"}


class Motion(NamedTuple):
    t: np.ndarray
    x: np.ndarray
    v: np.ndarray
    a: np.ndarray


def shuttle(stroke=0.5, speed=0.5, up=0.1, down=None, dwell=0.2, cycles=10, dt=0.001, phase=0.0):
    """Out and back on trapezoids of speed, with ramps of `up` and `down` seconds and a dwell at each end."""
    down = down or up
    cruise = stroke / speed - (up + down) / 2
    half = up + cruise + down + dwell
    t = np.arange(round(2 * half * cycles / dt) + 1) * dt
    moves, s = np.divmod(np.round(t + phase, 9) + 1e-12, half)
    rising, steady = np.clip(s, 0, up), np.clip(s - up, 0, cruise)
    falling = np.clip(s - up - cruise, 0, down)
    x = speed * (rising**2 / (2 * up) + steady + falling - falling**2 / (2 * down))
    v = speed * (rising / up - falling / down)
    a = np.select([s < up, s < up + cruise, s < up + cruise + down], [speed / up, 0, -speed / down], 0)
    back = moves % 2 == 1
    return Motion(t, np.where(back, stroke - x, x), np.where(back, -v, v), np.where(back, -a, a))


def fleet_text(components=(GUIDE, SCREW), machine=None, signals=None, **axis):
    """Machine `m` with axis `X`. Its position is column `x` in m, and its time is column `t` in s."""
    body = {"id": "X", "mass": "100 kg", "signals": SIGNALS | (signals or {}), "components": list(components)}
    body = {key: value for key, value in (body | axis).items() if value is not None}
    settings = {"id": "m", "time": {"name": "t", "unit": "s"}} | (machine or {})
    return yaml.safe_dump({"version": 1, "machines": [settings | {"axes": [body]}]}, sort_keys=False)


def make_fleet(*components, **keys):
    return parse_fleet(fleet_text(components or (GUIDE, SCREW), **keys))


def frame(t, start=START, **signals):
    time = round(start.timestamp()) * 10**9 + np.round(np.asarray(t) * 1e9).astype(np.int64)
    return Frame("m", time, {name: np.broadcast_to(np.asarray(v, float), time.shape) for name, v in signals.items()})


def analyze(fleet, t, as_of=None, **signals):
    columns = {name: np.broadcast_to(values, np.shape(t)) for name, values in signals.items()}
    return axislife.analyze({"t": t, **columns}, fleet, start=START, as_of=as_of)


def write_csv(path, **columns):
    np.savetxt(path, np.column_stack(list(columns.values())), "%.9g", ",", header=",".join(columns), comments="")
    return path


def codes(status):
    """The warning codes of a component or an axis."""
    return {warning.code for warning in status.warnings}
