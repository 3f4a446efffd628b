"""The docs' examples run, and their links lead somewhere."""

import re
from pathlib import Path

import pytest

from axislife.streams.fleet import parse_fleet

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language, containing):
    return [
        pytest.param(text, id=f"{page.name}-{number}")
        for page in PAGES
        for number, text in enumerate(re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
        if all(word in text for word in containing)
    ]


@pytest.mark.parametrize("text", blocks("yaml", ["machines:", "components:"]))
def test_a_fleet_file_in_the_docs_loads(text):
    assert parse_fleet(text).machines


@pytest.mark.parametrize("code", blocks("python", ["axislife.analyze"]))
def test_a_python_example_runs(code, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert "None" not in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_page_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_warning_in_the_source_has_its_row():
    sources = [path.read_text("utf-8") for folder in ("models", "streams") for path in (ROOT / folder).rglob("*.py")]
    codes = {code for text in sources for code in re.findall(r'(?:Finding|Limit|beyond)\(\s*"(\w+)"', text)}
    listed = (ROOT / "docs" / "models.md").read_text("utf-8").partition("## Warnings")[2]
    assert len(codes) > 25
    assert {code for code in codes if f"`{code}`" not in listed} == set()
