"""Columns of quality flags, and the signals that each speaks for."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from axislife.streams.feed import Feed
from axislife.streams.quality_flags import flag_subject, is_good, is_ua_code, names_ua_code, quoted_number
from axislife.streams.sources.files.cells import Block, Mask, Table, categories
from axislife.streams.sources.files.names import fold, matches

_STATUS = re.compile(r"(?:(.+)[ _.:/-])?(?:status|q)")
_OPC_WORD = re.compile(r"good|bad|uncertain", re.IGNORECASE)
_CLASSIC_GOOD_CODES = {192, 216}


@dataclass(frozen=True, slots=True)
class QualityColumn:
    index: int
    signals: Collection[str]
    is_general: bool
    """Whether it speaks for whatever its row holds, and not for signals that it names."""
    zero_is_good: bool

    def not_good(self, block: Block) -> Mask:
        flags, which = categories(block.columns[self.index])
        return np.array([is_good(flag, zero_is_good=self.zero_is_good) is False for flag in flags], bool)[which]


def quality_columns(table: Table, feed: Feed, columns: Mapping[str, int], *, long: bool) -> list[QualityColumn]:
    """`columns` has the column of each signal's values."""
    found = []
    for index, name in enumerate(table.names):
        subject = None if index in columns.values() else _subject(table, index, long)
        if subject is None:
            continue
        signals = _signals_meant(subject, table, feed, columns)
        if signals and (zero_is_good := _meaning_of_zero(table, index, name)) is not None:
            found.append(QualityColumn(index, signals, not subject, zero_is_good))
    return found


def _subject(table: Table, index: int, long: bool) -> str | None:
    name = fold(table.names[index])
    if (subject := flag_subject(name)) is not None and (long or name != "q"):
        return subject
    # A `status` is mostly the machine's and a `q` a coordinate, so their cells have to show that they are flags.
    if status := _STATUS.fullmatch(name):
        cells = set(table.cells(index))
        if any(map(_OPC_WORD.match, cells)) or (name.endswith("q") and set(map(fold, cells)) & {"true", "192"}):
            return status[1] or ""
    return None


def _signals_meant(subject: str, table: Table, feed: Feed, columns: Mapping[str, int]) -> list[str]:
    if not subject:
        return list(columns)
    flagged = [*matches(subject, table.names), *matches(f"{subject}.value", table.names)]
    of_axis = [signal for axis, signals in feed.axes.items() if fold(axis) == subject for signal in signals]
    return [signal for signal, index in columns.items() if index in flagged or signal in of_axis]


def _meaning_of_zero(table: Table, index: int, name: str) -> bool | None:
    """Whether 0 is good among the column's codes. None if its numbers are no flags, but grades or the like."""
    cells = set(table.cells(index))
    if cells and all(quoted_number(cell) is not None for cell in cells) and not any(is_good(cell) for cell in cells):
        cells = table.all_labels(index)
    codes = {code for cell in cells if (code := quoted_number(cell)) is not None}
    if codes & _CLASSIC_GOOD_CODES:
        return False
    if codes == {0} or any(map(is_ua_code, cells)):
        return "valid" not in fold(name)
    return names_ua_code(name) if codes <= {0, 1} else None
