"""How long a fleet's parts last against their rating, from those that failed and those that have not.

A block that has used the share u of its rated life has flaked with the chance 1 − 0.9^((u / k)^β). k is the life
factor, 1 for parts that keep their rating, and β the slope. A part fails with its first block.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from axislife.models.factors import WEIBULL_SLOPE

CONFIDENCE = 0.8
LEAST_FAILURES = 3
"""With fewer, the interval is given, but no figure."""
FAILURES_FOR_A_SLOPE = 15
"""With fewer, the slope is held at the makers'."""
_SLOPES = 0.3, 10.0
_HAZARD_AT_L10 = -math.log(0.9)


class Served(NamedTuple):
    """One part's time in service. Each tuple has the share of the rated life of every block."""

    used: Sequence[float]
    used_unwatched: Sequence[float]
    """Before the record began. A part that had failed by then would not be known of."""
    failed: bool


class LifeFit(NamedTuple):
    factor: float | None
    low: float | None
    high: float | None
    """None while nothing has failed."""
    slope: float
    slope_fitted: bool


def fit_life(parts: Sequence[Served]) -> LifeFit:
    """By maximum likelihood, with survivors as censored.

    >>> fit = fit_life([Served([2.0], [], failed=index < 10) for index in range(95)])
    >>> round(fit.factor, 1)
    2.0
    """
    failures = sum(part.failed for part in parts)
    exposure = sum(u**WEIBULL_SLOPE for part in parts for u in part.used)
    exposure -= sum(u**WEIBULL_SLOPE for part in parts for u in part.used_unwatched)
    if exposure <= 0:
        return LifeFit(None, None, None, WEIBULL_SLOPE, False)
    tell_a_slope = failures >= FAILURES_FOR_A_SLOPE and all(any(part.used) for part in parts if part.failed)
    fit = _with_free_slope(parts, failures) if tell_a_slope else None
    return fit or _with_fixed_slope(exposure, failures)


def _factor(exposure: float, failures: float, slope: float) -> float:
    """The k at which this exposure is expected to give so many failures."""
    return math.pow(_HAZARD_AT_L10 * exposure / failures, 1 / slope)


def _with_fixed_slope(exposure: float, failures: int) -> LifeFit:
    """The failures are then a Poisson count, whose mean has Jeffreys' interval."""
    from scipy.special import gammaincinv

    tail = (1 - CONFIDENCE) / 2
    low, high = (_factor(exposure, gammaincinv(failures + 0.5, p), WEIBULL_SLOPE) for p in (1 - tail, tail))
    factor = _factor(exposure, failures, WEIBULL_SLOPE) if failures >= LEAST_FAILURES else None
    return LifeFit(factor, low, high if failures else None, WEIBULL_SLOPE, False)


def _with_free_slope(parts: Sequence[Served], failures: int) -> LifeFit | None:
    """The interval holds each k that some slope makes nearly as likely as the best. None if no slope is best."""
    import numpy as np
    from scipy.special import gammaincinv

    slopes = np.geomspace(*_SLOPES, 200)
    used, unwatched = (np.concatenate(shares) for shares in zip(*(part[:2] for part in parts), strict=True))
    exposures = np.power.outer(used, slopes).sum(axis=0) - np.power.outer(unwatched, slopes).sum(axis=0)
    of_failures = sum(np.log(np.power.outer(part.used, slopes).sum(axis=0)) for part in parts if part.failed)
    log_factors = np.log(_HAZARD_AT_L10 * exposures / failures) / slopes
    at_best_factor = failures * np.log(slopes * failures / exposures) + of_failures
    best = int(np.argmax(at_best_factor))
    if best in (0, len(slopes) - 1):
        return None
    # With another k, the expected count of failures is e^x times the best, at a cost of n · (e^x − 1 − x).
    room = (at_best_factor - at_best_factor[best] + gammaincinv(0.5, CONFIDENCE)) / failures
    near, x = room >= 0, np.linspace(0, 1, 200)
    low = log_factors - np.interp(room, np.expm1(x) - x, x) / slopes
    high = log_factors + np.interp(room, np.expm1(-x) + x, x) / slopes
    factor, least, most = np.exp([log_factors[best], low[near].min(), high[near].max()]).tolist()
    return LifeFit(factor, least, most, float(slopes[best]), True)
