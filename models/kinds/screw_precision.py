"""How exactly a ball screw places its table: stiffness, play, lead error and preload torque (SLM 1-3 and 1-7)."""

import math
from bisect import bisect_left

from axislife.models.units import KGF

STEEL_MODULUS = 2.1e4 * KGF * 1e6
STEEL_DENSITY = 7800.0
PRELOAD_CAPS = {"machine tools": 0.08, "automation": 0.05}
"""The most preload that SLM advises, as a share of the dynamic rating."""

# SLM's table 1.3.2, after JIS B 1192: the mean lead error ±E and the variation e, in µm, up to each thread length.
_THREAD_LENGTHS = (
    *(100, 200, 315, 400, 500, 630, 800, 1000, 1250, 1600),
    *(2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000, 12500),
)
_LEAD_ERRORS: dict[str, tuple[tuple[float, ...], tuple[float, ...]]] = {
    "C0": ((3, 3.5, 4, 5, 6, 6, 7, 8, 9, 11), (3, 3, 3.5, 3.5, 4, 4, 5, 6, 6, 7)),
    "C1": ((3.5, 4.5, 6, 7, 8, 9, 10, 11, 13, 15, 18, 22, 26, 30), (5, 5, 5, 5, 5, 6, 7, 8, 9, 10, 11, 13, 15, 18)),
    "C2": (
        (5, 7, 8, 9, 10, 11, 13, 15, 18, 21, 25, 30, 36, 44, 52, 65),
        (7, 7, 7, 7, 7, 8, 9, 10, 11, 13, 15, 18, 21, 25, 30, 36),
    ),
    "C3": (
        (8, 10, 12, 13, 15, 16, 18, 21, 24, 29, 35, 41, 50, 60, 72, 90, 110),
        (8, 8, 8, 10, 10, 12, 13, 15, 16, 18, 21, 24, 29, 35, 41, 50, 60),
    ),
    "C5": (
        (18, 20, 23, 25, 27, 30, 35, 40, 46, 54, 65, 77, 93, 115, 140, 170, 210, 260, 320),
        (18, 18, 18, 20, 20, 23, 25, 27, 30, 35, 40, 46, 54, 65, 77, 93, 115, 140, 170),
    ),
}
VARIATION_IN_300_MM = {"C0": 3.5e-6, "C1": 5e-6, "C2": 7e-6, "C3": 8e-6, "C5": 18e-6, "C7": 50e-6, "C10": 210e-6}


def lead_error(grade: str, thread_length: float) -> tuple[float, float | None] | None:
    """±E and e over this length. C7 and C10 have only an error per 300 mm. None beyond the grade's table.

    >>> [round(error * 1e6) for error in lead_error("C5", 1.0)]
    [40, 27]
    """
    if grade not in _LEAD_ERRORS:
        return VARIATION_IN_300_MM[grade] * max(thread_length / 0.3, 1.0), None
    means, variations = _LEAD_ERRORS[grade]
    row = bisect_left(_THREAD_LENGTHS, round(thread_length * 1e3, 6))
    return (means[row] * 1e-6, variations[row] * 1e-6) if row < len(means) else None


def greatest_play(diameter: float, grade: str | None) -> float:
    """Of a nut without preload (table 1.3.6). Grades up to C5 are taken to be ground, and all others rolled.

    >>> greatest_play(0.025, "C7"), greatest_play(0.025, "C3")
    (8e-05, 2.5e-05)
    """
    plays = (15e-6, 25e-6, 50e-6) if grade in _LEAD_ERRORS else (50e-6, 80e-6, 120e-6)
    return plays[bisect_left((0.0145, 0.0405), diameter)]


def shaft_stiffness(root_diameter: float, span: float, both_ends_fixed: bool) -> float:
    """K = A · E / L with the nut at the far end, or 4 · A · E / L with it midway between two fixed ends.

    >>> round(27 * KGF / shaft_stiffness(0.02186, 1.2, True) * 1e6, 1)  # SLM's worked example
    1.0
    """
    return (4 if both_ends_fixed else 1) * math.pi / 4 * root_diameter**2 * STEEL_MODULUS / span


def in_series(*stiffnesses: float) -> float:
    """1/K = Σ 1/Ki.

    >>> in_series(300.0, 600.0)
    200.0
    """
    return 1 / sum(1 / stiffness for stiffness in stiffnesses)


def preload_torque(preload: float, lead: float, diameter: float) -> float:
    """T = 0.05 · (tan β)^-0.5 · Fpr · lead / 2π, with tan β = lead / (π · diameter)."""
    return 0.05 * math.sqrt(math.pi * diameter / lead) * preload * lead / (2 * math.pi)


def shaft_inertia(diameter: float, length: float) -> float:
    """J = π · ρ · L · D⁴ / 32 (SLM, table 1.5.1)."""
    return math.pi * STEEL_DENSITY * length * diameter**4 / 32
