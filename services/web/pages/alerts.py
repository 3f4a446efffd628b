"""The alerts, by machine and cause."""

from collections import Counter, defaultdict
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from axislife.services.display.places import Places
from axislife.services.maintenance.alerts import grouped, list_alerts
from axislife.services.web.backend import Served
from axislife.services.web.listing import Paging, Selection
from axislife.services.web.rendering import page
from axislife.streams.fleet.alerting import SEVERITIES

router = APIRouter()


@router.get("/alerts")
def alerts_view(
    request: Request,
    backend: Served,
    selection: Annotated[Selection, Depends()],
    cause: str = "",
    resolved: bool = False,
) -> Response:
    places, everything = Places(backend.fleet), list_alerts(backend.store, include_resolved=resolved)
    alerts = [alert for alert in everything if selection.takes(alert.subject, alert.site, places)]
    chosen = [alert for alert in alerts if cause in ("", alert.code)]
    machines = defaultdict(list)
    for group in grouped(chosen):
        machines[group.machine].append(group)
    ordered = sorted(
        machines.values(),
        key=lambda own: (own[0].resolved, -SEVERITIES.index(own[0].severity), places.position(own[0].machine)),
    )
    paging = Paging.nearest(selection.page, len(ordered))
    return page(
        request,
        "alerts",
        machines=ordered[paging.rows],
        chosen=chosen,
        causes=Counter(alert.code for alert in alerts),
        cause=cause,
        paging=paging,
        selection=selection,
        choices={"site": sorted({alert.site for alert in everything if alert.site})},
        resolved=resolved,
    )
