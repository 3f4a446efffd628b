"""The forms that a report can take."""

from pathlib import Path
from typing import Literal, get_args

from axislife.models.errors import InputError
from axislife.models.status import FleetStatus
from axislife.services.display.places import Places
from axislife.services.maintenance.reports.calendar import to_calendar
from axislife.services.maintenance.reports.document import to_html
from axislife.services.maintenance.reports.orders import work_orders
from axislife.services.maintenance.reports.period import Scope, report_scope
from axislife.services.maintenance.reports.spreadsheets import to_csv, to_xlsx
from axislife.services.maintenance.reports.tables import failures_table, report_tables
from axislife.streams.fleet import Fleet
from axislife.streams.store import Store

TableName = Literal["parts", "orders", "spares", "sites", "machines", "kinds", "log", "failures"]
MEDIA_TYPES = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "ics": "text/calendar",
}
ORDER_DAYS, CALENDAR_DAYS = 90, 365


def form_of(path: Path) -> str:
    if (form := path.suffix.lower()[1:]) not in MEDIA_TYPES:
        raise InputError(f"{path}: a report's name ends in one of .{', .'.join(MEDIA_TYPES)}.")
    return form


def render_report(
    store: Store,
    fleet: Fleet,
    status: FleetStatus,
    form: str,
    table: str = "parts",
    days: int | None = None,
    scope: Scope | None = None,
) -> bytes:
    """A CSV file holds only `table`. Work orders and the calendar reach `days` ahead."""
    if table not in get_args(TableName):
        raise InputError(f"A report has no table '{table}'. It has: {', '.join(get_args(TableName))}.")
    scope = scope or report_scope(fleet)
    status = scope.narrowed(status)
    if form == "ics":
        orders = work_orders(store, fleet, status, CALENDAR_DAYS if days is None else days)
        return to_calendar(orders, Places(fleet, status.as_of))
    days = ORDER_DAYS if days is None else days
    tables = report_tables(store, fleet, status, days, scope)
    if form != "csv" or table == "failures":
        tables["failures"] = failures_table(store, fleet, status)
    if form == "html":
        return to_html(store, fleet, status, tables, days, scope)
    return (
        to_csv(tables[table])
        if form == "csv"
        else to_xlsx(tables.values(), Places(fleet).clocks(status.as_of, scope.site))
    )


def save_report(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"The report cannot be written to {path}: {error.strerror}.") from None
