"""Takes samples into an axis's seams. This is where each instant comes to count once, in any order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from axislife.streams.accumulator.margins import MAX_MARGIN
from axislife.streams.accumulator.run import Run
from axislife.streams.accumulator.samples import NO_SAMPLES, Samples, chain, merge
from axislife.streams.accumulator.setup import Setup
from axislife.streams.ledger.outdating import outdated_mark, outdates_what_follows
from axislife.streams.ledger.seam import Seam, new_seam_id
from axislife.streams.ledger.silences import open_ranges
from axislife.streams.sums.buckets import BEGINNING, END
from axislife.streams.sums.totals import Subtotal


@dataclass(slots=True)
class Change:
    """What one frame does to one axis's part of the store."""

    new_rows: int = 0
    withdrawn: list[Seam] = field(default_factory=list)
    """These seams go, and their provisional sums with them."""
    opened: list[tuple[Seam, list[Subtotal]]] = field(default_factory=list)
    """These come, with their provisional sums."""
    settled: list[Subtotal] = field(default_factory=list)
    """These are added for good."""


def absorb(setup: Setup, seams: Sequence[Seam], samples: Samples) -> Change:
    """`seams` are, in order, those whose reach the samples touch. Samples outside all seams are counted already."""
    change = Change()
    merged = [_merged(seam, samples, setup.sensing.on_change) for seam in seams]
    for group in _groups_to_rework(seams, merged):
        old = seams[group.start : group.stop]
        rows = chain(merged[group.start : group.stop])
        change.new_rows += rows.size - sum(seam.rows.size for seam in old)
        _rework(setup, old, rows, samples, change)
        if outdates_what_follows(setup, old, rows):
            change.settled.append(outdated_mark(setup, old[-1].end))
    return change


def _merged(seam: Seam, samples: Samples, on_change: bool) -> Samples:
    """The seam's rows with the new ones among them: the very same object if there is nothing new."""
    new = samples.within(seam.start, seam.end)
    if not new.size:
        return seam.rows
    rows = merge(seam.rows, new, on_change)
    same = rows.size == seam.rows.size and np.array_equal(rows.values, seam.rows.values, equal_nan=True)
    return seam.rows if same else rows


def _only_appends(seam: Seam, rows: Samples) -> bool:
    return not seam.rows.size or bool(rows.time[seam.rows.size - 1] == seam.rows.time[-1])


def _groups_to_rework(seams: Sequence[Seam], merged: Sequence[Samples]) -> Iterator[range]:
    """Seams that got new rows, joined with those that touch them if the rows went in between old ones."""
    grown = [rows is not seam.rows for seam, rows in zip(seams, merged, strict=True)]
    filled = [is_grown and not _only_appends(seams[i], merged[i]) for i, is_grown in enumerate(grown)]
    first = 0
    for i in range(1, len(seams) + 1):
        touching = i < len(seams) and seams[i - 1].end == seams[i].start
        if not (touching and (filled[i - 1] or filled[i] or (grown[i - 1] and grown[i]))):
            if any(grown[first:i]):
                yield range(first, i)
            first = i


def _rework(setup: Setup, old: Sequence[Seam], rows: Samples, offered: Samples, change: Change) -> None:
    """Runs the accumulator over the rows of some adjoining seams, and settles all that is far from a silence."""
    head, start, end = old[0], old[0].start, old[-1].end
    lead_in, ahead = NO_SAMPLES, old[-1].ahead
    change.withdrawn += old[1:]
    if (
        len(old) == 1
        and head.layout != setup.layout.id
        and rows.size > head.rows.size > 0
        and _only_appends(head, rows)
    ):
        # The fleet file was edited. What was counted before keeps its sums, and only leads into the new rows.
        lead_in, rows = rows.rows(0, head.rows.size), rows.rows(head.rows.size)
        start = lead_in.time.item(-1)
        change.opened.append((replace(head, end=start, ahead=rows.rows(0, MAX_MARGIN // 4)), []))
    else:
        change.withdrawn.append(head)
        # Beside a forgotten span nothing is known of the neighbours, unless the frame brings them again.
        if head.edge.is_blank and start != BEGINNING:
            lead_in = offered.within(BEGINNING, start).last_rows(MAX_MARGIN)
        if not ahead.size and end != END:
            ahead = offered.within(end, END).rows(0, MAX_MARGIN)

    samples = chain([lead_in, rows, ahead])
    run = Run(setup, samples, head.edge)
    if lead_in.size:
        run.skip_until(lead_in.size, start)
    first, stop = lead_in.size, lead_in.size + rows.size
    for low, high in open_ranges(run, (first, stop), start, end):
        change.settled += run.count_until(low)
        edge, provisional = run.edge(), run.count_until(high)
        # The last seam keeps its id, so that a live stream updates its rows in place.
        goes_on = high == stop and end == END and change.withdrawn[-1:] == [head] and len(old) == 1
        seam = Seam(
            start=start if low == first else samples.time.item(low - 1),
            end=end if high == stop else samples.time.item(high - 1),
            id=head.id if goes_on else new_seam_id(),
            layout=setup.layout.id,
            edge=edge,
            rows=samples.rows(low, high),
            ahead=samples.rows(high, run.look_ahead) if high < samples.size else NO_SAMPLES,
        )
        change.opened.append((seam, provisional))
    change.settled += run.count_until(stop)
