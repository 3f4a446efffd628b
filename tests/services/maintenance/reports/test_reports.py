import csv
import io
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from axislife.services.maintenance.alerts import list_alerts
from axislife.services.maintenance.log import log_event, withdraw
from axislife.services.maintenance.reports.forms import render_report
from axislife.services.maintenance.reports.orders import work_orders
from axislife.services.maintenance.reports.tables import report_tables
from axislife.streams.fleet import load_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.present import present_status
from axislife.streams.store import open_store
from support.cli import axislife
from support.motion import GUIDE, frame, shuttle
from support.web import NAMES, TODAY, write_plant


@pytest.fixture
def plant(tmp_path):
    fleet, store = write_plant(tmp_path)
    with open_store(store) as opened:
        yield opened, load_fleet(fleet)


def rendered(plant, form, **options):
    return render_report(*plant, present_status(*plant), form, **options)


def test_an_order_keeps_its_id_as_late_data_moves_its_date_and_gets_a_new_one_once_logged(plant):
    def order():
        orders = work_orders(*plant, present_status(*plant), 400)
        return next(o for o in orders if (o.component, o.action) == ("m/X/screw", "relubricate"))

    first, slow = order(), shuttle(speed=0.05, dt=0.01)
    Recorder(*plant).record([frame(slow.t, datetime.now(UTC) - timedelta(days=2), x=slow.x)])
    drifted = order()
    assert drifted.id == first.id
    assert drifted.due > first.due
    log_event(*plant, "inspect", "m/X/screw")
    assert order().id == first.id
    event = log_event(*plant, "relubricate", "m")
    assert order().id != first.id
    withdraw(*plant, event.id)
    assert order().id == first.id


def test_spares_count_a_guides_blocks_and_a_module_once(tmp_path):
    worn = {"installed": "2020-01-01", "prior": "1e8 km"}
    cases = {"guide": (GUIDE | {"dynamic_rating": "5 kN"}, 4), "module": ({"id": "unit", "part": "SHKK6010"}, 1)}
    for name, (component, quantity) in cases.items():
        (folder := tmp_path / name).mkdir()
        fleet, store = write_plant(folder, [component | worn])
        with open_store(store) as opened:
            plant = opened, load_fleet(fleet)
            tables = report_tables(*plant, present_status(*plant), 0)
        quarter = f"{TODAY.year}-Q{(TODAY.month + 2) // 3}"
        assert [(row["quarter"], row["quantity"]) for row in tables["spares"].rows] == [(quarter, quantity)] * 5
        assert [row["action"] for row in tables["orders"].rows].count("replace") == 5
        assert [(row["parts"], row["overdue"]) for row in tables["kinds"].rows] == [(5, 5)]


def test_names_are_never_formulas_in_a_workbook(plant):
    log_event(*plant, "inspect", "=cmd()", note="=1+1")
    book = openpyxl.load_workbook(io.BytesIO(rendered(plant, "xlsx")))
    assert {cell.value for cell in book["Life by machine"]["A"][1:]} == set(NAMES)
    assert book["Log"]["E2"].value == "=cmd()"
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_names_are_never_formulas_in_csv(plant):
    rows = list(csv.DictReader(io.StringIO(rendered(plant, "csv").decode("utf-8-sig"))))
    assert {row["machine"] for row in rows} == set(NAMES) - {"=cmd()"} | {"'=cmd()"}
    assert [float(row["travel_km"]) for row in rows] == pytest.approx([0.01] * 10, rel=1e-3)


def test_the_calendar_escapes_and_folds_and_shows_overdue_work_today(plant):
    content = rendered(plant, "ics", days=0)
    assert max(map(len, content.split(b"\r\n"))) <= 75
    lines = content.replace(b"\r\n ", b"").decode().split("\r\n")
    assert r"SUMMARY:Overdue: Grease O'Brien\; --/X/guide" in lines
    assert lines.count(f"DTSTART;VALUE=DATE:{TODAY:%Y%m%d}") == 5


def test_the_command_writes_a_report_and_refuses_what_it_cannot(tmp_path):
    fleet, store = write_plant(tmp_path)
    command = "report", "--fleet", fleet, "--store", store, "--out"
    axislife(*command, tmp_path / "life.HTML")
    page = (tmp_path / "life.HTML").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)/X/guide" in page
    assert NAMES[1] not in page
    assert ".xlsx" in axislife(*command, tmp_path / "life.pdf", expect=2).stderr
    assert "cannot be written" in axislife(*command, tmp_path / "none" / "life.csv", expect=2).stderr


def test_the_report_says_when_failures_are_too_few_to_tell(plant):
    assert "No failure is logged" in rendered(plant, "html").decode()
    log_event(*plant, "fail", "m/X/screw")
    rows = csv.DictReader(io.StringIO(rendered(plant, "csv", table="failures").decode("utf-8-sig")))
    [screws] = (row for row in rows if row["group"] == "ball_screw")
    assert (screws["parts"], screws["failures"], screws["life_factor"]) == ("5", "1", "")
    assert screws["verdict"].startswith("Too little to tell")
    [order] = (order for order in work_orders(*plant, present_status(*plant), 0) if order.action == "replace")
    assert (order.component, order.due, order.overdue) == ("m/X/screw", TODAY, True)
    assert [alert.severity for alert in list_alerts(plant[0]) if alert.code == "failed"] == ["critical"]
