"""The store and the fleet, as the API and the pages use them."""

import threading
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request
from msgspec import Struct

from axislife.models.errors import BadRecord, InputError
from axislife.models.maintenance import Action, Event
from axislife.services.display.charts import Portrait, portrait
from axislife.services.maintenance.log import list_events, log_event
from axislife.services.web.access import Tokens
from axislife.streams.fleet import Fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.store import Store
from axislife.streams.wire import Gatherer

REPEAT_WITHIN = timedelta(minutes=1)
"""The same entry again within this time is a double tap or a retry."""


class TelemetryReceipt(Struct, frozen=True):
    counted: int
    already_counted: int
    rejected: int
    problems: list[str]


class Backend:
    def __init__(self, store: Store, fleet: Fleet, tokens: Tokens) -> None:
        self.store, self.tokens = store, tokens
        self._logging = threading.Lock()
        self.use(fleet)

    def use(self, fleet: Fleet) -> None:
        """Takes an edited fleet file into use."""
        self._feeds = {machine.id: machine.feed for machine in fleet.machines}
        self.recorder = Recorder(self.store, fleet)
        self.fleet = fleet

    def portrait(self, id: str, as_of: datetime | None = None) -> Portrait:
        fleet = self.fleet
        try:
            axes = select_axes(fleet, [id])
        except InputError as error:
            raise HTTPException(404, str(error)) from None
        if id.count("/") != 2:
            raise InputError(f"'{id}' is not a component. Its id is machine/axis/component.")
        moment = axes[0][0].instant(as_of or datetime.now(UTC))
        with projections(self.store, axes, moment) as [(projection, _)]:
            return portrait(projection, id)

    def log_once(self, action: Action, subject: str, at: datetime | None, **details: Any) -> Event:
        """`details` are `by`, `note` and `part`."""
        fleet, now = self.fleet, datetime.now(UTC)
        with self._logging:
            for event in list_events(self.store, fleet, subject):
                if (
                    (event.action, event.subject, event.withdrawn_at) == (action, subject, None)
                    and all(getattr(event, name) == (value or None) for name, value in details.items())
                    and (
                        event.at == fleet.machine(subject.split("/")[0]).instant(at)
                        if at
                        else now - event.at < REPEAT_WITHIN
                    )
                ):
                    return event
            return log_event(self.store, fleet, action, subject, at=at, **details)

    def take_telemetry(self, body: bytes, machine: str | None) -> TelemetryReceipt:
        """Counts what can be used. Raises BadRecord if nothing can."""
        feeds, problems, frames = self._feeds, [], []
        gatherer = Gatherer(feeds.values())
        try:
            gatherer.add(body, machine.encode() if machine else None)
        except BadRecord as problem:
            problems.append(str(problem))
        for frame in gatherer.take():
            if not frame.signals and len(frame):
                mapped = ", ".join(feeds[frame.machine].signals)
                problems.append(f"The body holds none of the signals mapped for {frame.machine}: {mapped}.")
            if frame.signals or frame.rejects:
                frames.append(frame)
        if not frames:
            raise BadRecord(" ".join(problems) or "The body holds no sample.")
        receipt = self.recorder.record(frames)
        problems += [f"{reject.place}: {reject.reason}" for reject in receipt.rejects[:20]]
        rejected = sum(reject.count for reject in receipt.rejects)
        return TelemetryReceipt(receipt.counted, receipt.repeated, rejected, problems)


def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _body(request: Request) -> bytes:
    return await request.body()


Served = Annotated[Backend, Depends(_backend)]
Body = Annotated[bytes, Depends(_body)]
