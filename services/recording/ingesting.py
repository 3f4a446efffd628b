"""Adds frames to a store, one transaction each, while another core works out their sums."""

from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor

from axislife.services.recording.files import report_rejects
from axislife.streams.fleet import Fleet, Machine
from axislife.streams.frame import Frame
from axislife.streams.ledger.catching_up import catch_up
from axislife.streams.ledger.kept.settings import settings_of
from axislife.streams.ledger.recording import Receipt, Recorder
from axislife.streams.ledger.recounting import MOST_ROWS
from axislife.streams.store import Store
from axislife.streams.store.connection import IN_MEMORY


def ingest(store: Store, fleet: Fleet, frames: Iterable[Frame]) -> Receipt:
    """If it is cut short, what it has stored is whole, and running it again adds just the rest."""
    recorder, receipt = Recorder(store, fleet), Receipt()
    waiting: Counter[str] = Counter()
    counting: Future[None] | None = None
    with ThreadPoolExecutor(1) as pool:
        for frame in frames:
            receipt.include(recorder.record([frame]))
            waiting[frame.machine] += len(frame)
            if waiting[frame.machine] < MOST_ROWS:
                continue
            if counting:
                counting.result()
            del waiting[frame.machine]
            counting = pool.submit(_count, store, fleet.machine(frame.machine))
            if store.name == IN_MEMORY:  # It has only one connection.
                counting.result()
        if counting:
            counting.result()
    report_rejects(receipt.rejects)
    return receipt


def _count(store: Store, machine: Machine) -> None:
    terms = {machine.axis_id(axis): (settings_of(machine, axis), machine.keep_samples) for axis in machine.axes}
    catch_up(store, terms, still_coming=True)
