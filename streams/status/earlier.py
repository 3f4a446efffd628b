"""The time that an axis ran under other settings, as a projection carries it over to today's."""

from collections.abc import Container
from datetime import datetime

from propcache.api import cached_property

from axislife.models.axis import Axis
from axislife.models.usage import PartUsage, Usage
from axislife.streams.accumulator.setup import build_setup
from axislife.streams.fleet import Machine
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.pasts import read_pasts
from axislife.streams.status.replaying import run_spectrum
from axislife.streams.sums.layout import Layout

SAMPLED_ROWS = 32
"""So many days or buckets tell by what factor a change of the machine moves its sums."""


class EarlierTime:
    def __init__(
        self,
        machine: Machine,
        today: AxisSettings,
        history: AxisHistory,
        key: int,
        as_of: datetime,
        accepted: Container[tuple[str, str]],
    ) -> None:
        self._machine, self._today, self._history, self._key, self._as_of = machine, today, history, key, as_of
        self._accepted = accepted
        self._replays: dict[tuple[str, str], tuple[Usage, Usage] | None] = {}

    @cached_property
    def misread_signals(self) -> bool:
        now = self._today.setup.layout
        return any(
            (layout.settings, layout.load_per_reading) != (now.settings, now.load_per_reading)
            for (part, settings), layouts in self._layouts.items()
            for layout in layouts
            if layout.load_per_reading and (part, settings) not in self._accepted
        )

    def then_and_now(self, part: str, settings: str, axis: Axis) -> tuple[PartUsage, PartUsage] | None:
        for layout in self._layouts.get((part, settings), ()):
            if (key := (layout.id, axis.digest)) not in self._replays:
                self._replays[key] = self._replayed(layout, axis)
            if (found := self._replays[key]) and part in found[0].parts:
                return found[0].parts[part], found[1].parts[part]
        return None

    @cached_property
    def _layouts(self) -> dict[tuple[str, str], list[Layout]]:
        """By the id and the digest of each of today's parts that was counted otherwise, the latest first."""
        now, found = self._today.setup.layout, dict[tuple[str, str], list[Layout]]()
        present = {part.id: now.settings_of(part) for part in now.parts}
        for layout in reversed(self._history.layouts()):
            for part in layout.parts:
                if part.id in present and (settings := layout.settings_of(part)) != present[part.id]:
                    found.setdefault((part.id, settings), []).append(layout)
        return found

    @cached_property
    def _descriptions(self) -> dict[str, str]:
        return {past.layout: past.description for past in read_pasts(self._history.connection, [self._key])[self._key]}

    def _replayed(self, layout: Layout, axis: Axis) -> tuple[Usage, Usage] | None:
        description = self._descriptions.get(layout.id)
        then = self._today.of_the_past(description) if description else None
        spectrum = then and self._history.spectrum(None, self._as_of, SAMPLED_ROWS, layout.id)
        if not (then and spectrum):
            return None
        now = build_setup(self._machine, axis)
        return run_spectrum(spectrum, then.setup, None), run_spectrum(spectrum, now, then.setup)
