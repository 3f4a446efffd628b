"""One component's history and wear, as data and as plotly figures.

No user's text enters a figure, as plotly reads labels as markup. Names go in the HTML around it.
"""

from datetime import UTC, date, datetime, time
from typing import Any

from msgspec import Struct

from axislife.models.projection import AxisProjection
from axislife.models.status import ComponentStatus
from axislife.services.engineering.explanation import Explanation, explain, find_component
from axislife.streams.status.series import WearBin, shown_life, wear_bins

Figure = dict[str, Any]
BLUE, PALE_BLUE, RED, GREY, GRID = "#1d5c96", "rgba(29,92,150,.16)", "#b3261e", "#566270", "#e6e9ed"


class LifePoint(Struct, frozen=True):
    time: datetime
    life_used: float
    assumed: bool
    """Before the telemetry began."""


class Portrait(Struct, frozen=True):
    """All that is shown of one component. A module's curve and wear are those of its shorter-lived member."""

    status: ComponentStatus
    history: list[LifePoint]
    wear: list[WearBin]
    explanation: Explanation


def portrait(projection: AxisProjection, id: str) -> Portrait:
    _, component = find_component(projection, id)
    statuses = projection.components()
    status = next(status for status in statuses if status.id.rpartition("/")[2] == component.id)
    life = shown_life(projection, status.id, statuses)
    first = life.service.first_sample
    history = [LifePoint(at, used, assumed=bool(first and at < first)) for at, used in life.curve()]
    return Portrait(status, history, wear_bins(projection, life), explain(projection, id))


def life_figure(part: Portrait) -> Figure | None:
    if not part.history:
        return None
    last, forecast = part.history[-1], part.status.end_of_life
    now, used = _stamp(last.time), last.life_used * 100
    traces: list[Figure] = [
        {
            "name": "Recorded",
            **_line([point for point in part.history if not point.assumed]),
            "line": {"color": BLUE, "width": 3},
        },
        {"x": [now], "y": [used], "mode": "markers", "marker": {"color": BLUE, "size": 9}, "showlegend": False},
    ]
    if part.history[0].assumed:
        name = "Assumed" if part.status.prior_km else "Not recorded"
        traces.insert(0, {"name": name, "line": {"color": GREY, "width": 2, "dash": "dot"}, **_line(part.history[:2])})
    if forecast.expected and used < 100:
        end = max(_stamp(forecast.expected), now)
        line = {"color": BLUE, "width": 2, "dash": "dash"}
        name = f"Forecast, {forecast.basis}"
        traces.append({"name": name, "x": [now, end], "y": [used, 100], "mode": "lines", "line": line})
        if forecast.earliest and forecast.latest:
            edges = [max(_stamp(day), now) for day in (forecast.earliest, forecast.latest)]
            band = {"fill": "toself", "fillcolor": PALE_BLUE, "mode": "none", "hoverinfo": "skip"}
            traces.append({"name": "80 % interval", "x": [now, *edges], "y": [used, 100, 100], **band})
    layout = _layout("", "Life used")
    layout["margin"]["t"] = 64  # Room for a legend of two lines.
    for trace in traces:
        trace["hovertemplate"] = "%{x|%Y-%m-%d}: %{y:.3g} %<extra></extra>"
    if forecast.expected:
        across = {"xref": "paper", "x0": 0, "x1": 1, "y0": 100, "y1": 100}
        layout["shapes"] = [{"type": "line", "line": {"color": RED, "width": 1}, **across}]
        place = {"xref": "paper", "x": 0, "y": 100, "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"] = [{"text": "Rated life", "showarrow": False, "font": {"color": RED}, **place}]
    return {"data": traces, "layout": layout}


def wear_figure(part: Portrait) -> Figure | None:
    if not part.wear:
        return None
    bars = {
        "type": "bar",
        "x": [(bin.from_mm + bin.to_mm) / 2 for bin in part.wear],
        "y": [bin.share * 100 for bin in part.wear],
        "width": 0.88 * (part.wear[0].to_mm - part.wear[0].from_mm),
        "marker": {"color": "#5585b2"},
        "hovertemplate": "%{x} mm: %{y:.2g} %<extra></extra>",
    }
    return {"data": [bars], "layout": _layout("Position in mm", "Share of the damage")}


def _line(points: list[LifePoint]) -> Figure:
    return {"mode": "lines", "x": [_stamp(p.time) for p in points], "y": [p.life_used * 100 for p in points]}


def _stamp(moment: date) -> str:
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time(12), UTC)
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def _layout(x_title: str, y_title: str) -> Figure:
    axis = {"gridcolor": GRID, "automargin": True, "fixedrange": True, "ticklabelstandoff": 6, "zerolinecolor": GRID}
    return {
        "height": 300,
        "margin": {"l": 60, "r": 12, "t": 12, "b": 44},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": GREY},
        "legend": {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "traceorder": "normal"},
        "xaxis": axis | {"title": {"text": x_title, "font": {"size": 13}}, "showgrid": False},
        "yaxis": axis
        | {"title": {"text": y_title, "standoff": 14, "font": {"size": 13}}, "ticksuffix": " %", "rangemode": "tozero"},
    }
