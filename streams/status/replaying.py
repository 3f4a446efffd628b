"""An axis's load spectrum, as a projection replays it."""

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from axislife.models.axis import Axis
from axislife.models.doubts import MotorShare
from axislife.models.usage import AxisSums, Usage, axis_total
from axislife.streams.accumulator.setup import Setup, build_setup
from axislife.streams.fleet import Machine
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.sums.spectrum import CELL, STROKE, Spectrum

SAMPLED_ROWS = 8
"""So many days or buckets tell how a life answers to its inputs, however long the history is."""


class OneMachine(NamedTuple):
    """The part of a history whose load readings all mean the same."""

    layouts: Container[str] = ()
    """Empty for all."""
    axis: Axis | None = None
    """As it then was, unless it still is."""
    left_out: float = 0.0
    """The travel of the rest, for which it stands too."""


@dataclass(frozen=True)
class SpectrumSource:
    machine: Machine
    history: AxisHistory
    as_of: datetime
    one_machine_since: Callable[[datetime | None], OneMachine]
    ran: Axis | None = None
    speed: float = 1.0

    def since(self, after: datetime | None, axis: Axis, *, in_full: bool = False) -> "SpectrumDuty | None":
        layouts, before, left_out = self.one_machine_since(after)
        # A load that is worked out rests on the description, and so shares its doubts.
        source = replace(self, ran=before or self.ran or (axis if axis.load_is_worked_out else None))
        spectrum = self.history.spectrum(after, self.as_of, None if in_full else SAMPLED_ROWS, layouts)
        if spectrum and spectrum.travel > 0:
            return SpectrumDuty(source, spectrum.at_speed(self.speed), spectrum.travel + left_out)
        sums = axis_total(self.history.between(after, self.as_of))
        if sums.travel <= 0:
            return None
        return SpectrumDuty(source, _from_sums(sums, source.ran or axis).at_speed(self.speed), 0.0)

    def on_another_axis(self, ran: Axis | None, speed: float) -> "SpectrumSource":
        return replace(self, ran=ran, speed=speed)


@dataclass(frozen=True)
class SpectrumDuty:
    source: SpectrumSource
    spectrum: Spectrum
    travel: float

    def replay(self, axis: Axis, ramps: float | None = None) -> Usage:
        spectrum = _with_ramps_at(self.spectrum, ramps, axis.acceleration or 0.0) if ramps else self.spectrum
        return run_spectrum(spectrum, *self._setups(axis))

    def replay_states(self, axis: Axis) -> Sequence[Usage]:
        cells, setups = self.spectrum.cells, self._setups(axis)
        return [run_spectrum(Spectrum(cells[i : i + 1], pace=self.spectrum.pace), *setups) for i in range(len(cells))]

    def motor_share(self, axis: Axis) -> MotorShare | None:
        """By least squares over the cells. The term in |a| stands for a in a load that has no sign."""
        axis = self.source.ran or axis
        (scale, is_torque), cells = axis.load_conversion, self.spectrum.cells
        cells = cells[~np.isnan(cells["load"])]
        if not (is_torque and axis.signals.load and len(cells)) or axis.load_is_worked_out:
            return None
        rate, weight = cells["reading_acceleration"], np.sqrt(cells["travel"])
        terms = np.column_stack([rate, np.abs(rate), cells["direction"], np.ones(len(cells))])
        fit = np.linalg.lstsq(terms * weight[:, None], cells["load"] * scale * weight, rcond=1e-4)[0]
        signed, unsigned, drag, constant = np.abs(fit).tolist()
        if not axis.signals.load.signed:
            signed, drag = signed + unsigned, drag + constant
        inertia = signed * axis.lead / (2 * math.pi * axis.drive.ratio)
        # Two digits are enough for the end of a range, and let like machines share their trials.
        return MotorShare(float(f"{inertia:.2g}"), float(f"{drag:.2g}"))

    def _setups(self, axis: Axis) -> tuple[Setup, Setup | None]:
        machine, ran = self.source.machine, self.source.ran
        if not (ran and ran.signals.load):
            return replay_setup(machine, axis), None
        if not ran.load_is_worked_out:
            # What the drive does to a reading is in the same doubt on both axes.
            keys = "inertia", "drag_torque", "efficiency"
            ran = ran.changed({("drive", key): getattr(axis.drive, key) for key in keys})
        return replay_setup(machine, axis), replay_setup(machine, ran)


def replay_setup(machine: Machine, axis: Axis) -> Setup:
    """Kept on the axis, as like machines try the same ones. Nothing of the machine enters a replay."""
    if "_replayed_as" not in vars(axis):
        vars(axis)["_replayed_as"] = build_setup(machine, axis)
    setup: Setup = vars(axis)["_replayed_as"]
    return setup


def run_spectrum(spectrum: Spectrum, setup: Setup, measured_on: Setup | None) -> Usage:
    from axislife.streams.accumulator.replay import replay  # It loads numba, which reading a stored status must not.

    return replay(spectrum, setup, measured_on)


def _with_ramps_at(spectrum: Spectrum, acceleration: float, restored_at: float) -> Spectrum:
    """Each gentler change of speed is made at this acceleration, over so much less travel. The rest is steady."""
    cells, rates = spectrum.cells.copy(), np.abs(spectrum.cells["acceleration"])
    is_restored = np.isclose(rates, restored_at, rtol=0.05)
    hidden = is_restored if restored_at else (rates > 0) & (rates < acceleration)
    ramps = cells[hidden]
    ramps["travel"] *= rates[hidden] / acceleration
    ramps["acceleration"] = np.copysign(acceleration, ramps["acceleration"])
    cells["travel"][hidden] -= ramps["travel"]
    cells["acceleration"][hidden] = 0.0
    return replace(spectrum, cells=np.concatenate([cells.view("f8"), ramps.view("f8")]).view(CELL))


def _from_sums(sums: AxisSums, axis: Axis) -> Spectrum:
    """For history without a spectrum: like strokes at the top speed and acceleration, under the RMS load."""
    speed, rate, strokes = sums.max_speed, max(sums.max_acceleration, 1e-9), max(sums.strokes, 1.0)
    in_ramps = min(strokes * speed**2 / rate, sums.travel)
    is_measured = axis.signals.load and sums.measured_travel > sums.travel / 2
    reading = math.sqrt(sums.effort_squared / sums.covered) / axis.load_conversion[0] if is_measured else math.nan
    phases = (sums.travel - in_ramps, 0.0), (in_ramps / 2, rate), (in_ramps / 2, -rate)
    cells = np.zeros(6, CELL)
    cells["direction"] = np.repeat([1.0, -1.0], 3)
    cells["travel"], cells["acceleration"] = np.tile(phases, (2, 1)).T * [[0.5], [1.0]]
    cells["speed"], cells["load"], cells["payload"], cells["ft"] = speed, cells["direction"] * reading, math.nan, 1.0
    return Spectrum(cells[cells["travel"] > 0], strokes=np.array([(sums.travel, strokes)], STROKE))
