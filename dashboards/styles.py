"""How a column looks, by its name, so that it looks the same in every panel."""

from grafana_foundation_sdk.models.dashboard import DashboardLink

Style = dict[str, object]
"""Field settings, by the ids that Grafana's overrides use."""

RED, ORANGE, YELLOW, GREEN, BLUE, GREY = "red", "orange", "yellow", "green", "blue", "#8e8e9a"


def steps(base: str, *above: tuple[float, str]) -> Style:
    levels = [{"value": value, "color": color} for value, color in ((None, base), *above)]
    return {"thresholds": {"mode": "absolute", "steps": levels}, "color": {"mode": "thresholds"}}


def fixed(color: str) -> Style:
    return {"color": {"mode": "fixed", "fixedColor": color}}


def _words(**colors: str) -> Style:
    options = {word: {"text": word.replace("_", " "), "color": color} for word, color in colors.items()}
    return {"mappings": [{"type": "value", "options": options}], "custom.cellOptions": {"type": "color-text"}}


def _link(title: str, board: str, *columns: str) -> Style:
    values = "&".join(f"var-{name.lower()}=${{__data.fields.{name}:percentencode}}" for name in columns)
    link = DashboardLink(title=title, url=f"/d/axislife-{board}?{values}")
    link.placement = None  # type: ignore[assignment]  # It means nothing for a cell's link.
    return {"links": [link]}


SHARE: Style = {"unit": "percentunit", "decimals": 1}
USED: Style = SHARE | steps(GREEN, (0.8, ORANGE), (1, RED))
NEWTONS: Style = {"unit": "forceN"}
KILOMETRES: Style = {"unit": "suffix: km"}
HOURS: Style = {"unit": "suffix: h", "decimals": 1}
COUNT: Style = {"unit": "locale", "decimals": 0}
AGE: Style = {"unit": "s", "decimals": 0}
DASHED: Style = {"custom.lineStyle": {"fill": "dash", "dash": [10, 10]}}
_BAR: Style = USED | {"min": 0, "max": 1, "custom.cellOptions": {"type": "gauge", "mode": "basic"}}

COLUMNS: dict[str, Style] = {
    "Part": _link("This part", "part", "Machine", "Part") | {"custom.minWidth": 220},
    "Machine": _link("This machine's parts", "fleet", "Machine"),
    "State": _words(overdue=RED, due_soon=ORANGE, check=YELLOW, ok=GREEN, unknown=GREY),
    "Severity": _words(critical=RED, warning=ORANGE, info=BLUE),
    "Life used": _BAR,
    "Interval used": _BAR,
    "Remaining": KILOMETRES | {"decimals": 0},
    "Lead time": {"unit": "suffix: days", "decimals": 0},
    "Position": {"unit": "suffix: mm", "decimals": 0},
    "Peak": NEWTONS,
    "Static safety": {"decimals": 1},
    "Covered": HOURS,
    "Missed": HOURS | steps("text", (1, ORANGE)) | {"custom.cellOptions": {"type": "color-text"}},
    "Last sample": {"unit": "dateTimeFromNow"},
    "Rejected": SHARE | {"decimals": 2},
    "Message": {"custom.minWidth": 400, "custom.inspect": True},
}
"""For the tables that have them."""
