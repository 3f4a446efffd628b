"""Closes a connection on which a request does not arrive. uvicorn times only the pause after an answer."""

import asyncio

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

HEADER_SECONDS, BODY_SECONDS = 15.0, 60.0
"""For the whole of a request's header, and then of its body."""


class TimedProtocol(H11Protocol):
    _deadline: asyncio.TimerHandle | None = None
    _awaited: object = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._time_the_client()

    def handle_events(self) -> None:
        super().handle_events()
        self._time_the_client()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._deadline:
            self._deadline.cancel()

    def _time_the_client(self) -> None:
        state = self.conn.their_state
        if (state, self.cycle) == self._awaited:
            return
        self._awaited = state, self.cycle
        if self._deadline:
            self._deadline.cancel()
        if state in (h11.IDLE, h11.SEND_BODY):
            seconds = HEADER_SECONDS if state is h11.IDLE else BODY_SECONDS
            self._deadline = self.loop.call_later(seconds, self.transport.close)
