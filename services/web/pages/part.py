"""One part: its figures, what they rest on, and what has moved them."""

from fastapi import APIRouter, Request, Response

from axislife.services.maintenance.alerts import grouped, list_alerts
from axislife.services.maintenance.changes import forecast_changes
from axislife.services.maintenance.log import list_events
from axislife.services.web.backend import Served
from axislife.services.web.components import portrait_of
from axislife.services.web.rendering import page
from axislife.streams.status.projecting import overlaps
from axislife.streams.status.tables import present_status

router = APIRouter()


@router.get("/part")
def part_view(request: Request, backend: Served, id: str) -> Response:
    store, fleet = backend.store, backend.fleet
    shown, status = portrait_of(backend, id), present_status(store, fleet, [id])
    alerts = list_alerts(store, machine=id.partition("/")[0])
    return page(
        request,
        "part",
        shown=shown,
        axis=status.axes[0],
        members=[part for part in status.components if part.member_of == id],
        changes=forecast_changes(store, fleet, id),
        alerts=grouped(alert for alert in alerts if overlaps(alert.subject, id)),
        events=list_events(store, fleet, id),
    )
