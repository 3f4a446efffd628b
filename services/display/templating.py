"""Jinja, with everything escaped and the product's wording at hand.

A template is given `places`, which tells it the machines' names and clocks, and the units to show.
"""

import re
from collections.abc import Callable
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup, escape

from axislife.models.maintenance import Event
from axislife.models.quality import DATA_CODES
from axislife.models.status import RATED_LIFE_NOTE, ComponentStatus
from axislife.services import wording
from axislife.services.display import charts

STATIC = Path(__file__).with_name("static")
ATTENTION = {"overdue": "Overdue", "due_soon": "Due soon", "check": "To check", "ok": "In order", "unknown": "Unknown"}
DEEDS = {
    "inspect": "Inspected",
    "relubricate": "Greased",
    "replace": "Replaced",
    "fail": "Found failed",
    "skip": "Could not do",
}


def plotly_script() -> Path:
    """Found without importing plotly, which is slow."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"


def environment(*folders: Path) -> Environment:
    jinja = Environment(
        loader=FileSystemLoader([*folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.globals.update(
        wording=wording,
        charts=charts,
        ATTENTION=ATTENTION,
        DEEDS=DEEDS,
        DATA_CODES=DATA_CODES,
        RATED_LIFE_NOTE=RATED_LIFE_NOTE,
        deed_of=deed_of,
        shift=shift,
    )
    jinja.filters.update(
        percent=wording.percent,
        distance=_in_the_fleets_units(wording.distance),
        life_distance=_in_the_fleets_units(wording.life_distance),
        figure=_in_the_fleets_units(wording.quantity),
        words=lambda code: code.replace("_", " "),
        within=lambda id: id.partition("/")[2],
        counted=lambda count, noun: f"{count:,} {noun}{'s' * (count != 1)}",
        with_code=with_code,
        whole_dates=whole_dates,
    )
    jinja.tests.update(greased=is_greased)
    return jinja


def _in_the_fleets_units(say: Callable[..., str]) -> Callable[..., str]:
    @pass_context
    def said(context: Context, *values: Any) -> str:
        return say(*values, units=context["places"].units)

    return said


def is_greased(part: ComponentStatus) -> bool:
    return part.lubrication is not None and (part.lubrication.lubricant == "grease" or bool(part.lubrication.due))


def deed_of(event: Event) -> str:
    return "Replaced, as it had failed" if event.action == "replace" and event.failed else DEEDS[event.action]


def with_code(message: str) -> Markup:
    """
    >>> str(with_code("Give `mass` for <X>."))
    'Give <code>mass</code> for &lt;X&gt;.'
    """
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def whole_dates(text: str) -> Markup:
    """
    >>> str(whole_dates("now to 2026-03-01"))
    'now to <span class="date">2026-03-01</span>'
    """
    return Markup(re.sub(r"\d{4}-\d\d-\d\d", r'<span class="date">\g<0></span>', str(escape(text))))


def shift(before: date | None, after: date | None) -> str:
    """
    >>> shift(date(2026, 3, 1), date(2026, 2, 20))
    '9 days sooner'
    """
    if before is None or after is None:
        return "has a date now" if after else "has no date now"
    span = wording.days_away(max(before, after), min(before, after)).removeprefix("in ")
    return f"{span} {'later' if after > before else 'sooner'}"
