"""How far each life may be off, for what is not known about its inputs.

The recorded duty is run on a few dozen axes that the inputs allow. Each gives a factor on the life used.
"""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from statistics import correlation
from typing import NamedTuple

import numpy as np

from axislife.models.axis import Axis
from axislife.models.doubts import Doubt, doubts_of
from axislife.models.projection.life import Life
from axislife.models.replaying import RecordedDuty
from axislife.models.settings import KeyPath, KeyProblem
from axislife.models.status import Cause, LifeRange

DRAWS = 25
QUANTILES = 0.1, 0.9
LEAST_CAUSE = 1.02
"""An input that moves the life by less is not named."""

Values = Mapping[Doubt, float]


class _Outcome(NamedTuple):
    """As factors on a part's figures."""

    wear: float
    """Life used per metre."""
    used: float


class _Trial(NamedTuple):
    values: Values
    axis: Axis | None
    """None where these values describe nothing that can work."""
    ramps: float | None = None


class _Plan(NamedTuple):
    axis: Axis
    draws: list[_Trial]
    ends: dict[Doubt, tuple[_Trial, _Trial]]


class Spread(NamedTuple):
    """The factors from a part's figures to the ends of their range."""

    best: _Outcome
    worst: _Outcome
    causes: list[Cause]

    def around(self, life: Life) -> LifeRange:
        best, worst = self.best, self.worst
        used, rated_km = max(life.used), 1e-3 / life.used_per_metre[life.worst_block]
        return LifeRange(
            rated_life_km=(rated_km / worst.wear, rated_km / max(best.wear, 1e-9)),
            life_used=(used * best.used, used * worst.used),
            end_of_life=(life.end(*worst).expected, life.end(*best).expected),
            causes=self.causes,
        )


def find_spreads(axis: Axis, lives: Mapping[str, Life], duty: RecordedDuty, undersampled: bool) -> dict[str, Spread]:
    """By the id of each part that has a life."""
    doubts = doubts_of(axis, duty.motor_share(axis), undersampled)
    plan = _plan(_Described(axis.digest, axis), doubts)
    runs = _Runs(plan.axis, duty)
    found = {}
    for component in axis.components:
        own = [doubt for doubt in doubts if doubt.component in (None, component.id)]
        for part in axis.parts_of(component):
            life = lives[part.id]
            if life.used and life.used_per_metre and life.used_per_metre[life.worst_block] > 1e-30:
                found[part.id] = _spread(life, own, plan, runs)
    return found


def _spread(life: Life, doubts: Sequence[Doubt], plan: _Plan, runs: "_Runs") -> Spread:
    outcomes = [outcome for trial in plan.draws if (outcome := runs.outcome(trial, life, doubts))] or [_Outcome(1, 1)]
    (least_wear, least_used), (most_wear, most_used) = np.quantile(outcomes, QUANTILES, 0, method="hazen").tolist()
    best = _Outcome(min(least_wear, 1.0), min(least_used, 1.0))
    worst = _Outcome(max(most_wear, 1.0), max(most_used, 1.0))
    causes = []
    for doubt in doubts:
        ends = [_Outcome(1, 1), *filter(None, (runs.outcome(trial, life, [doubt]) for trial in plan.ends[doubt]))]
        factor = max(max(column) / max(min(column), 1e-9) for column in zip(*ends, strict=True))
        if factor >= LEAST_CAUSE:
            causes.append(Cause(".".join(doubt.path), doubt.origin, float(f"{factor:.3g}"), doubt.words))
    return Spread(best, worst, sorted(causes, key=lambda cause: -cause.factor))


class _Runs:
    """Runs the duty once for each axis that is tried."""

    def __init__(self, axis: Axis, duty: RecordedDuty) -> None:
        self._nominal, self._duty = _Trial({}, axis), duty
        self._runs: dict[tuple[int, float | None], dict[str, float]] = {}

    def _damages(self, trial: _Trial) -> dict[str, float]:
        """Of each part that has a life."""
        if not trial.axis:
            return {}
        if (key := (id(trial.axis), trial.ramps)) not in self._runs:
            usages = self._duty.replay(trial.axis, trial.ramps).parts
            self._runs[key] = {
                part.id: max(damages) / part.component.life_factor
                for part in trial.axis.fitted
                if not part.missing and (damages := part.component.life_used(usages[part.id]))
            }
        return self._runs[key]

    def outcome(self, trial: _Trial, life: Life, doubts: Sequence[Doubt]) -> _Outcome | None:
        """Under the trial's values of these doubts. None if the part would have no life."""
        damage, nominal = self._damages(trial).get(life.part.id), self._damages(self._nominal).get(life.part.id)
        if damage is None or not nominal:
            return None
        wear, older, usage = damage / nominal, 1.0, life.lifetime
        for doubt in doubts:
            value = trial.values[doubt]
            if doubt.effect == "load":
                wear *= value**life.part.law.exponent
            elif doubt.effect == "damage":
                wear *= value
            elif doubt.effect == "short_strokes" and usage.axis.travel:
                wear *= 1 + (value - 1) * min(usage.part.short_stroke_travel / usage.axis.travel, 1.0)
            elif doubt.path == ("prior",) and life.service.prior and not life.service.replaced:
                older = (value + usage.axis.travel) / (life.service.prior + usage.axis.travel)
        return _Outcome(wear, wear * older)


@dataclass(frozen=True)
class _Described:
    """An axis as the key of a cache."""

    digest: str
    axis: Axis = field(compare=False)


@lru_cache(maxsize=32)
def _plan(described: _Described, doubts: tuple[Doubt, ...]) -> _Plan:
    """Machines from one template share it."""
    axis = described.axis

    def trial(values: Values) -> _Trial:
        ramps = next((value for doubt, value in values.items() if doubt.effect == "ramps"), None)
        return _Trial(values, _with_values(axis, values), ramps)

    # Parts do not act on each other, so the same key of all of them can move in one trial.
    keys = list(dict.fromkeys((doubt.component is None, doubt.path) for doubt in doubts))
    place = {doubt: keys.index((doubt.component is None, doubt.path)) for doubt in doubts}
    draws = [trial({doubt: doubt.at(_shares(place[doubt])[draw]) for doubt in doubts}) for draw in range(DRAWS)]
    ends: dict[Doubt, tuple[_Trial, _Trial]] = {}
    for index in range(len(keys)):
        alike = [doubt for doubt in doubts if place[doubt] == index]
        ends |= dict.fromkeys(alike, (trial({d: d.low for d in alike}), trial({d: d.high for d in alike})))
    return _Plan(axis, draws, ends)


def _with_values(axis: Axis, values: Values) -> Axis | None:
    changes: dict[str | None, dict[KeyPath, object]] = {}
    for doubt, value in values.items():
        # Many a default lies at one end of its range, and that end needs no trial of its own.
        if doubt.effect == "setting" and (value or doubt.origin != "default"):
            changes.setdefault(doubt.component, {})[doubt.path] = value
    if not changes:
        return axis
    parts = tuple(part.changed(changes[part.id]) if part.id in changes else part for part in axis.components)
    other = axis.changed({**changes.get(None, {}), ("components",): parts})
    try:
        _ = other.fitted
    except KeyProblem:
        return None
    return other


@cache
def _shares(column: int) -> list[float]:
    """One column of a Latin hypercube: evenly spaced shares, in an order as unrelated to the earlier ones as was found.

    It is seeded, so the same data always gives the same range.
    """
    shares, generator = [(draw + 0.5) / DRAWS for draw in range(DRAWS)], random.Random(column)
    earlier = [_shares(other) for other in range(column)]
    orders = (generator.sample(shares, DRAWS) for _ in range(40 if earlier else 1))
    return min(orders, key=lambda order: max((abs(correlation(order, other)) for other in earlier), default=0.0))
