"""What the views say, read without a browser."""

import html
import re
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import segno
from fastapi.testclient import TestClient

from axislife.services.web import listing
from axislife.services.web.access import Tokens
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.services.web.pages import fleet as fleet_views
from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store
from support.motion import GUIDE, SCREW, fleet_text, frame, shuttle
from support.web import NAMES

NOW = datetime.now(UTC)


def text(answer):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", answer.text)).split())


@pytest.fixture
def serve():
    """Gives a client of machine `m`, which went 0.5 m out and back ten times."""
    with ExitStack() as stack:

        def client(components=(GUIDE, SCREW), start=NOW - timedelta(hours=1), top="", crash=None, **keys):
            fleet, motion = parse_fleet(fleet_text(components, **keys) + top), shuttle(dt=0.005)
            store = stack.enter_context(open_store(":memory:"))
            force = 100 * motion.a + 20 * np.sign(motion.v)
            force[100:104] = crash or force[100:104]
            Recorder(store, fleet).record([frame(motion.t, start, x=motion.x, f=force)])
            opened = TestClient(create_app(Backend(store, fleet, Tokens())), "http://localhost")
            opened.get("/api/status")
            return opened

        yield client


def test_a_silent_machine_is_not_in_order_in_any_view(serve):
    client = serve([GUIDE | {"lubrication": "none"}], NOW - timedelta(days=18, hours=1))
    assert "Unknown m" in text(client.get("/"))
    assert "Silent for 18 days" in text(client.get("/"))
    assert "m Unknown Silent 18 days" in text(client.get("/wall"))
    for path in "/machine?id=m", "/part?id=m/X/guide":
        assert "dates may be too late" in text(client.get(path))
        assert "In order" not in text(client.get(path))


def test_a_fitters_time_comes_back_as_it_was_typed(serve):
    client = serve(machine={"timezone": "America/Chicago"})
    entry = {"action": "relubricate", "subject": "m", "at": "2026-01-20T18:00", "back": "/part?id=m/X/guide"}
    page = text(client.post("/log", data=entry))
    assert "2026-01-20 18:00 CST" in page
    assert "used since 2026-01-20" in page
    assert "2026-01-20,2026-01-20 18:00:00-06:00" in client.get("/api/report.csv?table=log").text
    assert client.get("/api/events").json()[0]["at"] == "2026-01-21T00:00:00Z"


def test_travel_falls_on_the_machines_own_day_in_its_units(serve):
    evening = (NOW - timedelta(days=3)).replace(hour=20)
    client = serve(start=evening, machine={"timezone": "Asia/Shanghai", "name": "Old Faithful"}, top="units: imperial")
    answer = client.get("/machine?id=m")
    day, miles = re.search(r'"x": \["(.+?)"\], "y": \[(.+?)\]', answer.text).groups()
    assert (day, float(miles)) == (str(evening.date() + timedelta(1)), pytest.approx(10 / 1609.344, rel=1e-3))
    assert "32.8 ft" in text(answer)
    assert "Old Faithful" in text(client.get("/?q=faithful"))


def test_without_scripts_a_refused_form_keeps_what_was_typed_and_several_tasks_are_undone_together(client):
    answer = client.post(
        "/log", data={"action": "replace", "subject": "m/X/guide", "at": "2199-01-01", "note": "a <b>"}
    )
    assert (answer.status_code, "in the future" in answer.text) == (422, True)
    assert 'value="a &lt;b&gt;"' in answer.text
    assert '"replace" selected' in answer.text
    answer = client.post("/log", data={"action": "relubricate", "subject": ["m/X/guide", "m/X/screw"]})
    client.post(re.search(r'action="(/undo/[^"]+)', answer.text)[1])
    assert [bool(event["withdrawn_at"]) for event in client.get("/api/events").json()] == [True, True]


def test_the_fleet_view_pages_by_machine_or_by_part_and_the_wall_says_what_it_leaves_out(client, monkeypatch):
    def listed(**query):
        return re.findall(r'<th scope="row"><a [^>]*>([^<]*)', client.get("/", params=query).text)

    monkeypatch.setattr(listing, "PAGE_SIZE", 3)
    monkeypatch.setattr(fleet_views, "ON_THE_WALL", 2)
    assert sorted(map(html.unescape, listed() + listed(page=99))) == sorted(NAMES)
    assert [id[-5:] for id in listed(by="part", page=2)] == ["guide", "guide", "screw"]
    assert listed(by="part", site="m", state="overdue") == ["m/X/guide"]
    assert "The 2 most urgent of 5 machines" in text(client.get("/wall"))


def test_one_button_acknowledges_the_alerts_that_are_shown(client):
    shown = "/alerts?q=brien&cause=relubrication_overdue"
    client.post("/acknowledge", data={"ids": re.search(r'name="ids" value="([^"]+)', client.get(shown).text)[1]})
    seen = [(alert["machine"], alert["code"]) for alert in client.get("/api/alerts").json() if alert["state"] != "open"]
    assert seen == [("O'Brien; --", "relubrication_overdue")]
    assert "Acknowledge all" not in client.get(shown).text


@pytest.mark.parametrize("name", NAMES)
def test_a_label_leads_to_its_machine_under_any_name(client, name):
    labels = client.get("/labels", params={"id": name}).text
    target = html.unescape(re.search(r'<a class="card" href="([^"]+)', labels)[1])
    assert segno.make_qr(f"http://localhost{target}", error="q").svg_inline(omitsize=True) in labels
    assert "no phone can reach" in labels
    assert f"{name} Overdue" in text(client.get(target))


def test_a_part_that_is_not_described_says_what_is_missing(serve):
    page = text(serve([{"id": "guide", "kind": "profile_guide"}], mass=None).get("/part?id=m/X/guide"))
    assert re.search(r"Its life is not known yet. For a life, give [^.]*mass", page)
    assert "Travel so far: 10 m" in page


def test_twice_the_mass_gives_an_eighth_of_the_life_on_the_page_and_a_wrong_key_keeps_the_form(serve):
    client = serve([GUIDE | {"preload": "0 N"}])
    found = client.get("/api/what-if", params={"id": "m/X/guide", "set": "mass=200 kg"}).json()
    assert found["after"]["rated_life_km"] == pytest.approx(found["before"]["rated_life_km"] / 8, rel=0.01)
    page = text(client.get("/part", params={"id": "m/X/guide", "mass": "200 kg"}))
    assert re.search(r"Mean load (\d+) N (\d+) N", page).groups() == tuple(
        f"{found[when]['equivalent_load_n']:.0f}" for when in ("before", "after")
    )
    answer = client.get("/part", params={"id": "m/X/guide", "other": "mas=2 kg"})
    assert "Did you mean 'mass'" in text(answer)
    assert 'value="mas=2 kg"' in answer.text


def test_the_machines_page_says_why_readings_were_set_aside(serve):
    client = serve()
    client.post("/api/telemetry", json={"machine": "m", "time": [NOW.isoformat()], "signals": {"x": ["<jammed>"]}})
    [reject] = client.get("/api/rejects?id=m").json()
    assert reject["signal"] == "x"
    assert f"{reject['reason']} x 1" in text(client.get("/machine?id=m"))


def test_a_shock_is_shown_and_alerts_until_the_page_logs_an_inspection(serve):
    client = serve(signals={"load": {"name": "f", "unit": "N"}}, crash=30_000)
    client.post("/log", data={"action": "relubricate", "subject": "m"})
    assert "X: shock" in text(client.get("/"))
    assert re.search(r"Shocks on X Mark as inspected .* 30,000 N .* Not inspected", text(client.get("/machine?id=m")))
    assert "Not yet inspected after a shock: m/X." in client.get("/api/report.html").text
    page = text(client.post("/log", data={"action": "inspect", "subject": "m/X", "back": "/machine?id=m"}))
    assert "Not inspected" not in page
    assert "shock" not in [alert["code"] for alert in client.get("/api/alerts").json()]


def test_the_page_says_when_the_signals_tell_a_mass_that_is_missing(serve):
    client = serve(signals={"load": {"name": "f", "unit": "N"}}, mass=None)
    for path in "/machine?id=m", "/part?id=m/X/guide":
        assert "There is something to learn. Its signals tell mass" in text(client.get(path))


def test_a_replacement_names_its_part_and_a_passed_order_date_is_shown(serve):
    client = serve([SCREW | {"lead_time": "2 weeks"}])
    refused = client.post("/log", data={"action": "replace", "subject": "m"})
    assert (refused.status_code, client.get("/api/events").json()) == (422, [])
    client.post("/log", data={"action": "fail", "subject": "m/X/screw"})
    for path in "/", "/wall":
        assert "Order now: X/screw" in text(client.get(path))
    client.post("/log", data={"action": "replace", "subject": "m/X/screw", "at": "2026-01-05"})
    assert "still counts as failed" in text(client.get("/machine?id=m"))
    assert "Life ended failed" in text(client.get("/part?id=m/X/screw"))


@pytest.mark.parametrize(
    ("entry", "caution"),
    [
        ({"action": "relubricate", "subject": "m/X/guide", "at": "2020-01-01"}, "dated before `lubrication.last`"),
        ({"action": "inspect", "subject": "m/X", "at": "2020-01-01"}, "dated before a shock"),
        ({"action": "replace", "subject": "m"}, "a whole machine"),
        ({"action": "inspect", "subject": "m/X"}, None),
    ],
)
def test_an_entry_that_misses_its_purpose_is_answered_with_a_caution(serve, entry, caution):
    guide = GUIDE | {"lubrication": {"last": "2026-01-01"}}
    client = serve([guide], signals={"load": {"name": "f", "unit": "N"}}, crash=30_000)
    cautions = client.post("/api/events", json=entry).json()["cautions"]
    assert [caution in text for text in cautions] == ([True] if caution else [])
    for path in "/machine?id=m", "/part?id=m/X/guide":
        log = re.sub("</?code>", "`", client.get(path).text).partition('id="log"')[2]
        assert re.findall(r'class="caution">(.*?)</small>', log) == cautions
