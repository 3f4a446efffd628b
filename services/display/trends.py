"""A machine's travel, load, temperature and friction, day by day on its own clock."""

import html
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import cycle

from msgspec import Struct

from axislife.models.friction import BANDS, friction_force
from axislife.models.projection import AxisProjection
from axislife.models.status import AxisStatus
from axislife.models.units import Units
from axislife.models.usage import Usage, axis_total
from axislife.services.display.charts import Figure, layout
from axislife.services.wording import convert
from axislife.streams.status.series import worst_load

_UNITS = {"travel_km": "km", "load_n": "N", "temperature_c": "°C", "friction_n": "N"}
_COLORS = ("#1d5c96", "#b8620a", "#2b7a4b", "#7a4fb3", "#566270", "#a83268")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star")
_DASHES = ("solid", "dot", "dash", "dashdot")


class TrendDay(Struct, frozen=True):
    day: date
    travel_km: float
    temperature_c: float | None
    friction_n: float | None
    load_n: dict[str, float | None]
    """The equivalent load of each part's worst block."""


class Trend(Struct, frozen=True):
    axis: str
    days: list[TrendDay]
    """Those with readings."""


def axis_trend(projection: AxisProjection, status: AxisStatus, days: int) -> Trend:
    zone, now = projection.given.timezone, projection.given.as_of
    start = datetime.combine(now.astimezone(zone).date() - timedelta(days - 1), time(), zone).astimezone(now.tzinfo)
    by_day: dict[date, list[Usage]] = defaultdict(list)
    for hour, usages in projection.history.periods(timedelta(hours=1), start, now).items():
        by_day[max(hour, start).astimezone(zone).date()] += usages
    band = status.friction_band or next((band for band in BANDS if friction_force(projection.whole, band)), None)
    return Trend(status.id, [_day(projection, day, usages, band) for day, usages in by_day.items()])


def _day(projection: AxisProjection, day: date, usages: list[Usage], band: str | None) -> TrendDay:
    sums = axis_total(usages)
    return TrendDay(
        day,
        sums.travel / 1000,
        sums.temperature_integral / sums.temperature_time if sums.temperature_time else None,
        friction_force(sums, band),
        {id: worst_load(life.usage(usages)) for id, life in projection.lives.items()},
    )


def trend_figures(trends: Sequence[Trend], units: Units) -> dict[str, Figure | None]:
    """By field of TrendDay."""
    return {
        field: _figure(list(_traces(trends, field, units)), convert(0, unit, units)[1])
        for field, unit in _UNITS.items()
    }


def _traces(trends: Iterable[Trend], field: str, units: Units) -> Iterator[Figure]:
    for trend, color, symbol in zip(trends, cycle(_COLORS), cycle(_SYMBOLS), strict=False):
        axis, curves = trend.axis.partition("/")[2], defaultdict[str, dict[date, float]](dict)
        for day in trend.days:
            value = getattr(day, field)
            named = {f"{axis}/{part}": own for part, own in value.items()} if isinstance(value, dict) else {axis: value}
            for name, own in named.items():
                if own is not None:
                    curves[name][day.day], unit = convert(own, _UNITS[field], units)
        for (name, curve), dash in zip(curves.items(), cycle(_DASHES), strict=False):
            # A day without readings breaks the line.
            days = [min(curve) + timedelta(n) for n in range((max(curve) - min(curve)).days + 1)]
            yield {
                "name": html.escape(name, quote=False),  # plotly reads a label as markup.
                "x": [day.isoformat() for day in days],
                "y": [curve.get(day) for day in days],
                "mode": "lines+markers",
                "line": {"color": color, "width": 2, "dash": dash},
                "marker": {"symbol": symbol, "size": 7},
                "hovertemplate": f"%{{x|%Y-%m-%d}}: %{{y:,.3r}} {unit}",
            }


def _figure(traces: list[Figure], unit: str) -> Figure | None:
    if not traces:
        return None
    frame = layout("", unit, legend=True)
    days = [date.fromisoformat(day) for trace in traces for day in trace["x"]]
    span = [str(min(days) - timedelta(1)), str(max(days) + timedelta(1))]
    frame["xaxis"] |= {"tickformat": "%b %-d", "range": span, "nticks": min((max(days) - min(days)).days + 3, 7)}
    if unit.startswith("°"):
        frame["yaxis"]["rangemode"] = "normal"
    return {"data": traces, "layout": frame}
