"""A small plant with awkward names, and a real `axislife serve` on it."""

import os
import re
import socket
import subprocess
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import uvicorn
import yaml

from axislife.services.maintenance.alerts import review_alerts
from axislife.services.web.access import Tokens
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store
from support.cli import COMMAND
from support.motion import GUIDE, SCREW, fleet_text, frame, shuttle

NAMES = ["m", "<script>alert(1)", "=cmd()", "O'Brien; --", 'a b?c#d%2F&e,"ü"']
TODAY = datetime.now(UTC).date()
GREASING = {"distance": "100000 km", "interval": "30 days", "last": str(TODAY - timedelta(40))}
"""Ten days overdue."""
LUBRICANT = {"name": "Lithium 2", "note": "Behind the cover"}


def write_plant(folder, components=(GUIDE | {"lubrication": GREASING}, SCREW), **axis):
    """Each machine went 0.5 m out and back ten times, an hour ago. Returns the fleet file and the store."""
    settings = yaml.safe_load(fleet_text(components, **axis))
    settings["machines"] = [settings["machines"][0] | {"id": name, "site": name} for name in NAMES]
    fleet, store = folder / "fleet.yaml", folder / "plant.db"
    fleet.write_text(yaml.safe_dump(settings), encoding="utf-8")
    motion = shuttle()
    run = frame(motion.t, datetime.now(UTC) - timedelta(hours=1), x=motion.x)
    with open_store(store) as opened:
        Recorder(opened, load_fleet(fleet)).record(Frame(name, run.time, run.signals) for name in NAMES)
    return fleet, store


def write_large_plant(folder, machines=60):
    """Machines `mill-1` and on, in Chicago, with three axes of two parts. All are overdue for grease."""
    parts = [part | {"lubrication": GREASING | LUBRICANT, "grease_amount": "2 ml"} for part in (GUIDE, SCREW)]
    machine = yaml.safe_load(fleet_text(parts))["machines"][0]
    machine |= {"timezone": "America/Chicago", "axes": [machine["axes"][0] | {"id": id} for id in "XYZ"]}
    fleet, store = folder / "fleet.yaml", folder / "plant.db"
    fleet.write_text(yaml.safe_dump({"machines": [machine | {"id": f"mill-{n + 1}"} for n in range(machines)]}))
    with open_store(store) as opened:
        review_alerts(opened, load_fleet(fleet), datetime.now(UTC))
    return fleet, store


@contextmanager
def serving_here(fleet, store, port=0, **environment):
    """The page alone, in this process: quick to start, and with nothing at work beside it. Yields the address."""
    with open_store(store) as opened, socket.create_server(("127.0.0.1", port)) as listener:
        app = create_app(Backend(opened, load_fleet(fleet), Tokens.from_environment(environment)))
        server = uvicorn.Server(uvicorn.Config(app, log_level="error", ws="none", timeout_graceful_shutdown=5))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def serving(*arguments, **environment):
    """Yields the address. The server must end cleanly when it is told to."""
    command = [*COMMAND, "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=os.environ | environment) as server:
        try:
            yield next(found[0] for line in server.stderr if (found := re.search(r"http://\S+", line)))
        finally:
            server.terminate()
            log = server.communicate(timeout=30)[1]
    assert "Traceback" not in log, log
    assert server.returncode == 0
