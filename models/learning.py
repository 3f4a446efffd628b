"""An axis's inertia, friction and weight from its own signals: least squares on F = M·a + Fv·v + Fc·sign(v) + F0.

The figures are at the table, with the drive taken as free of loss. So M is the table and the rotor together, and
friction includes the drive's own. The thresholds are ours.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from axislife.models.axis import Axis
from axislife.models.findings import Finding, figure
from axislife.models.units import GRAVITY
from axislife.models.usage import AxisSums

TERMS = "acceleration", "speed", "sign", "one", "load"
FIT_FIELDS = tuple(f"fit_{first}_{second}" for first, second in combinations_with_replacement(TERMS, 2))
UPPER = np.triu_indices(len(TERMS))
"""Where the FIT_FIELDS lie among the products of the terms."""

LEAST_WINDOWS, LEAST_R2 = 12, 0.5
SURE_R2 = 0.9
SLOWEST_STEP = 0.025
"""Seconds. Slower samples smear the ramps, and give a mass that is too high with a standard error that is small."""
MOST_ERROR = 0.15
"""A term whose standard error is a larger share of it is not told."""
SURE = 5.0
"""Standard errors."""
LEAST_VISCOUS_SHARE = 0.15
"""Of Coulomb friction, at the usual speed. Less may as well come of the drive's losses."""
LEAST_DOUBT, SLOW_DOUBT = 0.05, 0.15
"""Shares that a learned range reaches to either side at least. No standard error shows where the model is wrong."""
DISAGREEMENT = 1.4
"""The factor between a given and a learned value at which they contradict each other."""


class Estimate(NamedTuple):
    value: float
    doubt: float
    """To either side."""

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.doubt * abs(factor))

    def less(self, other: "Estimate") -> "Estimate | None":
        """None if too little is left to tell."""
        rest = Estimate(self.value - other.value, math.hypot(self.doubt, other.doubt))
        return rest if rest.value > rest.doubt else None


class Fit(NamedTuple):
    """In the unit of the load: N, N·m or, while that cannot be had, the signal's own in SI."""

    inertia: Estimate | None = None
    viscous: Estimate | None = None
    coulomb: Estimate | None = None
    offset: Estimate | None = None
    r2: float | None = None
    is_reversed: bool = False
    """The load opposes the motion's needs. The terms are given as if it did not."""
    why_not: str = ""
    """Why the inertia, or all of it, is missing."""

    def scaled(self, factor: float) -> "Fit":
        terms = {name: term.scaled(factor) for name, term in self._asdict().items() if isinstance(term, Estimate)}
        return self._replace(**terms)  # type: ignore[arg-type]


def _least_squares(products: Any, variation: float) -> tuple[Any, Any, float]:
    """The terms, their standard errors, and the sum of squares that is left."""
    normal, moments, count = products[:4, :4], products[:4, 4], products[3, 3]
    # A trace of ridge gives a term that the motion cannot tell from another a huge error, rather than no answer.
    inverse = np.linalg.inv(normal + np.diag(1e-9 * np.diag(normal) + 1e-9))
    terms = inverse @ moments
    residue = max(float(products[4, 4] - terms @ moments), 1e-6 * variation)
    return terms, np.sqrt(residue / (count - 4) * np.diag(inverse)), residue


def fit_axis(sums: AxisSums) -> Fit:
    products = np.zeros((len(TERMS), len(TERMS)))
    products[UPPER] = products.T[UPPER] = [getattr(sums, name) for name in FIT_FIELDS]
    count = sums.fit_one_one
    if count < LEAST_WINDOWS:
        return Fit(why_not="there is too little motion under a measured load")
    variation = sums.fit_load_load - sums.fit_one_load**2 / count
    if variation <= 1e-9 * sums.fit_load_load:
        return Fit(why_not="the load does not vary")
    terms, errors, residue = _least_squares(products, variation)
    r2, step = float(1 - residue / variation), sums.fit_step / count
    if r2 < LEAST_R2:
        return Fit(r2=r2, why_not=f"the motion explains only {max(r2, 0):.0%} of how the load varies")
    # Each term votes by how sure it is: where an axis is seen going one way only, friction and weight are anything.
    votes = terms[:3] / errors[:3]
    is_reversed = bool(votes.sum() < -SURE and votes.max() < SURE)
    if (
        votes[1] * votes[2] < 0
        and min(abs(votes[1:])) > SURE
        and abs(terms[1]) * math.sqrt(sums.fit_speed_speed / count) > abs(terms[2]) / 5
    ):
        return Fit(r2=r2, why_not="the slow moves take far more force than the fast ones, as if all of them cut")
    sign, usual_speed = -1 if is_reversed else 1, math.sqrt(sums.fit_speed_speed / count)
    if not sign * terms[1] > max(errors[1] / MOST_ERROR, LEAST_VISCOUS_SHARE * sign * terms[2] / usual_speed):
        # Without a viscous term, Coulomb friction stands for all friction at the usual speed.
        products[1], products[:, 1] = 0.0, 0.0
        terms, errors, _ = _least_squares(products, variation)
    terms *= sign
    if abs(sums.fit_sign_one) > 0.95 * count:  # Going one way only, friction and weight are one.
        errors[1:] = math.inf
    least_doubt = LEAST_DOUBT if step <= SLOWEST_STEP else SLOW_DOUBT
    inertia, viscous, coulomb = (
        Estimate(float(term), float(max(2 * error, least_doubt * term))) if error < MOST_ERROR * term else None
        for term, error in zip(terms[:3], errors, strict=False)
    )
    viscous = viscous if coulomb else None
    is_told = errors[3] < MOST_ERROR * math.sqrt(sums.fit_load_load / count)
    offset = Estimate(float(terms[3]), float(max(2 * errors[3], least_doubt * abs(terms[3])))) if is_told else None
    if 0 < step <= SLOWEST_STEP and r2 < SURE_R2:
        return Fit(
            None, viscous, coulomb, offset, r2, is_reversed, "the fit is too rough for the inertia, which noise lowers"
        )
    if step > SLOWEST_STEP:
        why_not = (
            f"samples {figure(step * 1000)} ms apart do not show the ramps: sample faster, or map an `acceleration`"
        )
        return Fit(None, viscous, coulomb, offset, r2, is_reversed, why_not)
    return Fit(inertia, viscous, coulomb, offset, r2, is_reversed, "" if inertia else "the axis hardly accelerates")


def at_the_table(fit: Fit, axis: Axis) -> Fit:
    """In kg, N·s/m and N. Empty while the load cannot be turned into a force."""
    if axis.load_missing:
        return Fit(r2=fit.r2, is_reversed=fit.is_reversed, why_not=f"a force needs {' and '.join(axis.load_missing)}")
    return fit.scaled(_force_per_load(axis))


def _force_per_load(axis: Axis) -> float:
    return 2 * math.pi * axis.drive.ratio / axis.lead if axis.load_conversion[1] else 1.0


def _weighed(fit: Fit, axis: Axis) -> Estimate | None:
    if axis.mounting != "vertical" or not fit.offset or axis.process.force.x:
        return None
    return fit.offset.scaled(1 / GRAVITY).less(Estimate(0.0, 0.0))


def unexplained_offset(fit: Fit, axis: Axis) -> float | None:
    """A constant force well above the friction, on an axis that is described as having none."""
    if not (fit.offset and fit.coulomb) or axis.table.gravity[0] or axis.process.force.x:
        return None
    return fit.offset.value if abs(fit.offset.value) > 3 * abs(fit.coulomb.value) else None


def _as_given(axis: Axis, *path: str) -> Estimate:
    low, high = dict(axis.spans()).get(path, (0.0, 0.0))
    return Estimate(attrgetter(".".join(path))(axis), (high - low) / 2)


def learned_keys(fit: Fit, axis: Axis) -> dict[str, Estimate]:
    """What a fit at the table says of the fleet file's keys, in SI. Each leans on the others that are given."""
    is_torque, gain = axis.load_conversion[1], _force_per_load(axis)
    rotor = _as_given(axis, "drive", "inertia").scaled(gain**2 * is_torque)
    knows_rotor = not is_torque or "inertia" in axis.drive.model_fields_set
    mass = (fit.inertia.less(rotor) if fit.inertia and knows_rotor else None) or _weighed(fit, axis)
    table = mass if axis.mass is None else _as_given(axis, "mass")
    rest = fit.inertia.less(table) if fit.inertia and is_torque and table else None
    in_the_drive = _as_given(axis, "drive", "drag_torque").scaled(gain * is_torque)
    guides = in_the_drive._replace(
        value=in_the_drive.value + axis.table.friction_per_mass * (table.value if table else 0)
    )
    found = {
        "mass": mass,
        "drive.inertia": rest and rest.scaled(1 / gain**2),
        "friction.drag": fit.coulomb and fit.coulomb.less(guides),
        "friction.viscous": fit.viscous,
    }
    return {key: estimate for key, estimate in found.items() if estimate}


def given_keys(axis: Axis) -> Mapping[str, float]:
    """Those of the keys that can be learned which the fleet file has."""
    groups = {
        "mass": axis,
        "drive.inertia": axis.drive,
        "friction.drag": axis.friction,
        "friction.viscous": axis.friction,
    }
    names = {key: key.rpartition(".")[2] for key in groups}
    values = {key: getattr(group, names[key]) for key, group in groups.items() if names[key] in group.model_fields_set}
    return {key: value for key, value in values.items() if value is not None}


def disagreements(fit: Fit, axis: Axis) -> Iterator[Finding]:
    """`fit` is at the table."""
    load = axis.signals.load
    if not load or (fit.r2 or 0) < 0.8:
        return
    if fit.is_reversed and load.signed:
        yield Finding(
            "settings_disagree",
            f"{load.name} falls where the axis speeds up forward, so its sign is the wrong way round. "
            f"Give it `invert: {str(not load.invert).lower()}`, and run `restate`.",
        )
    if axis.mass is None:
        return
    is_torque, (low, high) = axis.load_conversion[1], dict(axis.spans()).get(("mass",), (axis.mass, axis.mass))
    rotor = axis.drive.inertia * _force_per_load(axis) ** 2 if is_torque else 0.0
    # Where the rotor is not given, any excess may be the rotor's.
    most = high + rotor if not is_torque or "inertia" in axis.drive.model_fields_set else math.inf
    weighed = _weighed(fit, axis)
    if fit.inertia and not (low + rotor) / DISAGREEMENT < fit.inertia.value < most * DISAGREEMENT:
        told = f"accelerates as {figure(fit.inertia.value)} kg, but the fleet file has {figure(axis.mass + rotor)} kg"
    elif weighed and not low / DISAGREEMENT < weighed.value < high * DISAGREEMENT:
        told = f"holds up {figure(weighed.value)} kg, but its `mass` is {figure(axis.mass)} kg (is it counterbalanced?)"
    else:
        return
    drive_keys = ("inertia", "torque_constant", "force_constant", "rated_torque", "rated_force", "ratio")
    suspects = ["mass", *(f"drive.{key}" for key in drive_keys if key in axis.drive.model_fields_set)]
    yield Finding(
        "settings_disagree",
        f"By {load.name} the axis {told}. Check {', '.join(f'`{key}`' for key in suspects)} and the signal's `unit`; "
        "`axislife learn` shows the fit.",
    )
