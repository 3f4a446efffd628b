import csv
import html
import io
import re
from datetime import UTC, datetime, timedelta

import pytest
import yaml

from axislife.services.maintenance.alerts import list_alerts, review_alerts
from axislife.services.maintenance.log import log_event, withdraw
from axislife.services.maintenance.reports.forms import render_report
from axislife.services.maintenance.reports.period import report_scope
from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.present import status_at
from axislife.streams.store import open_store
from support.motion import fleet_text, frame

SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "2.5 kN", "lead": "10 mm", "load_factor": 1}
"""It lasts 156.25 km under 1 kN. At 1 km a day from 1 January, that is until 6 June."""
KEYS = {
    "lubrication": {"distance": "1000 km", "interval": "10 days", "last": "2026-01-01"},
    "lead_time": "100 days",
    "price": "420 EUR",
    "stock_number": "S-7",
}


@pytest.fixture(scope="module")
def plant():
    machine = {"max_gap": "2 min", "site": "north", "timezone": "America/Chicago"}
    settings = yaml.safe_load(fleet_text([SCREW | KEYS], machine, {"load": {"name": "f", "unit": "N"}}))
    settings["machines"].append(settings["machines"][0] | {"id": "other", "site": "south", "timezone": "UTC"})
    fleet = parse_fleet(yaml.safe_dump(settings))
    starts = (datetime(2026, 1, 1, 12, tzinfo=UTC) + timedelta(day) for day in range(59))
    with open_store(":memory:") as store:
        Recorder(store, fleet).record([frame(range(0, 601, 60), t, x=[0, 100] * 5 + [0], f=1000) for t in starts])
        for subject, day in ("m", "01-25"), ("m", "02-01"), ("m", "02-16"), ("other", "02-02"), ("m", "03-01"):
            log_event(store, fleet, "relubricate", subject, at=datetime.fromisoformat(f"2026-{day}"))
        log_event(store, fleet, "skip", "m/X/screw", at=datetime.fromisoformat("2026-02-28 23:00"), note="locked")
        withdraw(store, fleet, log_event(store, fleet, "inspect", "m", at=datetime.fromisoformat("2026-02-09")).id)
        yield store, fleet


def february(plant, form, table="parts"):
    scope = report_scope(plant[1], "north", "2026-02-01", "2026-02-28")
    return render_report(*plant, status_at(*plant, scope.until), form, table, 30, scope).decode("utf-8-sig")


def test_the_first_page_tells_of_one_site_and_its_own_days(plant):
    first = february(plant, "html").partition("<body>")[2].partition("Parts, most urgent first")[0]
    page = " ".join(html.unescape(re.sub(r"<[^>]+>", " ", first)).split())
    assert "2026-02-01 to 2026-02-28 · 1 part" in page
    assert "2 parts greased 0 replaced 0 inspected 0 found failed 1 could not be done" in page
    assert "Of 2 greasings, 1 came after the interval had run out. The latest was m/X/screw, at 150 %" in page
    assert "Still overdue: 1 task. Grease m/X/screw due 2026-02-26, 2 days ago" in page
    assert "1 to order or replace. That costs 420 EUR." in page
    assert "other" not in page


def test_a_buyer_finds_the_date_to_order_by_in_the_tables_the_calendar_and_an_alert(plant):
    [spare] = csv.DictReader(io.StringIO(february(plant, "csv", "spares")))
    assert [spare[name] for name in ("order_by", "stock_number", "cost")] == ["2026-02-26", "S-7", "420.0"]
    assert "SUMMARY:Order a spare for m/X/screw" in february(plant, "ics")
    alerts = review_alerts(*plant, datetime(2026, 2, 20, tzinfo=UTC), ["m"])
    [message] = (alert.message for alert in alerts if alert.code == "order_due")
    assert message.endswith("by 2026-02-26. Lead time: 100 days. Stock number: S-7. Price: 420.00 EUR.")


def test_the_log_holds_the_period_with_what_was_withdrawn(plant):
    rows = list(csv.DictReader(io.StringIO(february(plant, "csv", "log"))))
    assert [(row["day"][5:], bool(row["withdrawn_at"])) for row in rows] == [
        ("02-28", False),
        ("02-16", False),
        ("02-09", True),
        ("02-01", False),
    ]


@pytest.fixture
def two_cities():
    """Both screws have a lubricator that lasts ten days from 1 January, and last reported on that day."""
    lubricator = {"lubricator": {"reservoir": "10 cm^3", "rate": "1 cm^3/day"}, "last": "2026-01-01"}
    screw = SCREW | KEYS | {"lubrication": lubricator}
    settings = yaml.safe_load(fleet_text([screw], {"max_gap": "2 min", "timezone": "America/Chicago"}))
    settings["machines"].append(settings["machines"][0] | {"id": "east", "timezone": "Asia/Shanghai"})
    fleet = parse_fleet(yaml.safe_dump(settings))
    with open_store(":memory:") as store:
        Recorder(store, fleet).record([frame([0, 60], datetime(2026, 1, 1, 12, tzinfo=UTC), x=[0, 1])])
        yield store, fleet


def until_the_14th(plant, form, table="parts"):
    scope = report_scope(plant[1], end="2026-01-14")
    text = render_report(*plant, status_at(*plant, scope.until), form, table, 30, scope).decode("utf-8-sig")
    return " ".join(re.sub(r"<[^>]+>", " ", text.partition("<body>")[2]).split()) if form == "html" else text


def test_refills_count_by_each_machines_own_days(two_cities):
    assert "SUMMARY:Overdue: Refill m/X/screw" in until_the_14th(two_cities, "ics")
    for subject, at in ("m", "2026-01-14 22:00"), ("east", "2026-01-15 02:00"):
        log_event(*two_cities, "relubricate", subject, at=datetime.fromisoformat(at))
    page = until_the_14th(two_cities, "html")
    assert "2025-12-16 to 2026-01-14" in page
    assert "17:59 CST (Chicago) · 2026-01-15 07:59 CST (Shanghai)" in page
    assert "0 parts greased 1 lubricator refilled" in page
    assert "Of 1 refill, 1 came after the interval had run out" in page
    assert [row["subject"] for row in csv.DictReader(io.StringIO(until_the_14th(two_cities, "csv", "log")))] == ["m"]


def test_a_failed_part_is_ordered_now_and_counts_in_the_cost(two_cities):
    log_event(*two_cities, "fail", "m/X/screw", at=datetime.fromisoformat("2026-01-12"))
    page = until_the_14th(two_cities, "html")
    assert "1 to order or replace. That costs 420 EUR." in page
    assert "due 2026-01-12 (silent) Order now" in page
    alerts = list_alerts(two_cities[0])
    assert any(alert.code == "order_due" and "now, as it has failed" in alert.message for alert in alerts)
