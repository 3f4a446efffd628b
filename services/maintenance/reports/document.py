"""A report as one HTML file that needs nothing else."""

import base64
import hashlib

from axislife.models.status import FleetStatus
from axislife.services.display.charts import portrait
from axislife.services.display.templating import STATIC, environment, plotly_script
from axislife.services.maintenance.reports.tables import SHARES, Table, whole_parts
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.store import Store

MOST_PORTRAITS = 24
_ONLY_IN_SPREADSHEETS = {"orders": {"site", "machine", "kind", "earliest", "latest", "overdue"}}


def to_html(store: Store, fleet: Fleet, status: FleetStatus, tables: dict[str, Table]) -> bytes:
    parts = whole_parts(status)
    drawn = parts[:MOST_PORTRAITS]
    with projections(store, select_axes(fleet, list({p.axis_id for p in drawn})), status.as_of) as found:
        by_axis = {projection.given.axis_id: projection for projection, _ in found}
        portraits = [portrait(by_axis[part.axis_id], part.id) for part in drawn]
    scripts = [path.read_text(encoding="utf-8") for path in (plotly_script(), STATIC / "charts.js")]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    page = environment().get_template("report.html")
    return page.render(
        status=status,
        parts=parts,
        tables=[
            table._replace(columns=[c for c in table.columns if c not in _ONLY_IN_SPREADSHEETS.get(name, ())])
            for name, table in tables.items()
            if name != "parts"
        ],
        shares=SHARES,
        portraits=portraits,
        anchors={part.id: f"#part-{number}" for number, part in enumerate(drawn, 1)},
        style=(STATIC / "style.css").read_text(encoding="utf-8"),
        scripts=scripts,
        script_hashes=" ".join(f"'sha256-{digest}'" for digest in digests),
    ).encode()
