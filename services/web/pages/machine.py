"""One machine: its parts, its work over time, its feed and its log."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Request, Response

from axislife.models.errors import InputError
from axislife.services.display.trends import axis_trend, trend_figures
from axislife.services.maintenance.alerts import grouped, list_alerts
from axislife.services.maintenance.log import list_events
from axislife.services.web.backend import Served
from axislife.services.web.listing import SIGNS, MachineRow, Sign
from axislife.services.web.rendering import page
from axislife.streams.status.present import present_status
from axislife.streams.status.projecting import projections, rejects_of, select_axes

router = APIRouter()


@router.get("/machine")
def machine_view(
    request: Request, backend: Served, id: str, days: Annotated[int, Query(ge=1, le=366)] = 30
) -> Response:
    store, fleet = backend.store, backend.fleet
    try:
        machine = fleet.machine(id)
    except InputError as error:
        raise HTTPException(404, str(error)) from None
    status = present_status(store, fleet, [id])
    axes = select_axes(fleet, [id])
    with projections(store, axes, datetime.now(UTC)) as found:
        trends = [axis_trend(projection, status.axis(projection.given.axis_id), days) for projection, _ in found]
    parts = sorted((part for part in status.components if not part.member_of), key=lambda part: part.id)
    alerts = list_alerts(store, machine=id)
    return page(
        request,
        "machine",
        machine=MachineRow(
            id, machine.site, parts, status.axes, [Sign(a.subject, a.code) for a in alerts if a.code in SIGNS]
        ),
        days=days,
        figures=trend_figures(trends, fleet.units),
        alerts=grouped(alerts),
        events=list_events(store, fleet, id),
        rejects=rejects_of(store, axes),
    )
