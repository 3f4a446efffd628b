"""A report as one HTML file that needs nothing else."""

import base64
import hashlib
from functools import partial
from typing import Any

from axislife.models.status import FleetStatus
from axislife.services import wording
from axislife.services.display.charts import portrait
from axislife.services.display.places import Places
from axislife.services.display.templating import STATIC, environment, plotly_script
from axislife.services.maintenance.reports.period import Scope, review_period
from axislife.services.maintenance.reports.tables import SHARES, Table, log_table, whole_parts
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.store import Store

MOST_PORTRAITS = 24
_ONLY_IN_SPREADSHEETS = {
    "orders": {
        "site",
        "machine",
        "machine_name",
        "kind",
        "earliest",
        "latest",
        "overdue",
        "note",
        "price",
        "currency",
        "task",
    },
    "spares": {"kind", "basis"},
    "failures": {"undated", "left_out", "life_factor", "low", "high", "slope", "slope_fitted"},
    "log": {"failed", "entry", "at", "machine", "withdrawn_at"},
}


def to_html(
    store: Store, fleet: Fleet, status: FleetStatus, tables: dict[str, Table], days: int, scope: Scope
) -> bytes:
    places, review = Places(fleet, status.as_of, scope.zone), review_period(store, fleet, status, scope, days)
    tables = tables | {"log": log_table(review.events, places)}
    parts = whole_parts(status)
    drawn = parts[:MOST_PORTRAITS]
    with projections(store, select_axes(fleet, list({p.axis_id for p in drawn})), status.as_of) as found:
        by_axis = {projection.given.axis_id: projection for projection, _ in found}
        portraits = [portrait(by_axis[part.axis_id], part.id) for part in drawn]
    scripts = [path.read_text(encoding="utf-8") for path in (plotly_script(), STATIC / "charts.js")]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    page = environment().get_template("report.html")
    return page.render(
        places=places,
        site=scope.site,
        review=review,
        parts=parts,
        shaken=[places.label(axis.id) for axis in status.axes if not all(shock.inspected for shock in axis.shocks)],
        tables=[_for_reading(name, table) for name, table in tables.items() if name != "parts"],
        cell=partial(_cell, places),
        portraits=portraits,
        anchors={part.id: f"#part-{number}" for number, part in enumerate(drawn, 1)},
        style=(STATIC / "style.css").read_text(encoding="utf-8"),
        scripts=scripts,
        script_hashes=" ".join(f"'sha256-{digest}'" for digest in digests),
    ).encode()


def _for_reading(name: str, table: Table) -> Table:
    if name == "orders":
        table = table._replace(rows=[row | {"action": row["task"]} for row in table.rows])
    columns = (column for column in table.columns if column not in _ONLY_IN_SPREADSHEETS.get(name, ()))
    return table._replace(columns=[c for c in columns if any(row[c] not in (None, "") for row in table.rows)])


def _cell(places: Places, column: str, value: Any) -> str:
    if column in SHARES:
        return wording.percent(value)
    if value is None:
        return "–"
    if column in ("machine", "component", "subject"):
        return places.label(value)
    if column == "first_end_of_life":
        return wording.far_date(value, places.today())
    if isinstance(value, float):
        return f"{value:,.2f}"
    return str(value).replace("_", " ") if column in ("kind", "group", "warnings") else str(value)
