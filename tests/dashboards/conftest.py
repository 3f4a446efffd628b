from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from axislife.services.maintenance.alerts.review import review_alerts
from axislife.services.maintenance.log import log_event
from axislife.services.simulator.demo import demo_plant, simulate_history
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import UNREADABLE, Frame, Reject
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store
from support.grafana import as_reader
from support.servers import new_database

ODD_MACHINE = """
  - id: "O'Brien; --"
    site: King's Lynn, hall "B"
    axes:
      - id: X
        mass: 50 kg
        signals: {position: {name: x, unit: m}}
        components:
          - {id: guide, part: SGH25A, rail_spacing: 400 mm, block_spacing: 300 mm, grease_amount: 2 cm^3,
             lubrication: {distance: 10 m}}
"""


@pytest.fixture(scope="session")
def demo_url(postgres_server, tmp_path_factory):
    """The demo plant, with some maintenance, its alerts, and a machine that ran 30 m with one bad reading."""
    now, file = datetime.now(UTC), tmp_path_factory.mktemp("demo") / "fleet.yaml"
    with new_database(postgres_server) as url:
        with open_store(url) as store:
            simulate_history(store, file, demo_plant(now), now, lambda *_: None)
            fleet = parse_fleet(file.read_text("utf-8") + ODD_MACHINE)
            t = np.arange(0, 120.01, 0.05)
            x = np.where(t == 1, UNREADABLE, 0.25 - 0.25 * np.cos(np.pi * t / 2))
            time = (round(now.timestamp()) - 2 * 86400) * 10**9 + np.round(t * 1e9).astype(np.int64)
            reject = Reject("not a number", "run.csv, line 22", signal="x")
            Recorder(store, fleet).record([Frame("O'Brien; --", time, {"x": x}, (reject,))])
            for subject, days in ("mill-01", 9), ("mill-01/X", 2), ("O'Brien; --", 1):
                log_event(store, fleet, "relubricate", subject, at=now - timedelta(days=days), by="night shift")
            review_alerts(store, fleet, datetime.now(UTC))
        yield url


@pytest.fixture(scope="session")
def reader(demo_url):
    with as_reader(demo_url) as connection:
        yield connection
