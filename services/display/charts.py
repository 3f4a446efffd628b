"""One component's history and wear, as data and as plotly figures."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time
from typing import Any

from msgspec import Struct

from axislife.models.friction_map import FrictionBin
from axislife.models.projection import AxisProjection
from axislife.models.status import ComponentStatus
from axislife.models.units import Units
from axislife.services.engineering.collective import LoadBand
from axislife.services.engineering.explanation import Explanation, explain, find_component
from axislife.services.wording import convert
from axislife.streams.status.series import WearBin, shown_life, wear_bins

Figure = dict[str, Any]
BLUE, PALE_BLUE, RED, GREY, GRID = "#1d5c96", "rgba(29,92,150,.16)", "#b3261e", "#566270", "#e6e9ed"
BAR, ORANGE = "#5585b2", "#b8620a"
LEAST_PERCENT = 0.1
"""The life axis reaches at least this, or a part that is hardly loaded would seem to race to its end."""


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
    friction: list[FrictionBin]
    """Of its axis."""


def portrait(projection: AxisProjection, id: str) -> Portrait:
    _, component = find_component(projection, id)
    statuses = projection.components()
    status = next(status for status in statuses if status.id.rpartition("/")[2] == component.id)
    life = shown_life(projection, status.id, statuses)
    first = life.service.first_sample
    history = [LifePoint(at, used, assumed=bool(first and at < first)) for at, used in life.curve()]
    return Portrait(
        status, history, wear_bins(projection, life), explain(projection, id), projection.condition.friction_map
    )


def _position_title(unit: str) -> str:
    return f"Position in {'inches' if unit == 'in' else unit}"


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
    if forecast.expected and used < 100 and not part.status.failed_at:
        end = max(_stamp(forecast.expected), now)
        line = {"color": BLUE, "width": 2, "dash": "dash"}
        name = f"Forecast, {forecast.basis}"
        traces.append({"name": name, "x": [now, end], "y": [used, 100], "mode": "lines", "line": line})
        early, late = part.status.range.end_of_life if part.status.range else (forecast.earliest, forecast.latest)
        if early:
            # A range with no end runs off the chart.
            edges = [max(_stamp(day), now) for day in (early, late or forecast.expected + (forecast.expected - early))]
            low, high = (100 * own for own in part.status.range.life_used) if part.status.range else (used, used)
            band = {"fill": "toself", "fillcolor": PALE_BLUE, "mode": "none", "hoverinfo": "skip"}
            name = "Range of the inputs" if part.status.range else "As use varies"
            traces.append({"name": name, "x": [now, now, *edges], "y": [low, min(high, 100), 100, 100], **band})
    frame = layout("", "Life used", legend=True)
    frame["yaxis"] |= {"ticksuffix": " %", "autorangeoptions": {"include": LEAST_PERCENT}}
    for trace in traces:
        trace["hovertemplate"] = "%{x|%Y-%m-%d}: %{y:.2f} %<extra></extra>"
    if forecast.expected:
        across = {"xref": "paper", "x0": 0, "x1": 1, "y0": 100, "y1": 100}
        frame["shapes"] = [{"type": "line", "line": {"color": RED, "width": 1}, **across}]
        place = {"xref": "paper", "x": 0, "y": 100, "xanchor": "left", "yanchor": "bottom"}
        frame["annotations"] = [{"text": "Rated life", "showarrow": False, "font": {"color": RED}, **place}]
    return {"data": traces, "layout": frame}


def wear_figure(part: Portrait, units: Units) -> Figure | None:
    if not part.wear:
        return None
    per_mm, unit = convert(1.0, "mm", units)
    bars = {
        "type": "bar",
        "x": [(bin.from_mm + bin.to_mm) / 2 * per_mm for bin in part.wear],
        "y": [bin.share * 100 for bin in part.wear],
        "width": 0.88 * (part.wear[0].to_mm - part.wear[0].from_mm) * per_mm,
        "marker": {"color": BAR},
        "hovertemplate": f"%{{x:.4~r}} {unit}: %{{y:.1f}} %<extra></extra>",
    }
    return {"data": [bars], "layout": layout(_position_title(unit), "Share of the damage in %")}


def friction_figure(part: Portrait, units: Units) -> Figure | None:
    if not part.friction:
        return None
    (per_mm, length), (per_newton, force) = convert(1.0, "mm", units), convert(1.0, "N", units)
    traces = []
    for way, color, symbol in ("forward", BLUE, "triangle-right"), ("backward", ORANGE, "triangle-left"):
        for name, field, line in (
            (way.capitalize(), f"{way}_n", {"width": 2}),
            ("Its baseline", f"baseline_{way}_n", {"width": 1.5, "dash": "dot"}),
        ):
            if known := [bin for bin in part.friction if getattr(bin, field) is not None]:
                traces.append(
                    {
                        "name": name,
                        "x": [(bin.from_mm + bin.to_mm) / 2 * per_mm for bin in known],
                        "y": [getattr(bin, field) * per_newton for bin in known],
                        "mode": "lines" if "dash" in line else "lines+markers",
                        "line": line | {"color": color},
                        "marker": {"symbol": symbol, "size": 7},
                        "hovertemplate": f"%{{x:.4~r}} {length}: %{{y:,.3r}} {force}",
                    }
                )
    return {"data": traces, "layout": layout(_position_title(length), f"Friction in {force}", legend=True)}


def spectrum_figure(bands: Sequence[LoadBand], units: Units) -> Figure | None:
    if not bands:
        return None
    per_newton, unit = convert(1.0, "N", units)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": [(band.low_n + band.high_n) / 2 * per_newton for band in bands],
            "y": [getattr(band, field) * 100 for band in bands],
            "marker": marker,
            "hovertemplate": f"%{{x:,.3r}} {unit}: %{{y:.1f}} %",
        }
        for name, field, marker in (
            ("Travel", "travel_share", {"color": BAR}),
            ("Damage", "damage_share", {"color": ORANGE, "pattern": {"shape": "/", "size": 5, "solidity": 0.6}}),
        )
    ]
    return {"data": traces, "layout": layout(f"Load in {unit}", "Share in %", legend=True)}


def _line(points: list[LifePoint]) -> Figure:
    return {"mode": "lines", "x": [_stamp(p.time) for p in points], "y": [p.life_used * 100 for p in points]}


def _stamp(moment: date) -> str:
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time(12), UTC)
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def layout(x_title: str, y_title: str, *, legend: bool = False) -> Figure:
    axis = {"gridcolor": GRID, "automargin": True, "fixedrange": True, "ticklabelstandoff": 6, "zerolinecolor": GRID}
    axis |= {"exponentformat": "none", "separatethousands": True}
    return {
        "height": 300,
        "margin": {"l": 50, "r": 12, "t": 56 if legend else 12, "b": 44},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": GREY},
        "showlegend": legend,
        "legend": {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "traceorder": "normal"},
        "xaxis": axis | {"title": {"text": x_title, "font": {"size": 13}}, "showgrid": False},
        "yaxis": axis | {"title": {"text": y_title, "standoff": 14, "font": {"size": 13}}, "rangemode": "tozero"},
    }
