import shutil
import socket
from datetime import timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

from support.cli import axislife
from support.motion import fleet_text, shuttle, write_csv
from support.servers import missing
from support.web import NAMES, TODAY, serving_here, write_large_plant, write_plant

TOKEN = "w" * 20
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        missing("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """A phone, on which no script may fail and no policy be broken."""
    page, faults = browser.new_page(viewport={"width": 390, "height": 844}, has_touch=True), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.dismiss()))
    yield page
    page.close()
    assert [fault for fault in faults if "net::ERR_" not in fault and "status of 422" not in fault] == []


@pytest.fixture(scope="module")
def sixty_machines(tmp_path_factory):
    return write_large_plant(tmp_path_factory.mktemp("sixty"))


@pytest.fixture
def plant(sixty_machines, tmp_path, page):
    """A copy of its own. It has no readings to draw, so the browser is spared plotly."""
    page.route("**/static/plotly*", lambda route: route.fulfill(body="", content_type="text/javascript"))
    return [shutil.copy(file, tmp_path) for file in sixty_machines]


def in_force(page, address):
    events = page.request.get(f"{address}/api/events").json()
    return sorted((e["subject"], e["action"], e["by"], e["note"]) for e in events if not e["withdrawn_at"])


def undo(page, name):
    page.wait_for_timeout(750)  # Until then, a tap is taken for the second half of a double one.
    page.get_by_role("button", name=f"Undo: {name}", exact=True).tap()


def test_two_taps_grease_a_machine_and_one_more_undoes_it(page, plant):
    with serving_here(*plant, AXISLIFE_WRITE_TOKEN=TOKEN) as address:
        page.goto(address)
        page.get_by_label("Token").fill(TOKEN)
        page.keyboard.press("Enter")
        expect(page.locator("tbody th a")).to_have_text([f"mill-{n}" for n in range(1, 61)])
        page.get_by_role("link", name="mill-42", exact=True).tap()
        page.get_by_role("button", name="Mark all as greased").tap()
        expect(page.locator(".receipt")).to_contain_text("✓ Greased")
        expect(page.locator("#parts .overdue, .alert")).to_have_count(0)
        assert in_force(page, address) == [("mill-42", "relubricate", None, None)]
        undo(page, "mill-42")
        expect(page.locator("#parts .overdue")).to_have_count(6)
        assert in_force(page, address) == []


def test_no_entry_is_lost_or_doubled_while_the_server_is_away(page, plant):
    def done(id):
        return page.get_by_role("button", name=f"Done: {id}", exact=True)

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    with socket.socket() as reserved:
        reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reserved.bind(("127.0.0.1", 0))
        with serving_here(*plant, reserved.getsockname()[1]) as address:
            page.goto(f"{address}/round")
            page.get_by_label("Your name").fill("Ada")
            page.route("**/api/events", lose_the_answer, times=1)
            done("mill-30/X/guide").scroll_into_view_if_needed()
            place = page.locator("#to-do").bounding_box()
            done("mill-30/X/guide").dblclick()
            expect(page.locator("#outbox")).to_contain_text("1 entry is kept")
            assert page.locator("#to-do").bounding_box() == place
        done("mill-30/X/screw").tap()
        done("mill-30/Y/guide").tap()
        page.get_by_label("Could not do: mill-30/Z/guide").press("Enter")
        page.keyboard.press("Tab")
        page.keyboard.type("locked\n")
        undo(page, "mill-30/Y/guide")
        expect(page.locator("#outbox")).to_contain_text("entries are kept")
        page.goto("about:blank")
        with serving_here(*plant, reserved.getsockname()[1]):
            page.goto(f"{address}/round?q=mill-30")
            expect(page.locator("#log .task")).to_have_count(3)
            assert in_force(page, address) == [
                ("mill-30/X/guide", "relubricate", "Ada", None),
                ("mill-30/X/screw", "relubricate", "Ada", None),
                ("mill-30/Z/guide", "skip", "Ada", "locked"),
            ]
            page.reload()
            expect(page.locator(".job", has_text="locked")).to_contain_text("Z/guide")
            page.get_by_role("button", name="All 4 done").press("Enter")
            expect(page.locator("#log .task")).to_have_count(7)
            expect(page.get_by_role("button", name="Undo: mill-30", exact=True)).to_be_focused()


def test_the_whole_round_is_printed_and_the_wall_fits_one_screen(page, plant):
    with serving_here(*plant) as address:
        page.set_viewport_size({"width": 1920, "height": 1080})
        page.goto(f"{address}/wall")
        assert (
            page.locator(".board a").evaluate_all(
                "all => all.map(a => a.getBoundingClientRect().bottom <= 1080 && a.scrollHeight <= a.clientHeight)"
            )
            == [True] * 60
        )
        page.goto(f"{address}/round")
    page.emulate_media(media="print")
    assert page.locator(".job > .box:visible").count() == 360
    assert page.locator("main").inner_text().count("Lithium 2 · Behind the cover") == 360
    assert page.locator("button:visible").count() == 0
    assert 10 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 30


def test_on_a_phone_each_view_fits_names_stay_text_and_a_refused_form_keeps_its_text(page, tmp_path):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    fleet, store = write_plant(tmp_path)
    with serving_here(fleet, store) as address:
        page.request.post(f"{address}/api/events", data={"action": "inspect", "subject": NAMES[1]})
        page.request.get(f"{address}/api/status")
        for path in "/?by=part", "/wall", "/round", "/labels", "/alerts", "/reports", "/docs", "/":
            assert page.goto(address + path).ok
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
        for name in NAMES[1], "X/guide":
            page.get_by_role("link", name=name, exact=True).first.tap()
            expect(page.locator("h1")).to_contain_text(NAMES[1])
            expect(page.locator(".chart .cartesianlayer").nth(1)).to_be_attached()
            assert page.evaluate("document.documentElement.scrollWidth") <= 390
        expect(page.locator(".grease-due")).to_have_text(str(TODAY - timedelta(10)))

        page.get_by_label("Work").select_option("Replaced")
        page.get_by_label("New part").fill("SFNU02510-4")
        page.get_by_label("Note").fill("It seized")
        page.keyboard.press("Enter")
        expect(page.locator("#log-form output")).to_contain_text("is a ball_screw")
        page.get_by_label("New part").fill("HGH25CA")
        page.keyboard.press("Enter")
        expect(page.locator("#log")).to_contain_text("HGH25CA · It seized")
        expect(page.locator(".grease-due")).to_have_text(str(TODAY + timedelta(30)))
    assert all(url.startswith(address) for url in asked)


def test_the_report_of_a_recording_draws_its_charts_offline(page, tmp_path):
    motion = shuttle()
    (tmp_path / "fleet.yaml").write_text(fleet_text(machine={"id": NAMES[1]}))
    axislife("analyze", write_csv(tmp_path / "run.csv", t=motion.t, x=motion.x), "--html", "out.html", cwd=tmp_path)
    page.context.set_offline(True)
    page.goto((tmp_path / "out.html").as_uri())
    expect(page.locator("article").last.locator(".cartesianlayer").nth(1)).to_be_attached()
    expect(page.locator("article h2").first).to_contain_text(NAMES[1])
