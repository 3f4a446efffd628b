"""A row of the ledger: one axis's sums over one stretch of time, under one set of settings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from axislife.streams.frame import Floats
from axislife.streams.instants import SECOND
from axislife.streams.sums.buckets import round_down
from axislife.streams.sums.layout import Layout
from axislife.streams.sums.wear import WearMap, add_wear_maps


class Subtotal(NamedTuple):
    start: int
    layout: Layout
    sums: Floats
    wear: WearMap | None

    def field(self, name: str) -> float:
        return float(self.sums[self.layout.axis_fields.index(name)])

    def clipped(self, after: int, until: int) -> "Subtotal | None":
        """The share that falls in a stretch of time, taking use to be even over what the row covers.

        A peak cannot be shared, so both sides of a cut keep it.
        """
        low, high = after / SECOND, until / SECOND
        first, last = self.field("min_time"), self.field("max_time")
        if not first < last:
            return self if low < self.field("max_sample_time") <= high + _ROUNDING else None
        if low <= first + _ROUNDING and last <= high + _ROUNDING:
            return self
        first_kept, last_kept = max(first, low), min(last, high)
        if last_kept - first_kept <= _ROUNDING:
            return None
        share = (last_kept - first_kept) / (last - first)
        sums = np.where(self.layout.blank == 0, self.sums * share, self.sums)
        for name, time in ("min_time", first_kept), ("max_time", last_kept), ("max_sample_time", last_kept):
            sums[self.layout.axis_fields.index(name)] = time
        return self._replace(sums=sums, wear=self.wear and self.wear._replace(damage=self.wear.damage * share))


_ROUNDING = 2e-6
"""Seconds. Instants are kept as floats, and asked for in whole microseconds."""


def add_rows(rows: Sequence[Floats], blank: Floats) -> Floats:
    if len(rows) == 1:
        return rows[0]
    stack, is_sum = np.array(rows), blank == 0
    extremes = np.where(blank > 0, np.minimum.reduce(stack), np.maximum.reduce(stack))
    total: Floats = np.where(is_sum, np.add.reduce(stack, where=is_sum), extremes)
    return total


def by_period(subtotals: Iterable[Subtotal], width: int) -> Iterator[tuple[int, list[Subtotal]]]:
    """Subtotals in order of time, added up by period: each period's start, and its total for each layout."""
    for start, group in groupby(subtotals, lambda subtotal: round_down(subtotal.start, width)):
        yield start, add_subtotals(group, start)


def add_subtotals(subtotals: Iterable[Subtotal], start: int) -> list[Subtotal]:
    """One subtotal for each layout among them."""
    by_layout: dict[str, list[Subtotal]] = defaultdict(list)
    for subtotal in subtotals:
        by_layout[subtotal.layout.id].append(subtotal)
    totals = []
    for group in by_layout.values():
        layout = group[0].layout
        maps = [subtotal.wear for subtotal in group if subtotal.wear]
        sums = add_rows([subtotal.sums for subtotal in group], layout.blank)
        totals.append(Subtotal(start, layout, sums, add_wear_maps(maps) if maps else None))
    return totals
