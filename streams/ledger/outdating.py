"""Notices a late reading whose effect reaches into samples that are settled, and gone."""

import math
from collections.abc import Sequence

from axislife.streams.accumulator.margins import MAX_MARGIN
from axislife.streams.accumulator.samples import LOAD, PAYLOAD, Samples, chain
from axislife.streams.accumulator.setup import Setup
from axislife.streams.instants import SECOND
from axislife.streams.ledger.seam import Seam
from axislife.streams.sums.buckets import END, bucket_of
from axislife.streams.sums.layout import AXIS
from axislife.streams.sums.totals import Subtotal


def outdates_what_follows(setup: Setup, old: Sequence[Seam], rows: Samples) -> bool:
    """Whether some seams gave up waiting for a held signal, which their new `rows` leave at another value."""
    if old[-1].end == END or sum(seam.rows.size for seam in old) < MAX_MARGIN:
        return False
    known = chain([seam.rows for seam in old])
    held = {PAYLOAD: "payload"} | ({LOAD: "load"} if setup.sensing.on_change else {})
    for channel, name in held.items():
        assumed, true = known.latest(channel), rows.latest(channel)
        if math.isnan(assumed):
            assumed = old[0].edge.state[name].item()
        if math.isfinite(true) and not math.isclose(true, assumed, rel_tol=0.01):
            return True
    return False


def outdated_mark(setup: Setup, after: int) -> Subtotal:
    """It lies with the first of the sums that are wrong, so that forgetting them clears it."""
    sums = setup.layout.blank.copy()
    sums[int(AXIS.min_outdated_time)] = after / SECOND
    return Subtotal(bucket_of(after + 1), setup.layout, sums, None)
