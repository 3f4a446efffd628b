"""One part on one axis, under a motion whose loads have a closed form."""

import numpy as np

from support.motion import Motion, analyze, make_fleet

G = 9.80665
LAYOUT = {"rail_spacing": "400 mm", "block_spacing": "300 mm"}
UNITS = {"load": "N", "temperature": "degC", "payload": "kg", "velocity": "m/s"}


def steady(speed=0.5, seconds=2.0):
    """One way at one speed, so that no ramp adds to the load."""
    t = np.linspace(0, seconds, round(seconds * 100) + 1)
    return Motion(t, speed * t, speed + 0 * t, 0 * t)


def run(*components, motion=None, readings=None, as_of=None, **axis):
    """The fleet's status. `readings` maps a kind of signal to its values in SI."""
    motion, readings = motion or steady(), readings or {}
    signals = {key: {"name": key, "unit": UNITS[key]} for key in readings} | axis.pop("signals", {})
    fleet = make_fleet(*components, signals=signals, **axis)
    return analyze(fleet, motion.t, as_of, x=motion.x, **readings)


def rate(component, **keys):
    """The status of one component, which needs no id."""
    return run({"id": "it"} | component, **keys).component("m/X/it")


def weighing(newtons):
    return f"{newtons / G} kg"
