"""Each warning stays silent just within its limit, and is raised just beyond it."""

import math

import pytest

from support.motion import codes, shuttle
from support.parts import LAYOUT, G, rate, steady, weighing

GUIDE = {"part": "SGH25A", **LAYOUT}  # C 35.33 kN, C0 44.34 kN, 85 mm long
SCREW = {"part": "SFNI02510-4"}  # Root 21.86 mm, ball circle 26.62 mm, nut 80 mm long
BUSHING = {"part": "LBCR 20 D", **LAYOUT}  # C 2,200 N
ABBA = {"part": "SM 25", **LAYOUT}  # 52.8 kgf·m/s, 1,000 kgf
EWELLIX = {"part": "LPAR 20", **LAYOUT}  # 20 × 34 mm
ENDS = {
    "fixed_free": (3.4, 1.3),
    "supported_supported": (9.7, 5.1),
    "fixed_supported": (15.1, 10.2),
    "fixed_fixed": (21.9, 20.3),
}


def at_speed(limit, **axis):
    return lambda k: {"motion": steady(k * limit), "max_speed": "10 m/s"} | axis


def at_rpm(limit):
    return at_speed(limit * 0.010 / 60)


def under_weight(per_block, speed=0.01):
    return lambda k: {"mass": weighing(4 * k * per_block), "motion": steady(speed)}


def reading(signal, limit):
    return lambda k: {"readings": {signal: k * limit}, "motion": steady(0.01)}


def strokes_of(limit):
    return lambda k: {"motion": shuttle(stroke=limit / k, speed=0.3, cycles=4, dt=0.005)}


def peak_at_standstill(k):
    motion = shuttle(cycles=1, dwell=1.0, dt=0.01)
    return {"motion": motion, "readings": {"load": (abs(motion.t - 1.6) < 0.1) * k * 7295 * G / 2}}


def accelerating(k):
    motion = shuttle(stroke=1, speed=4, up=0.04 / k, cycles=1)
    return {"motion": motion, "readings": {"velocity": motion.v}}


def motor_torque(k):
    signals = {"load": {"name": "load", "unit": "N*m"}}
    return {"readings": {"load": k * 8}, "signals": signals, "drive": {"rated_torque": "8 N*m"}}


def lifting(k):
    return {
        "mounting": "vertical",
        "mass": weighing(k * 2 * math.pi * 8 * 0.9 / 0.010),
        "drive": {"rated_torque": "8 N*m"},
    }


CASES = {
    "overload by the mean load": (GUIDE, under_weight(35_330 / 2)),
    "overload by the peak load": (SCREW, peak_at_standstill),
    "static_safety by default": (GUIDE, under_weight(44_340 / 2)),
    "static_safety as asked for": (GUIDE | {"min_static_safety": 5}, under_weight(44_340 / 5)),
    "short_stroke of a guide": (GUIDE, strokes_of(2 * 0.085)),
    "short_stroke of a screw": (SCREW, strokes_of(3 * 0.080)),
    "short_stroke of a bushing": (BUSHING, strokes_of(2 * 0.045)),
    "underload by load": (BUSHING, lambda k: {"mass": weighing(4 * 44 / k), "motion": steady(2)}),
    "underload by speed": (BUSHING, at_speed(1, mass="1 kg")),
    "overspeed of a ball bushing": (BUSHING, at_speed(5)),
    "overspeed by acceleration": (BUSHING, accelerating),
    "overspeed of a plain bushing": (ABBA, at_speed(2)),
    "overspeed of a module on its longest rail": ({"part": "SHKK6010"}, at_speed(0.67)),
    "overspeed of a module on a short rail": ({"part": "SHKK6010", "rail_length": "400 mm"}, at_speed(0.79)),
    "overspeed by the ball circle": (SCREW, at_rpm(70_000 / 26.62)),
    "overspeed by the ball circle in grade C10": (SCREW | {"grade": "C10"}, at_rpm(50_000 / 26.62)),
    **{
        f"overspeed by whirling, {ends}": (SCREW | {"span": "2 m", "ends": ends}, at_rpm(f * 21.86 / 2000**2 * 1e7))
        for ends, (f, _) in ENDS.items()
    },
    **{
        f"buckling, {ends}": (SCREW | {"span": "2 m", "ends": ends}, reading("load", m * 21.86**4 / 2000**2 * 1e3 * G))
        for ends, (_, m) in ENDS.items()
    },
    "buckling by the root section": (SCREW, reading("load", -11.8 * 21.86**2 * G)),
    "over_temperature of a guide": (GUIDE, reading("temperature", 100)),
    "over_temperature of a module": ({"part": "SHKK6010"}, reading("temperature", 80)),
    "over_temperature of a ball bushing": (BUSHING, reading("temperature", 80)),
    "over_temperature of a plain bushing": (EWELLIX, reading("temperature", 80)),
    "pv_limit by ABBA's load times speed": (ABBA, under_weight(52.8 * G, speed=1)),
    "pv_limit by Ewellix's pressure times speed": (EWELLIX, under_weight(0.4 * 680, speed=1)),
    "pv_limit by Ewellix's pressure": (EWELLIX, under_weight(14 * 680)),
    "binding by the load's lever": (ABBA, lambda k: {"center_of_mass": {"z": f"{k * 600} mm"}}),
    "binding by the drive's lever": (ABBA, lambda k: {"drive": {"offset": {"y": f"{k * 600} mm"}}}),
    "motor_overload as measured": (SCREW, motor_torque),
    "motor_overload as estimated": (SCREW, lifting),
    "grease_speed of a guide": (GUIDE, at_speed(1)),
}


@pytest.mark.parametrize("case", CASES)
def test_a_limit_warns_only_beyond_it(case):
    component, conditions = CASES[case]
    code = case.split()[0].rstrip(",")
    assert code not in codes(rate(component, **conditions(0.98)))
    assert code in codes(rate(component, **conditions(1.02)))


def test_an_oiled_guide_may_run_fast():
    assert "grease_speed" not in codes(rate(GUIDE | {"lubricant": "oil"}, motion=steady(2)))


@pytest.mark.parametrize(("installed", "unknown"), [("2026-01-05", False), ("2026-01-03", True)])
def test_a_part_older_than_its_telemetry_has_an_unknown_history(installed, unknown):
    assert ("unknown_history" in codes(rate(GUIDE | {"installed": installed}))) == unknown
