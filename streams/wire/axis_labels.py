"""Samples in which a field says which axis they are of. Two axes are told apart or refused, and never merged."""

import re
from typing import Any

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.wire.blocks import Readings, is_flag, sources_in
from axislife.streams.wire.rejects import shown

LABEL_FIELDS = frozenset(
    spelling for word in ("axis", "axis_id", "axis_name", "achse", "joint") for spelling in (word, word.title())
)
_LETTERS = frozenset("xyzabcuvw")


class AxisLabels:
    """Remembers under which label each signal came, for the labels that are no axis's id."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def own_readings(self, fields: Readings, feed: Feed) -> Readings:
        """Under the label X, the field `pos` is the signal `X.pos`, or else `pos` if that is X's. Raises BadRecord."""
        label = str(fields[min(LABEL_FIELDS.intersection(fields).difference(feed.signals))]).strip()
        prefixed = {f"{label}{joint}{name}": value for joint in "./:_ " for name, value in fields.items()}
        own: dict[str, Any] = {name: prefixed[name] for name, _ in sources_in(prefixed, feed).values()}
        for signal, (name, _) in sources_in(fields, feed).items():
            if self._is_of(label, signal, feed):
                own[name] = fields[name]
        return own | {name: flag for name, flag in fields.items() if is_flag(name)}

    def _is_of(self, label: str, signal: str, feed: Feed) -> bool:
        folded, ids = label.casefold(), {axis.casefold() for axis in feed.axes}
        owners = {axis.casefold() for axis, signals in feed.axes.items() if signal in signals}
        if len(owners) > 1 and signal not in feed.positions:
            return True  # Such as the hall's temperature.
        if any(_is_named_after(signal, axis) for axis in (label, *feed.axes)):
            return True
        if len(owners) == 1 and (folded in ids or {folded, *owners} <= _LETTERS):
            return folded in owners
        if (first := self._first.setdefault((feed.machine, signal), label)) != label:
            raise BadRecord(
                f"'{signal}' holds the readings of the axes {shown(first)} and {shown(label)}. In the fleet file, "
                f"put the one that is meant before the signal's name, as in {shown(f'{first}.{signal}')}."
            )
        return True


def _is_named_after(signal: str, axis: str) -> bool:
    """As `X_pos` and `Xpos` are after X. Such a signal needs no label."""
    words = re.split(r"[\W_]+", signal.casefold())
    is_letter = axis in ("X", "Y", "Z")
    return not axis.isdigit() and (axis.casefold() in words or (is_letter and signal.startswith(axis)))
