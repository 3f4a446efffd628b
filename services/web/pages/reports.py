"""What is taken away from the page: reports, the calendar and the API."""

from fastapi import APIRouter, Request, Response

from axislife.services.maintenance.reports.forms import CALENDAR_DAYS
from axislife.services.maintenance.reports.period import PERIOD_DAYS
from axislife.services.web.api import Days, download
from axislife.services.web.backend import Served
from axislife.services.web.rendering import full_link, page

router = APIRouter()


@router.get("/reports")
def reports_view(request: Request, backend: Served) -> Response:
    return page(
        request,
        "reports",
        feed=full_link(request, "/calendar.ics", key=backend.tokens.calendar_key),
        sites=sorted({machine.site for machine in backend.fleet.machines if machine.site}),
        period_days=PERIOD_DAYS,
    )


@router.get("/calendar.ics")
def calendar(backend: Served, days: Days = CALENDAR_DAYS, site: str = "") -> Response:
    return download(backend, "ics", "orders", days, site)


@router.get("/docs")
def api_view(request: Request) -> Response:
    return page(request, "api", document=request.app.openapi())
