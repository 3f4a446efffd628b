"""The one way into the ledger, for files, messages and live sources alike."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np
from sqlalchemy import Connection

from axislife.streams.accumulator.compiling import announce_first_run
from axislife.streams.accumulator.loop import accumulate
from axislife.streams.accumulator.samples import Samples
from axislife.streams.accumulator.selecting import axis_samples
from axislife.streams.accumulator.setup import Setup, build_setup
from axislife.streams.fleet import Fleet, Machine
from axislife.streams.frame import Frame, Reject, concatenate
from axislife.streams.ledger.absorbing import Change, absorb
from axislife.streams.ledger.locking import BATCH, lock_axes, note_changes
from axislife.streams.ledger.posting import post
from axislife.streams.ledger.rejects import save_rejects, without_wild_times
from axislife.streams.ledger.rows import read_seams, save_layouts
from axislife.streams.ledger.seam import Seam
from axislife.streams.store import Store
from axislife.streams.sums.buckets import BUCKET


@dataclass(slots=True)
class Receipt:
    """What became of some frames. A sample is one instant of one axis."""

    counted: int = 0
    repeated: int = 0
    """Samples at instants that were counted before."""
    rejects: list[Reject] = field(default_factory=list)
    axes: set[str] = field(default_factory=set)
    """The ids of those that changed."""

    def include(self, other: "Receipt") -> None:
        self.counted += other.counted
        self.repeated += other.repeated
        self.rejects += other.rejects
        self.axes |= other.axes


class Recorder:
    """Adds frames to a store under one fleet's settings. It keeps no state of its own: all is in the store."""

    def __init__(self, store: Store, fleet: Fleet) -> None:
        announce_first_run(accumulate)
        self.store = store
        self.fleet = fleet
        self._setups: dict[tuple[int, str, float], Setup] = {}

    def record(self, frames: Iterable[Frame]) -> Receipt:
        """Counts the frames in one transaction: all of them or, if it raises, none. It is safe to repeat."""
        now, receipt = datetime.now(UTC), Receipt()
        offered: dict[str, tuple[Setup, Samples]] = {}
        set_aside: list[tuple[Frame, list[Reject]]] = []
        for frame in _one_per_machine(frames):
            machine = self.fleet.machine(frame.machine)
            frame, rejects = without_wild_times(frame, now)
            for setup in self._setups_of(machine):
                samples, faults = axis_samples(frame, setup)
                rejects += faults
                if samples.size:
                    offered[machine.axis_id(setup.axis)] = setup, samples
            if rejects:
                set_aside.append((frame, rejects))
                receipt.rejects += rejects

        with self.store.writing() as connection:
            locked = lock_axes(connection, offered, create=True)
            seams = _seams_for(connection, {locked[id].key: samples for id, (_, samples) in offered.items()})
            changes: dict[int, Change] = {}
            for id, (setup, samples) in offered.items():
                axis = locked[id]
                change = absorb(setup, seams[axis.key] if axis.revision else [Seam()], samples)
                receipt.counted += change.new_rows
                receipt.repeated += samples.size - change.new_rows
                if change.opened or change.withdrawn:
                    changes[axis.key] = change
                    receipt.axes.add(id)
            saved = {seam.layout for of_axis in seams.values() for seam in of_axis}
            layouts = (offered[id][0].layout for id in receipt.axes)
            save_layouts(connection, (layout for layout in layouts if layout.id not in saved))
            hours = post(connection, changes)
            note_changes(connection, ((locked[id], hours[locked[id].key]) for id in receipt.axes))
            save_rejects(connection, set_aside, now)
        return receipt

    def warm_up(self) -> None:
        """Loads or compiles the loops now, so that the first real frame does not wait. It stores nothing."""
        setup = self._setups_of(self.fleet.machines[0])[0]
        frame = Frame("", np.arange(1, 3), {setup.axis.signals.position.name: np.zeros(2)})
        absorb(setup, [Seam()], axis_samples(frame, setup)[0])

    def _setups_of(self, machine: Machine) -> list[Setup]:
        setups = []
        for axis in machine.axes:
            key = id(axis), machine.sampling, machine.max_gap  # Machines of one template share their axes.
            if key not in self._setups:
                self._setups[key] = build_setup(machine, axis)
            setups.append(self._setups[key])
        return setups


def _one_per_machine(frames: Iterable[Frame]) -> Sequence[Frame]:
    by_machine: dict[str, list[Frame]] = defaultdict(list)
    for frame in frames:
        by_machine[frame.machine].append(frame)
    return [concatenate(group) for group in by_machine.values()]


def _seams_for(connection: Connection, offered: dict[int, Samples]) -> dict[int, list[Seam]]:
    """Axes whose samples are of about the same time, as those of a live plant are, share one query."""
    together: dict[int, list[int]] = defaultdict(list)
    for axis, samples in offered.items():
        together[samples.time.item(0) // BUCKET].append(axis)
    seams: dict[int, list[Seam]] = {}
    for group in together.values():
        for axes in (group[i : i + BATCH] for i in range(0, len(group), BATCH)):
            first = min(offered[axis].time.item(0) for axis in axes)
            last = max(offered[axis].time.item(-1) for axis in axes)
            seams |= read_seams(connection, axes, first, last)
    return seams
