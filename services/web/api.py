"""The REST API. Ids go in the query, where any name is safe."""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Header, HTTPException, Query, Response

from axislife.models.errors import InputError
from axislife.models.friction_map import FrictionBin
from axislife.models.maintenance import Event
from axislife.models.status import FleetStatus
from axislife.services.display.charts import LifePoint
from axislife.services.engineering.explanation import Explanation
from axislife.services.engineering.what_if import WhatIf, read_settings, read_speed, what_if
from axislife.services.maintenance import log as maintenance
from axislife.services.maintenance.alerts import Alert, AlertGroup, acknowledge, acknowledge_all, grouped, list_alerts
from axislife.services.maintenance.cautions import read_cautions
from axislife.services.maintenance.changes import ForecastChange, forecast_changes
from axislife.services.maintenance.reports.forms import MEDIA_TYPES, ORDER_DAYS, TableName, render_report
from axislife.services.maintenance.reports.orders import WorkOrder, work_orders
from axislife.services.maintenance.reports.period import report_scope
from axislife.services.times import parse_time
from axislife.services.web.backend import Backend, Body, Served, TelemetryReceipt
from axislife.services.web.components import axis_of, portrait_of, projected
from axislife.services.web.entries import LoggedEvent, NewEvent, log_once
from axislife.streams.ledger.rejects import RejectKind
from axislife.streams.status.present import present_status, status_at
from axislife.streams.status.projecting import rejects_of, select_axes
from axislife.streams.status.series import WearBin

router = APIRouter(prefix="/api")
SCHEMAS: dict[str, Any] = {}
"""Of the bodies, for the OpenAPI document."""

ComponentId = Annotated[str, Query(description="machine/axis/component")]
AsOf = Annotated[str | None, Query(description="An ISO 8601 time. Everything later is ignored.")]
Days = Annotated[int, Query(ge=0, le=36500, description="How far ahead work is listed.")]
By = Annotated[str, Query(max_length=200)]


def _content(kind: Any) -> dict[str, Any]:
    (schema,), components = msgspec.json.schema_components([kind], ref_template="#/components/schemas/{name}")
    SCHEMAS.update(components)
    return {"content": {"application/json": {"schema": schema}}}


def _gives(kind: Any) -> dict[int | str, dict[str, Any]]:
    return {200: _content(kind)}


def _json(value: Any) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")


def _time(text: str | None) -> datetime | None:
    return parse_time(text, "as_of")


@router.get("/status", responses=_gives(FleetStatus))
def status(
    backend: Served,
    id: Annotated[list[str] | None, Query(description="Machines, axes or components.")] = None,
    as_of: AsOf = None,
) -> Response:
    """Life and due dates, most urgent first, as the status command prints them in JSON."""
    return _json(status_at(backend.store, backend.fleet, _time(as_of), id or ()))


@router.get("/history", responses=_gives(list[LifePoint]))
def history(backend: Served, id: ComponentId, as_of: AsOf = None) -> Response:
    """A component's life used, day by day, in its present service."""
    return _json(portrait_of(backend, id, _time(as_of)).history)


@router.get("/wear", responses=_gives(list[WearBin]))
def wear(backend: Served, id: ComponentId, as_of: AsOf = None) -> Response:
    """Where along the stroke a component's damage arose."""
    return _json(portrait_of(backend, id, _time(as_of)).wear)


@router.get("/friction", responses=_gives(list[FrictionBin]))
def friction(backend: Served, id: ComponentId, as_of: AsOf = None) -> Response:
    """The friction of a component's axis along the stroke, beside its baseline."""
    with projected(backend, id, _time(as_of)) as projection:
        return _json(projection.condition.friction_map)


@router.get("/explanation", responses=_gives(Explanation))
def explanation(backend: Served, id: ComponentId, as_of: AsOf = None) -> Response:
    """The inputs, factors and steps behind a component's figures."""
    return _json(portrait_of(backend, id, _time(as_of)).explanation)


@router.get("/what-if", responses=_gives(WhatIf))
def try_settings(
    backend: Served,
    id: ComponentId,
    settings: Annotated[list[str] | None, Query(alias="set", description="KEY=VALUE. May repeat.")] = None,
    speed: Annotated[str, Query(description="Such as 80% or 0.8.")] = "1",
) -> Response:
    """A component as it is, and as the recorded duty would have left it under other settings."""
    with projected(backend, id) as projection:
        return _json(what_if(projection, id, read_settings(settings or ()), read_speed(speed)))


@router.get("/rejects", responses=_gives(list[RejectKind]))
def rejects(
    backend: Served, id: Annotated[list[str] | None, Query(description="Machines or axes.")] = None
) -> Response:
    """What was set aside, and why."""
    return _json(rejects_of(backend.store, select_axes(backend.fleet, id or ())))


@router.get("/changes", responses=_gives(list[ForecastChange]))
def changes(backend: Served, id: ComponentId) -> Response:
    """When a component's dates moved, and what moved them. The newest first."""
    axis_of(backend.fleet, id)
    present_status(backend.store, backend.fleet, [id])
    return _json(forecast_changes(backend.store, backend.fleet, id))


@router.get("/alerts", responses=_gives(list[Alert]))
def alerts(backend: Served, include_resolved: bool = False) -> Response:
    """The alerts, gravest first."""
    return _json(list_alerts(backend.store, include_resolved=include_resolved))


@router.get("/alert-groups", responses=_gives(list[AlertGroup]))
def alert_groups(backend: Served, include_resolved: bool = False) -> Response:
    """The same alerts, by machine and cause."""
    return _json(grouped(list_alerts(backend.store, include_resolved=include_resolved)))


@router.post("/alerts/acknowledge", responses=_gives(list[Alert]))
def acknowledge_alerts(
    backend: Served, id: Annotated[list[int], Query(description="May repeat.")], by: By = ""
) -> Response:
    """Notes that someone has seen these alerts."""
    return _json(acknowledge_all(backend.store, id, by))


@router.post("/alerts/{id}/acknowledge", responses=_gives(Alert))
def acknowledge_alert(backend: Served, id: int, by: By = "") -> Response:
    """Notes that someone has seen an alert."""
    return _json(acknowledge(backend.store, id, by))


@router.get("/events", responses=_gives(list[Event]))
def events(backend: Served, subject: str | None = None) -> Response:
    """The maintenance log, newest first."""
    return _json(maintenance.list_events(backend.store, backend.fleet, subject))


@router.post("/events", responses=_gives(LoggedEvent), openapi_extra={"requestBody": _content(NewEvent)})
def log_event(backend: Served, body: Body) -> Response:
    """Logs maintenance. A repeat gives the first entry back, and adds none."""
    try:
        new = msgspec.json.decode(body, type=NewEvent)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"The body is no entry for the log: {error}") from None
    event = log_once(backend.store, backend.fleet, new)
    return _json(LoggedEvent(**asdict(event), cautions=read_cautions(backend.store, backend.fleet, event)))


@router.delete("/events/{id}", responses=_gives(Event))
def withdraw_event(backend: Served, id: int) -> Response:
    """Withdraws a mistaken entry. It stays in the log, marked."""
    return _json(maintenance.withdraw(backend.store, backend.fleet, id))


_MESSAGE = {
    "application/json": {
        "example": {"machine": "mill-01", "time": "2026-01-05T06:00:00.010Z", "signals": {"X_pos": 12.5}}
    },
    "application/vnd.apache.arrow.stream": {},
}


@router.post("/telemetry", responses=_gives(TelemetryReceipt), openapi_extra={"requestBody": {"content": _MESSAGE}})
def telemetry(
    backend: Served,
    body: Body,
    machine: Annotated[str | None, Query(description="For a body that names none.")] = None,
    content_encoding: Annotated[str, Header(include_in_schema=False)] = "identity",
) -> Response:
    """Counts one sample, a block, Telegraf's JSON or an Arrow block. It is safe to send a body again."""
    if content_encoding.lower() != "identity":
        raise HTTPException(415, "Send the body without a Content-Encoding.")
    return _json(backend.take_telemetry(body, machine))


@router.get("/work-orders", responses=_gives(list[WorkOrder]))
def orders(backend: Served, days: Days = ORDER_DAYS) -> Response:
    """The work that is due. An order keeps its id until the work is logged."""
    fleet = backend.fleet
    return _json(work_orders(backend.store, fleet, present_status(backend.store, fleet), days))


@router.get("/report.{form}", response_class=Response)
def report(
    backend: Served,
    form: str,
    table: TableName = "parts",
    days: Days = ORDER_DAYS,
    site: str = "",
    start: Annotated[str, Query(alias="from", description="A day or a time. Default: 30 days before the end.")] = "",
    end: Annotated[str, Query(alias="to", description="The last day, or a time. Default: now.")] = "",
) -> Response:
    """The fleet report as html, xlsx, csv or ics. A CSV file holds one table."""
    if form not in MEDIA_TYPES:
        raise HTTPException(404, f"A report's form is one of {', '.join(MEDIA_TYPES)}.")
    return download(backend, form, table, days, site, start, end)


def download(backend: Backend, form: str, table: str, days: int, site: str, start: str = "", end: str = "") -> Response:
    fleet = backend.fleet
    scope = report_scope(fleet, site, start, end)
    status = status_at(backend.store, fleet, scope.until, wait=True)
    name = f"axislife-{table if form == 'csv' else 'report'}-{status.as_of.astimezone(scope.zone).date()}.{form}"
    return Response(
        render_report(backend.store, fleet, status, form, table, days, scope),
        media_type=MEDIA_TYPES[form],
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
