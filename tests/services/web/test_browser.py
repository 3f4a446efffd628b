import shutil
from datetime import timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

from support.cli import axislife
from support.motion import fleet_text, shuttle, write_csv
from support.servers import missing
from support.web import NAMES, TODAY, serving, write_plant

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
    """A tablet, on which no script may fail and no policy be broken."""
    page, faults = browser.new_page(viewport={"width": 800, "height": 1200}, has_touch=True), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.dismiss()))
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    fleet, store = write_plant(tmp_path_factory.mktemp("plant"))
    axislife("alerts", "--fleet", fleet, "--store", store)
    with serving("--fleet", fleet, "--store", store, AXISLIFE_WRITE_TOKEN=TOKEN) as address:
        yield address


def sign_in(page, address):
    page.goto(address)
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Fleet")


def test_greasing_an_overdue_part_moves_its_date_and_resolves_its_alert_until_undone(page, address):
    def follow(name):
        page.get_by_role("link", name=name).first.click()

    sign_in(page, address)
    follow("5 Overdue")
    follow("m/X/guide")
    alert = page.locator(".alert", has_text="Relubrication overdue")
    expect(page.locator(".grease-due")).to_have_text(str(TODAY - timedelta(10)))
    expect(alert).to_have_count(1)

    follow("Grease round")
    page.get_by_label("Your name").fill("Ada")
    page.get_by_role("button", name="Done: m/X/guide").dblclick()
    expect(page.get_by_role("status")).to_contain_text("Greased m/X/guide")
    expect(page.locator("#to-do .task")).to_have_count(4)
    assert [event["by"] for event in page.request.get(f"{address}/api/events").json()] == ["Ada"]

    page.goto(f"{address}/alerts?resolved=1")
    expect(alert.filter(has_text="m/X/guide")).to_contain_text("Resolved")
    follow("m/X/guide")
    expect(page.locator(".grease-due")).to_have_text(str(TODAY + timedelta(30)))
    expect(alert).to_have_count(0)

    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".grease-due")).to_have_text(str(TODAY - timedelta(10)))


def test_awkward_names_stay_text_and_their_links_work(page, address):
    sign_in(page, address)
    for name in NAMES[1:]:
        page.goto(address)
        page.get_by_role("link", name=f"{name}/X/screw").click()
        expect(page.locator("h1")).to_contain_text(f"{name}/X/screw")
        expect(page.locator(".chart .cartesianlayer")).to_have_count(2)


@pytest.mark.parametrize("path", ["/", "/round", "/alerts", "/reports", "/docs", "/part?id=m/X/guide"])
def test_a_view_fits_a_tablet_and_loads_nothing_from_elsewhere(page, address, path):
    sign_in(page, address)
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    assert page.goto(address + path).ok
    assert page.evaluate("document.documentElement.scrollWidth") <= 800
    assert all(url.startswith(address) for url in asked)


def test_the_report_of_a_recording_draws_its_charts_offline(page, tmp_path):
    motion = shuttle()
    (tmp_path / "fleet.yaml").write_text(fleet_text(machine={"id": NAMES[1]}))
    axislife("analyze", write_csv(tmp_path / "run.csv", t=motion.t, x=motion.x), "--html", "out.html", cwd=tmp_path)
    page.context.set_offline(True)
    page.goto((tmp_path / "out.html").as_uri())
    expect(page.locator(".chart .cartesianlayer")).to_have_count(4)
    expect(page.locator("article h2").first).to_contain_text(NAMES[1])
