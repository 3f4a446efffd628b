"""Jinja, with everything escaped and the product's wording at hand."""

from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from axislife.models.findings import figure
from axislife.models.status import RATED_LIFE_NOTE
from axislife.services import wording
from axislife.services.display.charts import life_figure, wear_figure

STATIC = Path(__file__).with_name("static")
ATTENTION = {"overdue": "Overdue", "due_soon": "Due soon", "check": "To check", "ok": "In order", "unknown": "Unknown"}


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
        ATTENTION=ATTENTION,
        RATED_LIFE_NOTE=RATED_LIFE_NOTE,
        life_figure=life_figure,
        wear_figure=wear_figure,
    )
    jinja.filters.update(
        percent=wording.percent,
        distance=wording.distance,
        figure=lambda value, unit="": wording.UNKNOWN if value is None else f"{figure(value)} {unit}".strip(),
        moment=lambda value: f"{value:%Y-%m-%d %H:%M} UTC" if value else wording.UNKNOWN,
        words=lambda code: code.replace("_", " "),
    )
    return jinja
