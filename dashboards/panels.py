"""The few kinds of panel that the dashboards are made of, and their layout."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeVar

from grafana_foundation_sdk.builders import barchart, common, dashboard, stat, table, timeseries
from grafana_foundation_sdk.models import common as kinds
from grafana_foundation_sdk.models import dashboard as model

from axislife.dashboards.queries import SOURCE, Sql
from axislife.dashboards.styles import BLUE, COLUMNS, Style, fixed

Panel = TypeVar("Panel", stat.Panel, table.Panel, timeseries.Panel, barchart.Panel)
AnyPanel = stat.Panel | table.Panel | timeseries.Panel | barchart.Panel
Rows = Sequence[tuple[int, Sequence[AnyPanel]]]
"""Each row has a height, and its panels share the width."""
GRID_WIDTH = 24
TAG = "axislife"


def figure(title: str, about: str, sql: str, style: Style, *, loud: bool = False) -> stat.Panel:
    """One number or word. A loud one fills its panel with its colour."""
    panel = _panel(stat.Panel(), title, about, [Sql(sql)], {}).no_value("unknown")
    panel.reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]).fields("/.*/").values(False))
    panel.color_mode(kinds.BigValueColorMode.BACKGROUND if loud else kinds.BigValueColorMode.VALUE)
    return _styled(panel.graph_mode(kinds.BigValueGraphMode.NONE), fixed("text") | style)


def listing(title: str, about: str, sql: str) -> table.Panel:
    styles = {name: COLUMNS[name] for name in _columns(sql) if name in COLUMNS}
    return _panel(table.Panel(), title, about, [Sql(sql)], styles).no_value("–")


def curves(
    title: str, about: str, queries: Sequence[str], style: Style, series: Mapping[str, Style] | None = None
) -> timeseries.Panel:
    targets = [Sql(sql, "time_series", chr(ord("A") + i)) for i, sql in enumerate(queries)]
    panel = _panel(timeseries.Panel(), title, about, targets, series or {}).line_width(2).legend(_legend(bool(series)))
    return _styled(panel.tooltip(_tooltip()), fixed(BLUE) | style)


def columns_over_time(title: str, about: str, sql: str, style: Style) -> timeseries.Panel:
    panel = curves(title, about, [sql], style | {"min": 0}).draw_style(kinds.GraphDrawStyle.BARS).line_width(1)
    return panel.bar_alignment(kinds.BarAlignment.AFTER).fill_opacity(70).show_points(kinds.VisibilityMode.NEVER)


def bars(title: str, about: str, sql: str, style: Style, series: Mapping[str, Style] | None = None) -> barchart.Panel:
    """The first column is text, and labels the bars. The others are stacked."""
    panel = _panel(barchart.Panel(), title, about, [Sql(sql)], series or {}).x_field(_columns(sql)[0])
    panel.stacking(kinds.StackingMode.NORMAL).show_value(kinds.VisibilityMode.NEVER).legend(_legend(bool(series)))
    return _styled(panel.orientation(kinds.VizOrientation.VERTICAL).tooltip(_tooltip()), fixed(BLUE) | style)


def board(
    name: str, title: str, about: str, variables: Sequence[dashboard.QueryVariable], rows: Rows
) -> dashboard.Dashboard:
    others = dashboard.DashboardLink("axislife").type(model.DashboardLinkType.DASHBOARDS).tags([TAG])
    others.build().placement = None  # type: ignore[assignment]  # The SDK would hide them in a menu.
    built = dashboard.Dashboard(title).uid(f"axislife-{name}").description(about).tags([TAG]).link(others)
    built.timezone("browser").refresh("5m").time("now-30d", "now").variables(list(variables))
    top = 0
    for row, (height, panels) in enumerate(rows):
        width = GRID_WIDTH // len(panels)
        for i, panel in enumerate(panels):
            built.with_panel(panel.id(10 * row + i + 1).grid_pos(model.GridPos(h=height, w=width, x=i * width, y=top)))
        top += height
    return built


def _panel(panel: Panel, title: str, about: str, queries: Sequence[Sql], columns: Mapping[str, Style]) -> Panel:
    panel.title(title).description(about).datasource(SOURCE).targets(list(queries))
    for name, style in columns.items():
        panel.override_by_name(name, [model.DynamicConfigValue(id, value) for id, value in style.items()])
    return panel


def _styled(panel: Panel, style: Style) -> Panel:
    built = panel.build()
    config = built.field_config = built.field_config or model.FieldConfigSource()
    for name, value in style.items():
        setattr(config.defaults, {"min": "min_val", "max": "max_val"}.get(name, name), value)
    return panel


def _legend(shown: bool) -> common.VizLegendOptions:
    legend = common.VizLegendOptions().show_legend(shown).display_mode(kinds.LegendDisplayMode.LIST)
    return legend.placement(kinds.LegendPlacement.BOTTOM)


def _tooltip() -> common.VizTooltipOptions:
    return common.VizTooltipOptions().mode(kinds.TooltipDisplayMode.MULTI).sort(kinds.SortOrder.NONE)


def _columns(sql: str) -> list[str]:
    return re.findall(r'AS "(.+?)"', sql)
