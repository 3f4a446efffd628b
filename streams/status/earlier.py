"""The time that an axis ran under other settings, as a projection carries it over to today's."""

from collections import defaultdict
from collections.abc import Container
from datetime import datetime

from propcache.api import cached_property

from axislife.models.axis import Axis
from axislife.models.usage import PartUsage, Usage
from axislife.streams.accumulator.samples import ACCELERATION, LOAD, POSITION, VELOCITY
from axislife.streams.accumulator.setup import Setup
from axislife.streams.fleet import Machine
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.pasts import Acceptance, accepted_layouts, read_pasts
from axislife.streams.status.replaying import OneMachine, replay_setup, run_spectrum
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
        acceptance: Acceptance | None,
    ) -> None:
        self._machine, self._today, self._history, self._key, self._as_of = machine, today, history, key, as_of
        self._accepted, self._acceptance = accepted, acceptance
        self._replays: dict[tuple[str, str, datetime | None], tuple[Usage, Usage] | None] = {}

    def misread_since(self, after: datetime | None) -> bool:
        if not self._layouts:
            return False
        now = self._today.setup
        return any(
            row.layout.settings != then.layout.settings
            or any(then.conversions[at] != now.conversions[at] for at in (POSITION, VELOCITY, LOAD, ACCELERATION))
            for row in self._history.by_layout(after, self._as_of)
            if self._waits_for_restating(row.layout) and (then := self._setup_of(row.layout))
        )

    def then_and_now(
        self, part: str, settings: str, axis: Axis, after: datetime | None
    ) -> tuple[PartUsage, PartUsage] | None:
        for layout in self._layouts.get((part, settings), ()):
            if (key := (layout.id, axis.digest, after)) not in self._replays:
                self._replays[key] = self._replayed(layout, axis, after)
            if (found := self._replays[key]) and part in found[0].parts:
                return found[0].parts[part], found[1].parts[part]
        return None

    def one_machine_since(self, after: datetime | None) -> OneMachine:
        """A measured load is of the machine of its time. If that has changed, the one that ran most stands in."""
        if not self._layouts:
            return OneMachine()
        now, travel, layouts = self._today.setup, defaultdict[Setup | None, float](float), defaultdict(set)
        for row in self._history.by_layout(after, self._as_of):
            then = self._setup_of(row.layout) if row.layout.id in self._really_otherwise else None
            is_another = (
                then and then.conversions[LOAD] and (then.conversions, then.table) != (now.conversions, now.table)
            )
            machine = then if is_another else None
            travel[machine] += row.field("travel")
            layouts[machine].add(row.layout.id)
        most = max(travel, key=travel.__getitem__, default=None)
        if len(travel) < 2 and most is None:
            return OneMachine()
        return OneMachine(layouts[most], most.axis if most else None, sum(travel.values()) - travel[most])

    @cached_property
    def _layouts(self) -> dict[tuple[str, str], list[Layout]]:
        """By the id and the digest of each of today's parts that was counted otherwise."""
        now, found = self._today.setup.layout, dict[tuple[str, str], list[Layout]]()
        present = {part.id: now.settings_of(part) for part in now.parts}
        for layout in (row.layout for row in self._history.by_layout(None, None)):
            for part in layout.parts:
                if part.id in present and (settings := layout.settings_of(part)) != present[part.id]:
                    found.setdefault((part.id, settings), []).append(layout)
        return found

    @cached_property
    def _descriptions(self) -> dict[str, str]:
        return {past.layout: past.description for past in read_pasts(self._history.connection, [self._key])[self._key]}

    def _setup_of(self, layout: Layout) -> Setup | None:
        description = self._descriptions.get(layout.id)
        then = self._today.of_the_past(description) if description else None
        return then.setup if then else None

    def _waits_for_restating(self, layout: Layout) -> bool:
        """As a whole, and not just for an edit of one part."""
        return not any((part.id, layout.settings_of(part)) in self._accepted for part in layout.parts)

    @cached_property
    def _really_otherwise(self) -> set[str]:
        return accepted_layouts(self._history, self._acceptance)

    def _replayed(self, layout: Layout, axis: Axis, after: datetime | None) -> tuple[Usage, Usage] | None:
        then = self._setup_of(layout)
        spectrum = then and self._history.spectrum(after, self._as_of, SAMPLED_ROWS, [layout.id])
        if not (then and spectrum):
            return None
        now = replay_setup(self._machine, axis)
        if layout.id in self._really_otherwise:
            return run_spectrum(spectrum, then, None), run_spectrum(spectrum, now, then)
        # The edit may be a correction, under which a measured load stands as it is.
        if (then.conversions, layout.force_per_reading) != (now.conversions, now.layout.force_per_reading):
            return None
        return run_spectrum(spectrum, then, None), run_spectrum(spectrum, now, None)
