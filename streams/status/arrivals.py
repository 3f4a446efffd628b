"""Warnings about how an axis's data arrived, which its sums cannot show."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from axislife.models.axis import Axis
from axislife.models.duty import instant
from axislife.models.findings import Finding, timespan
from axislife.models.usage import axis_total
from axislife.streams.instants import moment_text, to_datetime
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.notices import CLOCK_OFFSET, TOO_LATE, Noticed
from axislife.streams.ledger.rejects import OTHER_PASS, RejectKind
from axislife.streams.sums.buckets import BUCKET

OFFSET_MEMORY = timedelta(days=1)
REJECTS_WINDOW = timedelta(days=7)
"""Rejects are set against the samples of so long before the last of them, and forgotten as long after it."""
AHEAD = timedelta(minutes=5)


def notice_findings(
    noticed: Mapping[str, Noticed], history: AxisHistory, as_of: datetime, zone: tzinfo
) -> Iterator[Finding]:
    if late := noticed.get(TOO_LATE):
        first, last = (
            f"{to_datetime(time).astimezone(zone):%Y-%m-%d %H:%M}" for time in (late.first, late.last + BUCKET)
        )
        yield Finding(
            TOO_LATE,
            f"Samples between {first} and {last} are not counted: they came after that time's own "
            "samples had been dropped. `forget` the span and ingest all of it again, and raise `keep_samples`.",
        )
    now = datetime.now(UTC)
    if now - as_of > AHEAD:
        return
    covered = axis_total(history.between(None, None))
    if offset := noticed.get(CLOCK_OFFSET):
        seconds = offset.total / offset.periods
        yield Finding(
            CLOCK_OFFSET,
            f"The source's clock is {timespan(abs(seconds))} {'ahead of' if seconds > 0 else 'behind'} ours. "
            "Set both by one time server, and check the source's time zone.",
        )
    elif covered.covered and (lead := instant(covered.max_time) - max(now, as_of)) > AHEAD:
        yield Finding(
            CLOCK_OFFSET,
            f"Readings are stamped up to {timespan(lead.total_seconds())} in the future, and count only once "
            "their time has come. Check the source's clock, and the machine's `timezone`.",
        )


def too_late_as_rejects(axis_id: str, late: Noticed) -> RejectKind:
    reason, place = "at least so many came too late", f"{axis_id}, after {moment_text(late.first)}"
    span = to_datetime(late.first), to_datetime(late.last + BUCKET)
    return RejectKind(axis_id.partition("/")[0], None, reason, place, "", round(late.total), *span)


def reject_findings(
    axis: Axis, rejects: Sequence[RejectKind], history: AxisHistory, as_of: datetime
) -> Iterator[Finding]:
    """`rejects` are the machine's, within REJECTS_WINDOW of its last."""
    if not rejects:
        return
    last = max(kind.last for kind in rejects)
    whole = axis_total(history.between(None, as_of))
    if whole.covered and instant(whole.max_time) - last > REJECTS_WINDOW:
        return
    samples = axis_total(history.between(min(kind.first for kind in rejects) - timedelta(seconds=1), as_of)).samples
    for signal in filter(None, axis.signals.channels):
        # A row that was left out whole is a position lost.
        names = (signal.key, signal.name, None) if signal is axis.signals.position else (signal.key, signal.name)
        reasons: Counter[str] = Counter()
        for kind in rejects:
            reasons[kind.reason] += kind.count if kind.signal in names and kind.reason != OTHER_PASS else 0
        offered = samples + reasons.total() if signal is axis.signals.position else max(samples, reasons.total())
        if reasons.total() > offered / 2:
            yield Finding(
                "rejected_readings",
                f"{reasons.total() / offered:.0%} of the readings of {signal.key} were rejected, most often for this: "
                f"{reasons.most_common(1)[0][0]}. `axislife rejects` shows where.",
            )
