"""Friction along the stroke, by direction, against the axis's own baseline. The thresholds are ours."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from statistics import median
from typing import NamedTuple

from msgspec import Struct

LEAST_PASSES = 0.5
"""How often a bin must have been crossed at steady speed, in each direction, to give a figure."""
LOCAL_RISE, LEAST_LENGTH = 0.15, 20.0
"""Friction has risen in a place if it is so much higher there than the rest of the stroke explains, over so many mm."""
SCATTERS = 5
BANDS = ("fast", "medium", "slow")
"""In order of trust: machines cut at feed and travel free at rapid, so the fastest shows friction alone."""


class SteadyRunning(NamedTuple):
    """Travel in m and friction's work in J, at steady speed, by position."""

    width: int
    """Of a bin, in mm. Bin i starts at i times that."""
    bins: Mapping[str, Mapping[int, Sequence[float]]]
    """By band and bin: the travel and the work going forward, and both going backward."""

    def forces(self, band: str, width: int) -> dict[int, tuple[float, float]]:
        """Forward and backward, in bins of a multiple of its own width."""
        totals: dict[int, list[float]] = {}
        for index, sums in self.bins[band].items():
            wider = index * self.width // width
            totals[wider] = [a + b for a, b in zip(totals.get(wider, [0.0] * 4), sums, strict=True)]
        least = LEAST_PASSES * width / 1000
        return {
            index: (work_forward / forward, work_backward / backward)
            for index, (forward, work_forward, backward, work_backward) in sorted(totals.items())
            if min(forward, backward) >= least
        }


class FrictionBin(Struct, frozen=True):
    """The drive force that friction takes in each direction, positive against the motion."""

    from_mm: float
    to_mm: float
    forward_n: float
    backward_n: float
    baseline_forward_n: float | None = None
    baseline_backward_n: float | None = None


def friction_map(now: SteadyRunning | None, baseline: SteadyRunning | None = None) -> list[FrictionBin]:
    """In the fastest band of speed that both have or, failing that, in the fastest that `now` has."""
    if now is None:
        return []
    for then in (baseline, None) if baseline else (None,):
        width = max(now.width, then.width if then else 0)
        for band in BANDS:
            forces, earlier = now.forces(band, width), then.forces(band, width) if then else {}
            if len(forces.keys() & earlier.keys() if then else forces) >= 4:
                return [
                    FrictionBin(i * width, (i + 1) * width, *force, *earlier.get(i, ())) for i, force in forces.items()
                ]
    return []


def local_rise(bins: Sequence[FrictionBin]) -> tuple[float, float, float] | None:
    """From where to where in mm friction has risen most against the rest of the stroke, and by what share.

    The two directions are added, so that an error in weight or offset cancels.
    """
    ratios = {
        place: (place.forward_n + place.backward_n) / then
        for place in bins
        if (then := (place.baseline_forward_n or 0.0) + (place.baseline_backward_n or 0.0)) > 0
    }
    if len(ratios) < 4 or (overall := median(ratios.values())) <= 0:
        return None
    rises = {place: ratio / overall - 1 for place, ratio in ratios.items()}
    top = max(rises, key=rises.__getitem__)
    if rises[top] < max(LOCAL_RISE, SCATTERS * 1.4826 * median(map(abs, rises.values()))):
        return None
    stretches = (list(places) for _, places in groupby(rises, lambda place: rises[place] >= rises[top] / 2))
    risen = next(places for places in stretches if top in places)
    low, high = risen[0].from_mm, risen[-1].to_mm
    return (low, high, rises[top]) if high - low >= LEAST_LENGTH else None
