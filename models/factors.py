"""The factors of the life formula, L(P) = basis · c1 · c2 · fs · (fh · ft · fc · C / (fw · P))^p.

These are plain functions of plain numbers, so that the accumulator can compile them as they stand.
"""

import math
from collections.abc import Sequence

from axislife.models.units import ARC_MINUTE

LIFE_EXPONENTS = {"ball": 3.0, "roller": 10 / 3}
WEIBULL_SLOPE = 1.5
TILT_LIMIT = 15 * ARC_MINUTE
SELF_ALIGNING_TILT_LIMIT = 30 * ARC_MINUTE


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Linear between the points of a table, and level beyond its ends."""
    y = ys[0]
    for i in range(1, len(xs)):
        y += (ys[i] - ys[i - 1]) * min(max((x - xs[i - 1]) / (xs[i] - xs[i - 1]), 0.0), 1.0)
    return y


def auto_load_factor(speed: float) -> float:
    """fw for shock and vibration, by speed in m/s. Ours, drawn through the edges of SLM's bands.

    >>> auto_load_factor(1.5)
    1.75
    """
    return interpolate(speed, (0.0, 0.25, 1.0, 2.0), (1.0, 1.2, 1.5, 2.0))


def bushing_load_factors(speed: float) -> tuple[float, float]:
    """The band of fw that the primer on ball bushings gives for a speed in m/s (its table 3).

    >>> bushing_load_factors(0.5)
    (1.5, 2.0)
    """
    return (1.0, 1.5) if speed <= 0.25 else (1.5, 2.0) if speed <= 1.0 else (2.0, 3.5)


def temperature_factor(celsius: float) -> float:
    """ft, for raceways that soften above 100 °C (SLM).

    >>> round(temperature_factor(200.0), 9)
    0.8
    """
    return interpolate(celsius, (100.0, 150.0, 200.0, 250.0), (1.0, 0.9, 0.8, 0.7))


def hardness_factor(hrc: float) -> float:
    """fh, by the raceway's Rockwell C hardness (SLM).

    >>> round(hardness_factor(50.0), 9)
    0.6
    """
    return interpolate(hrc, (20.0, 30.0, 40.0, 50.0, 58.0), (0.1, 0.2, 0.3, 0.6, 1.0))


def contact_factor(touching_blocks: int) -> float:
    """fc, for blocks so close on one rail that they share the load unevenly.

    >>> contact_factor(2)
    0.81
    """
    return (1.0, 0.81, 0.72, 0.66, 0.61)[min(touching_blocks, 5) - 1]


def reliability_factor(percent: float) -> float:
    """c1, which shortens the life to what this share of parts reaches (Ewellix).

    >>> round(reliability_factor(95.0), 9)
    0.62
    """
    return interpolate(percent, (90.0, 95.0, 96.0, 97.0, 98.0, 99.0), (1.0, 0.62, 0.53, 0.44, 0.33, 0.21))


def stroke_factor(stroke: float, raceway_length: float) -> float:
    """fs, for a ball bushing whose stroke is shorter than its raceway (Ewellix, table 11).

    >>> round(stroke_factor(0.01, 0.02), 9)
    0.54
    """
    return interpolate(
        stroke / raceway_length,
        (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0),
        (0.13, 0.23, 0.34, 0.44, 0.54, 0.63, 0.73, 0.82, 0.91, 1.0),
    )


def misalignment_factor(tilt: float) -> float:
    """fm of a bushing that does not align itself: 1.04 + α(0.006 − 0.0028α), α in arc minutes (Ewellix).

    It is held at its last valid value beyond 15′, where a warning takes over.

    >>> round(misalignment_factor(10 * ARC_MINUTE), 2)
    0.82
    """
    minutes = min(tilt, TILT_LIMIT) / ARC_MINUTE
    return 1.0 if minutes <= 5 else 1.04 + minutes * (0.006 - 0.0028 * minutes)


def grease_ageing(celsius: float) -> float:
    """How many times a kilometre counts against the grease: twice for each 15 K above 70 °C.

    SKF's rule for rotary bearings. Using it for linear parts is ours.

    >>> grease_ageing(100.0)
    4.0
    """
    return float(2.0 ** ((min(celsius, 250.0) - 70) / 15)) if celsius > 70 else 1.0


def failure_probability(share_of_l10: float, survived: float = 0.0) -> float:
    """1 − 0.9^((travel / L10)^1.5): the Weibull curve that the table of c1 implies.

    With `survived`, the chance for a block that is known to have reached that share.

    >>> round(failure_probability(1.0), 6)
    0.1
    """
    hazard = math.pow(share_of_l10, WEIBULL_SLOPE) - math.pow(survived, WEIBULL_SLOPE)
    return -math.expm1(math.log(0.9) * hazard)


def any_of(chances: Sequence[float]) -> float | None:
    """The chance of at least one of these independent events. None for no events.

    >>> any_of([0.5, 0.5])
    0.75
    """
    if not chances:
        return None
    return 1.0 if max(chances) >= 1 else -math.expm1(sum(math.log1p(-chance) for chance in chances)) + 0.0
