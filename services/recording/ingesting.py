"""Adds frames to a store, one transaction each."""

from collections.abc import Iterable

from axislife.services.recording.files import report_rejects
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Receipt, Recorder
from axislife.streams.store import Store


def ingest(store: Store, fleet: Fleet, frames: Iterable[Frame]) -> Receipt:
    """If it is cut short, what it has stored is whole, and running it again adds just the rest."""
    recorder, receipt = Recorder(store, fleet), Receipt()
    for frame in frames:
        receipt.include(recorder.record([frame]))
    report_rejects(receipt.rejects)
    return receipt
