"""SIGTERM and Ctrl-C end a service, whatever it is stuck in."""

import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STOP_WITHIN = 15.0
"""Seconds for a tidy end."""
_ENDINGS = signal.SIGTERM, signal.SIGINT


@contextmanager
def until_stopped() -> Iterator[threading.Event]:
    """Gives an event that either signal sets. Only the main thread may call this."""
    stop, (signals, wakeup) = threading.Event(), socket.socketpair()
    wakeup.setblocking(False)

    # A handler runs only once the main thread is back in Python, but this socket is written at once.
    def listen() -> None:
        with signals:
            while number := signals.recv(1):
                if number[0] in _ENDINGS and not stop.is_set():
                    stop.set()
                    end_soon()

    threading.Thread(target=listen, name="signals", daemon=True).start()
    before = signal.set_wakeup_fd(wakeup.fileno(), warn_on_full_buffer=False)
    handlers = {ending: signal.signal(ending, lambda *_: None) for ending in _ENDINGS}
    try:
        yield stop
    finally:
        signal.set_wakeup_fd(before)
        wakeup.close()
        for ending, handler in handlers.items():
            signal.signal(ending, handler)


def end_soon() -> None:
    """Ends the process by force, unless it has ended by itself within STOP_WITHIN."""

    def end() -> None:
        message = f"Still busy after {STOP_WITHIN:.0f} s. Ending anyway: nothing that was acknowledged is lost."
        logging.getLogger("axislife").error(message)
        os._exit(1)

    timer = threading.Timer(STOP_WITHIN, end)
    timer.daemon = True
    timer.start()
