"""The fleet view, the wall and `status` for 10,000 parts, with a week and with a year of history.

One axis's history is recorded and projected. Its status rows and its coarsest roll-ups are then copied to the other
axes, as a whole year's ledger of 5,000 axes would not fit a test machine. Projecting is timed on the recorded axis.
"""

import json
from datetime import UTC, datetime
from functools import partial

import numpy as np
from fastapi.testclient import TestClient
from sqlalchemy import bindparam, func, insert, literal, select, true, update

from axislife.services.web.access import Tokens
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import digest, read_sources, select_axes
from axislife.streams.status.tables import outdated, refresh
from axislife.streams.store import open_store, schema
from axislife.streams.sums.buckets import ROLLUP_WIDTHS
from benchmarks import plain
from benchmarks.timing import AXISLIFE, fastest, report, run_process


def fleet_text(machines):
    first = plain.FLEET.replace("id: mill", "id: mill-0").replace("    axes:", "    max_gap: 2 min\n    axes: &axes")
    return first + "".join(f"  - {{id: mill-{i}, max_gap: 2 min, axes: *axes}}\n" for i in range(1, machines))


def fill(store, fleet, days):
    now, index = datetime.now(UTC), np.arange(-days * 1440, 0)
    index = index[index % 1440 >= 1380]  # An hour a day.
    signals = {"X_pos": index % 2 * 400.0, "X_torque": np.ones(len(index))}
    Recorder(store, fleet).record([Frame("mill-0", (int(now.timestamp()) + index * 60) * 10**9, signals)])
    refresh(store, select_axes(fleet, ["mill-0"]), now)
    with store.writing() as connection:
        axis = connection.execute(select(schema.axes)).one()._asdict()
        copies = [axis | {"key": axis["key"] + i, "id": f"mill-{i}/X"} for i in range(1, len(fleet.machines))]
        connection.execute(insert(schema.axes), copies)
        others = select(schema.axes).where(schema.axes.c.key != axis["key"]).subquery()
        machine = func.replace(others.c.id, "/X", "")
        for table in schema.axis_status, schema.part_status, schema.rollups:
            if table is schema.rollups:
                changed, rows = {"axis": others.c.key, "wear": literal(None)}, table.c.width == ROLLUP_WIDTHS[-1]
            else:
                named = (name for name in ("id", "axis", "machine", "document") if name in table.c)
                changed, rows = {name: func.replace(table.c[name], "mill-0", machine) for name in named}, true()
            source = select(*(changed.get(c.name, c) for c in table.c)).select_from(table.join(others, rows))
            connection.execute(insert(table).from_select(table.c.keys(), source))
        axes, table = select_axes(fleet), schema.axis_status
        digests = [
            {"of": machine.axis_id(axis), "sources": digest(machine, axis, sources)}
            for (machine, axis), sources in zip(axes, read_sources(connection, axes, now), strict=True)
        ]
        connection.execute(update(table).where(table.c.id == bindparam("of")), digests)
    assert not outdated(store, select_axes(fleet), datetime.now(UTC))


def measure(folder, machines=5000):
    """Each machine has two parts."""
    (path := folder / "fleet.yaml").write_text(fleet_text(machines))
    fleet = load_fleet(path)
    stores = [open_store(folder / f"{days}.db") for days in (7, 365)]
    for store, days in zip(stores, (7, 365), strict=True):
        fill(store, fleet, days)
    clients = {store: TestClient(create_app(Backend(store, fleet, Tokens())), "http://localhost") for store in stores}
    recorded = select_axes(fleet, ["mill-0"])

    def get(route, store):
        return clients[store].get(route).raise_for_status()

    def status(options, store):
        return run_process(*AXISLIFE, "status", "--fleet", path, "--store", store.name, *options).output

    parts = f"{2 * machines:,} parts"
    assert f"of {machines:,} machines" in get("/wall", stores[1]).text
    views = {"fleet view": "/", "list of parts": "/?by=part", "search": "/?q=mill-49", "wall": "/wall"}
    for what, route in views.items():
        week, year = fastest(*(partial(get, route, store) for store in stores), rounds=3)
        report(f"{what}, {parts}: seconds", year, f"with a year; {year / week:.2f} times a week's", at_most=1)
    assert len(json.loads(status(["--json"], stores[1]))["components"]) == 2 * machines
    for what, job in {
        "GET /api/status": partial(get, "/api/status"),
        "status --json": partial(status, ["--json"]),
        "status": partial(status, []),
    }.items():
        week, year = fastest(*(partial(job, store) for store in stores), rounds=3)
        report(f"{what}, {parts}: year / week", year / week, f"{year:.2f} s / {week:.2f} s", at_most=1.5)
    week, year = fastest(*(partial(refresh, store, recorded, datetime.now(UTC)) for store in stores))
    report("projecting one axis anew: year / week", year / week, f"{year * 1e3:.0f} ms / {week * 1e3:.0f} ms")
    for store in stores:
        store.close()
