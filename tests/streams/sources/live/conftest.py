import logging
from types import SimpleNamespace

import pytest

from axislife.streams.sources.live import gateway, intake, mqtt, opcua, opcua_readings
from support.live import at


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    for task in gateway._Spooling, gateway._Delivering:
        monkeypatch.setattr(task, "every", 0.1)
    monkeypatch.setattr(gateway, "FIRST_WAIT", 0.1)
    monkeypatch.setattr(gateway, "LONGEST_WAIT", 0.3)
    monkeypatch.setattr(intake, "HEARTBEAT", 3600.0)  # Or a slow test would count a standstill.
    monkeypatch.setattr(mqtt, "GATHER_SECONDS", 0.05)
    monkeypatch.setattr(opcua, "PUBLISH_MS", 100)


@pytest.fixture
def our_clock(monkeypatch):
    """Stands still, in place of the intake's, until a test sets its `seconds`."""
    clock = SimpleNamespace(seconds=0.0)
    clock.time_ns, clock.monotonic = lambda: at(clock.seconds), lambda: clock.seconds
    for module in intake, opcua_readings:
        monkeypatch.setattr(module, "time", clock)
    return clock


@pytest.fixture
def connections(caplog):
    """Tells how often a source has connected."""
    caplog.set_level(logging.INFO, "axislife")
    return lambda: caplog.text.count("connected to")
