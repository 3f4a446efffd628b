"""Fleets whose true life is known, watched until few or many of their parts have failed."""

import math

import numpy as np
import pytest

from axislife.models.weibull import Served, fit_life


def fleet(random, factor, count, watched, slope=1.5, blocks=1):
    """Each part is watched up to a random share of its true L10, of at most `watched`."""
    lives = factor * (-math.log(0.9)) ** (-1 / slope) * random.weibull(slope, (count, blocks)).min(axis=1)
    ends = factor * random.uniform(0.2, 1, count) * watched
    return [Served([min(life, end)] * blocks, [], life <= end) for life, end in zip(lives, ends, strict=True)]


@pytest.mark.parametrize("factor", [0.5, 1, 3])
@pytest.mark.parametrize(
    ("count", "watched", "slope", "blocks"), [(40, 2, 1.5, 1), (20, 1.5, 1.5, 4), (60, 6, 1.5, 1), (40, 4, 3.0, 1)]
)
def test_the_80_percent_interval_holds_the_truth_about_that_often(factor, count, watched, slope, blocks):
    random = np.random.default_rng(round(10 * factor) + count)
    fits = [fit_life(fleet(random, factor, count, watched, slope, blocks)) for _ in range(200)]
    held = [fit.low <= factor <= (fit.high or math.inf) for fit in fits]
    assert 0.71 <= np.mean(held) <= 0.89
    assert np.median([fit.factor for fit in fits if fit.factor]) == pytest.approx(factor, rel=0.15)


def test_many_failures_give_the_slope_too():
    fit = fit_life(fleet(np.random.default_rng(1), 2, 1000, 4, slope=3))
    assert (fit.slope, fit.factor) == pytest.approx((3, 2), rel=0.1)
    assert fit.slope_fitted


def test_without_failures_only_a_least_life_is_given():
    fit = fit_life([Served([1.0], [], False)] * 50)
    # The 90 % point of Gamma(1/2) is half that of χ² with one degree of freedom, 2.7055.
    assert (fit.factor, fit.high) == (None, None)
    assert fit.low == pytest.approx((50 * -math.log(0.9) / (2.7055 / 2)) ** (2 / 3), rel=1e-4)


def test_service_before_the_record_is_no_evidence_of_survival():
    assert fit_life([Served([1.0], [1.0], False)] * 50).low is None


def test_failures_all_at_one_age_keep_the_makers_slope():
    assert not fit_life([Served([1.0], [], True)] * 20).slope_fitted
