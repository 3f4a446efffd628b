"""The reporting views follow the ledger and the log, in whatever order those are filled."""

from datetime import timedelta

import numpy as np
import pytest
import yaml
from sqlalchemy import text

from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.events import add_event, withdraw_event
from axislife.streams.ledger.forgetting import forget
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.history import plan_history, write_history
from axislife.streams.status.projecting import Projected, projections, select_axes
from axislife.streams.status.tables import refresh
from axislife.streams.store import open_store
from support.ledger import projection_of
from support.motion import GUIDE, SCREW, START, fleet_text, frame, make_fleet

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
VIEWS = ["axis_hours", "axis_days", "part_days", "life_curve", "wear", "relubrications"]
NOW = START + 6 * DAY


def fleet_with(distance="100 m", screw=SCREW):
    greased = {"lubrication": {"distance": distance, "interval": "none"}}
    return make_fleet(GUIDE | greased | {"prior": "500 km"}, screw | greased)


def run_on(day):
    """Fifty strokes of 0.5 m, from an hour into the day."""
    t = np.arange(0, 100.01, 0.05)
    return frame(t + 86400 * day + 3600, x=0.25 - 0.25 * np.cos(np.pi * t / 2))


class Plant:
    def __init__(self, store):
        self.store, self.fleet = store, fleet_with()
        [(machine, axis)] = select_axes(self.fleet)
        self.axis = machine.axis_id(axis)
        self.guide = f"{self.axis}/{GUIDE['id']}"

    def run(self, *days):
        for day in days:
            Recorder(self.store, self.fleet).record([run_on(day)])

    def log(self, action, day):
        with self.store.writing() as connection:
            return add_event(connection, self.guide, action, START + day * DAY + 2 * HOUR).id

    def refresh(self, now=NOW):
        refresh(self.store, select_axes(self.fleet), now)

    def sql(self, query):
        with self.store.writing() as connection:
            result = connection.execute(text(query), {"guide": self.guide})
            return result.all() if result.returns_rows else None

    def column(self, query):
        return [row[0] for row in self.sql(query)]

    def views(self):
        cells = (
            cell for view in VIEWS for row in self.sql(f"SELECT * FROM report_{view} v ORDER BY v") for cell in row
        )
        return [f"{cell:.8g}" if isinstance(cell, float) else cell for cell in cells]

    def check_against_a_fresh_start(self):
        self.refresh()
        kept = self.views()
        self.sql("TRUNCATE history_states, axis_hours, axis_days, part_days, part_lives, relubrications")
        self.refresh()
        assert kept == self.views()
        assert not self.sql("SELECT * FROM history_changes")


@pytest.fixture
def plant(postgres_url):
    with open_store(postgres_url) as store:
        yield Plant(store)


def test_day_by_day_the_views_give_the_travel_and_the_pages_life_curve(plant):
    for day in range(4):
        plant.run(day)
        plant.refresh(START + day * DAY + 3 * HOUR)
    plant.refresh()
    for view in "axis_hours WHERE covered_hours > 0", "axis_days", "part_days WHERE id = :guide":
        assert plant.column(f"SELECT travel_km FROM report_{view}") == pytest.approx([0.025] * 4, rel=1e-3)
    assert plant.column("SELECT sum(share) FROM report_wear GROUP BY id") == pytest.approx([1, 1])
    with projection_of(plant.store, plant.fleet, NOW) as projection:
        for id, life in projection.lives.items():
            rows = plant.sql(f"SELECT time, life_used FROM report_life_curve WHERE id = '{plant.axis}/{id}' ORDER BY 1")
            assert dict(rows) == pytest.approx(dict(life.curve()), rel=1e-9)
            assert rows[-1].life_used == pytest.approx(max(life.used), rel=1e-9)


def test_punctuality_follows_late_data_late_and_withdrawn_events_and_settings(plant):
    def used():
        plant.check_against_a_fresh_start()
        return pytest.approx(plant.column("SELECT used FROM report_relubrications ORDER BY time"), rel=1e-3)

    plant.run(0, 2, 3, 4)
    plant.log("relubricate", 4)
    assert used() == [4 * 25 / 100]
    plant.run(1)
    assert used() == [5 * 25 / 100]
    earlier = plant.log("relubricate", 1)
    assert used() == [2 * 25 / 100, 3 * 25 / 100]
    forget(plant.store, plant.axis, START + 3 * DAY, START + 4 * DAY)
    assert used() == [2 * 25 / 100, 2 * 25 / 100]
    with plant.store.writing() as connection:
        withdraw_event(connection, earlier)
    assert used() == [4 * 25 / 100]
    plant.fleet = fleet_with("50 m")
    assert used() == [4 * 25 / 50]


def test_a_late_replacement_starts_the_curve_anew_and_a_renamed_part_leaves(plant):
    plant.run(0, 1, 2, 3)
    plant.refresh()
    plant.log("replace", 1)
    plant.check_against_a_fresh_start()
    curve = plant.sql("SELECT time, life_used FROM report_life_curve WHERE id = :guide ORDER BY 1")
    assert curve[0] == (START + DAY + 2 * HOUR, 0)
    assert curve[-1].life_used == pytest.approx(2 * curve[-2].life_used, rel=1e-6)
    plant.fleet = fleet_with(screw=SCREW | {"id": "spindle"})
    plant.check_against_a_fresh_start()
    assert plant.column("SELECT DISTINCT id FROM report_part_days ORDER BY 1") == [plant.guide, "m/X/spindle"]


def test_a_live_refresh_leaves_the_past_alone(plant):
    plant.run(0, 1, 2)
    plant.log("relubricate", 0)
    plant.refresh(START + 3 * DAY)
    tables = "axis_hours", "axis_days", "part_days", "relubrications"
    queries = [f"SELECT xmin::text FROM {table} WHERE time < '{START + DAY + 2 * HOUR}'" for table in tables]
    written_by = [plant.column(query) for query in queries]
    plant.run(3)
    plant.refresh(START + 3 * DAY + 2 * HOUR)
    assert all(written_by)
    assert [plant.column(query) for query in queries] == written_by


def test_a_slow_process_cannot_overwrite_a_newer_history(plant):
    plant.run(0)
    with projections(plant.store, select_axes(plant.fleet), NOW - HOUR) as [(projection, _)]:
        slow = plan_history([(projection, Projected(projection.status(), projection.components()))])
    plant.run(1)
    plant.refresh()
    with plant.store.writing() as connection:
        write_history(connection, slow)
    assert plant.column("SELECT count(*) FROM report_axis_days") == [2]


def test_long_rewrites_are_split_and_reach_every_axis(plant, monkeypatch):
    monkeypatch.setattr("axislife.streams.status.history.ROWS_AT_ONCE", 1)
    settings = yaml.safe_load(fleet_text())
    [axis] = settings["machines"][0]["axes"]
    settings["machines"][0]["axes"] = [axis | {"id": id} for id in "XYZ"]
    plant.fleet = parse_fleet(yaml.safe_dump(settings))
    plant.run(0)
    plant.refresh()
    assert plant.column("SELECT axis FROM report_axis_days ORDER BY 1") == ["m/X", "m/Y", "m/Z"]
