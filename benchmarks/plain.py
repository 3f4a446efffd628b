"""The yardsticks: the sums for one guide and one screw, as an engineer would write them in numpy and pandas.

They leave out what axislife has to do besides: the deadband, ramps' corners, late data, friction and storing.
Run as a script, this is the pandas program that `ingest` is compared with.
"""

import sys

import numpy as np

FLEET = """\
version: 1
machines:
  - id: mill
    axes:
      - id: X
        mass: 300 kg
        center_of_mass: {x: 40 mm, y: 20 mm, z: 150 mm}
        drive: {inertia: 0.001 kg*m^2}
        signals:
          position: {name: X_pos, unit: mm}
          load: {name: X_torque, unit: N*m}
        components:
          - {id: guide, kind: profile_guide, dynamic_rating: 26 kN, rail_spacing: 400 mm, block_spacing: 300 mm}
          - {id: screw, kind: ball_screw, dynamic_rating: 29 kN, lead: 10 mm}
"""
MASS, CENTER, INERTIA, LEAD, EFFICIENCY, G = 300.0, (0.04, 0.02, 0.15), 0.001, 0.01, 0.9, 9.80665
BLOCKS = [(x, y) for y in (-0.2, 0.2) for x in (-0.15, 0.15)]


def signals(first_row, rows):
    """Position in mm and torque in N·m of an axis that swings once in two seconds, at 100 Hz."""
    phase = np.pi * (first_row + np.arange(rows)) * 0.01
    acceleration, direction = -0.2 * np.pi**2 * np.sin(phase), np.sign(np.cos(phase))
    torque = (MASS * acceleration + 50 * direction) * LEAD / (2 * np.pi) + INERTIA * 2 * np.pi * acceleration / LEAD
    noise = np.random.default_rng(first_row).normal(0, 0.02, rows)
    return (250 + 200 * np.sin(phase)).round(3), (torque + noise).round(3)


def plain_sums(nanoseconds, millimetres, torque):
    """Per five minutes: time and travel, and each block's and flank's damage, load integral and peak. And wear maps."""
    seconds, position = (nanoseconds - nanoseconds[0]) * 1e-9, millimetres * 1e-3
    dt, dx = np.diff(seconds), np.diff(position)
    velocity = dx / dt
    counted = (dt <= 5) & (np.abs(velocity) <= 5)
    ds, direction = np.abs(dx) * counted, np.sign(dx)
    acceleration = np.gradient(velocity, seconds[1:])

    screw_torque = torque[1:] - INERTIA * 2 * np.pi * acceleration / LEAD
    drive = 2 * np.pi * screw_torque / LEAD * np.where(screw_torque * direction > 0, EFFICIENCY, 1 / EFFICIENCY)
    along = 0.004 * MASS * G * direction - drive
    roll, pitch, yaw = -MASS * G * CENTER[1], CENTER[2] * along + MASS * G * CENTER[0], -CENTER[1] * along
    weight = np.interp(np.abs(velocity), [0, 0.25, 1, 2], [1, 1.2, 1.5, 2]) ** 3 * ds

    starts = np.flatnonzero(np.diff(nanoseconds[1:] // 300_000_000_000, prepend=-1))
    bins = (position[1:] * 125).astype(int)
    sums = {"covered": np.add.reduceat(dt * (dt <= 5), starts), "travel": np.add.reduceat(ds, starts)}
    loads = {
        f"block {i}": (
            np.abs(-MASS * G / 4 + roll * y / 0.16 - pitch * x / 0.09) + np.abs(yaw * x / 0.09),
            50e3 * 26e3**3,
        )
        for i, (x, y) in enumerate(BLOCKS)
    }
    loads |= {"forward": (np.maximum(drive, 0), 1e4 * 29e3**3), "reverse": (np.maximum(-drive, 0), 1e4 * 29e3**3)}
    for name, (load, capacity) in loads.items():
        cubed = load**3
        damage = cubed * weight / capacity
        sums[f"{name} damage"] = np.add.reduceat(damage, starts)
        sums[f"{name} integral"] = np.add.reduceat(cubed * ds, starts)
        sums[f"{name} peak"] = np.maximum.reduceat(load, starts)
        sums[f"{name} wear"] = np.bincount(bins, damage, 64)
    return sums


if __name__ == "__main__":
    import pandas as pd

    table = pd.read_csv(sys.argv[1])
    times = pd.to_datetime(table["time"], format="ISO8601").dt.as_unit("ns").astype("int64").to_numpy()
    totals = plain_sums(times, table["X_pos"].to_numpy(), table["X_torque"].to_numpy())
    print(totals["forward damage"].sum() + totals["reverse damage"].sum())
