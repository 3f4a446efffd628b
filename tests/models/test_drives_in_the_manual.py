"""The manual's four kinds of drive give the loads that follow on paper."""

import re
from pathlib import Path

import pytest

import axislife
from axislife.streams.fleet import parse_fleet
from support.motion import START
from support.parts import G, steady

PAGE = (Path(__file__).parents[2] / "docs" / "drives.md").read_text(encoding="utf-8")
GANTRY, BELT, RACK, MOTOR = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize(
    ("text", "readings", "part", "newtons"),
    [
        (GANTRY, {"Y1_torque": 0.0, "Y2_torque": 0.0}, "router/Y2/guide", 200 * G / 2),
        (BELT, {"X_torque": 0.5}, "picker/X/pulley", 750),
        (RACK, {}, "portal/X/guide", (650 * G + 500) / 4),
        (MOTOR, {"X_current": 0.21}, "bonder/X/guide", (35 * G + 4800) / 4),
    ],
)
def test_steady_running_gives_the_load_on_paper(text, readings, part, newtons):
    fleet, motion = parse_fleet(text.replace("    axes:", "    time: {name: t, unit: s}\n    axes:")), steady()
    positions = {axis.signals.position.name: motion.x * 1000 for _, axis in fleet.axes()}
    columns = {name: value + 0 * motion.t for name, value in readings.items()}
    status = axislife.analyze({"t": motion.t, **positions, **columns}, fleet, start=START)
    assert status.component(part).equivalent_load_n == pytest.approx(newtons, rel=0.01)
    assert not any(component.missing for component in status.components)
