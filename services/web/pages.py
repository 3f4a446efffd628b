"""The views."""

from datetime import UTC, datetime, timedelta
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from axislife.models.maintenance import Event
from axislife.services.maintenance.alerts import list_alerts
from axislife.services.maintenance.log import list_events
from axislife.services.maintenance.reports.forms import CALENDAR_DAYS
from axislife.services.web import listing
from axislife.services.web.api import Days, download
from axislife.services.web.backend import Served
from axislife.services.web.listing import Paging, Selection
from axislife.services.web.rendering import link, page
from axislife.streams.status.projecting import overlaps
from axislife.streams.status.tables import present_status

router = APIRouter(include_in_schema=False)
Selected = Annotated[Selection, Depends()]
RECENT = timedelta(hours=12)


@router.get("/")
def fleet_view(request: Request, backend: Served, selection: Selected, state: str = "") -> Response:
    with backend.store.reading() as connection:
        counts = listing.counts(connection, selection)
        state = state if state in counts else ""
        parts, paging = listing.by_urgency(connection, selection, state)
        choices = {name: listing.choices(connection, name) for name in ("site", "kind")}
        ready, as_of = listing.freshness(connection)
    return page(
        request,
        "fleet",
        parts=parts,
        paging=paging,
        counts=counts,
        selection=selection,
        state=state,
        choices=choices,
        as_of=as_of,
        waiting=sum(len(machine.axes) for machine in backend.fleet.machines) - ready,
    )


@router.get("/part")
def part_view(request: Request, backend: Served, id: str, logged: int = 0) -> Response:
    shown, status = backend.portrait(id), present_status(backend.store, backend.fleet, [id])
    events = list_events(backend.store, backend.fleet, id)
    return page(
        request,
        "part",
        shown=shown,
        axis=status.axes[0],
        members=[part for part in status.components if part.member_of == id],
        zone=backend.fleet.machine(id.split("/")[0]).timezone,
        alerts=[alert for alert in list_alerts(backend.store) if overlaps(alert.subject, id)],
        events=events[: listing.PAGE_SIZE],
        receipt=_in_force(events, logged),
    )


@router.get("/round")
def round_view(
    request: Request,
    backend: Served,
    selection: Selected,
    days: Annotated[int, Query(ge=0, le=366)] = 0,
    logged: int = 0,
) -> Response:
    now = datetime.now(UTC)
    with backend.store.reading() as connection:
        parts, paging = listing.to_grease(connection, selection, now.date() + timedelta(days))
        sites = listing.choices(connection, "site")
    events = list_events(backend.store, backend.fleet)
    done = [e for e in events if e.action == "relubricate" and not e.withdrawn_at and now - e.at < RECENT]
    return page(
        request,
        "round",
        parts=parts,
        paging=paging,
        selection=selection,
        choices={"site": sites},
        days=days,
        done=done[: listing.PAGE_SIZE],
        receipt=_in_force(events, logged),
    )


@router.get("/alerts")
def alerts_view(request: Request, backend: Served, selection: Selected, resolved: bool = False) -> Response:
    alerts = list_alerts(backend.store, include_resolved=resolved)
    paging = Paging.nearest(selection.page, len(alerts))
    return page(request, "alerts", alerts=alerts[paging.rows], paging=paging, resolved=resolved)


@router.get("/reports")
def reports_view(request: Request, backend: Served) -> Response:
    feed = str(request.base_url).rstrip("/") + link("/calendar.ics", key=backend.tokens.calendar_key)
    return page(request, "reports", feed=feed)


@router.get("/calendar.ics")
def calendar(backend: Served, days: Days = CALENDAR_DAYS) -> Response:
    return download(backend, "ics", "orders", days)


@router.get("/docs")
def api_view(request: Request) -> Response:
    return page(request, "api", document=request.app.openapi())


def _in_force(events: list[Event], id: int) -> Event | None:
    return next((event for event in events if event.id == id and not event.withdrawn_at), None)
