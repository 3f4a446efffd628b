"""The store and the fleet, as the API and the pages use them."""

import logging
from collections.abc import Sequence
from typing import Annotated

from fastapi import Depends, Request
from msgspec import Struct

from axislife.models.errors import AxislifeError, BadRecord, Outage
from axislife.services.web.access import Tokens
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame
from axislife.streams.health import Health
from axislife.streams.ledger.recording import Receipt, Recorder
from axislife.streams.store import Store
from axislife.streams.wire import Gatherer
from axislife.streams.wire.axis_labels import AxisLabels


class TelemetryReceipt(Struct, frozen=True):
    counted: int
    already_counted: int
    too_late: int
    rejected: int
    problems: list[str]


class Backend:
    def __init__(self, store: Store, fleet: Fleet, tokens: Tokens) -> None:
        self.store, self.tokens = store, tokens
        self.health = Health()
        self.refused: Sequence[Frame] = ()
        """The last frames that the store did not take, until it takes some again."""
        self.use(fleet)

    def use(self, fleet: Fleet) -> None:
        """Takes an edited fleet file into use."""
        self._feeds = {machine.id: machine.feed for machine in fleet.machines}
        self._labels = AxisLabels()
        self.recorder = Recorder(self.store, fleet)
        self.fleet = fleet

    def take_telemetry(self, body: bytes, machine: str | None) -> TelemetryReceipt:
        """Counts what can be used. Raises BadRecord if nothing can."""
        problems = []
        gatherer = Gatherer(self._feeds.values(), self._labels)
        try:
            gatherer.add(body, machine.encode() if machine else None)
        except BadRecord as problem:
            problems.append(str(problem))
            if self.health.is_new(str(problem)):
                logging.getLogger("axislife").warning(f"Posted telemetry is refused: {problem}")
        if not (frames := gatherer.take()):
            raise BadRecord(" ".join(problems) or "The body holds no sample.")
        receipt = self.record(frames)
        problems += [f"{reject.place}: {reject.reason}" for reject in receipt.rejects[:20]]
        rejected = sum(reject.count for reject in receipt.rejects)
        return TelemetryReceipt(receipt.counted, receipt.repeated, receipt.too_late, rejected, problems)

    def record(self, frames: Sequence[Frame]) -> Receipt:
        """The server is unhealthy from a write that fails until one that works."""
        try:
            with self.health.working("store writes"):
                receipt = self.recorder.record(frames)
        except AxislifeError as error:
            self.refused = frames
            self.health.failed("store writes", f"Telemetry cannot be stored, and is refused. {error}")
            raise Outage(str(error)) from error  # A sender must try again, even where the cause is a setting.
        self.refused = ()
        self.health.mended("store writes")
        self.health.tell_rejects(frames, receipt.rejects)
        return receipt


def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _body(request: Request) -> bytes:
    return await request.body()


Served = Annotated[Backend, Depends(_backend)]
Body = Annotated[bytes, Depends(_body)]
