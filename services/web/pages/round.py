"""What a fitter carries: the grease round, and the labels that lead to each machine."""

from datetime import timedelta
from itertools import groupby
from typing import Annotated

import segno
from fastapi import APIRouter, Depends, Query, Request, Response

from axislife.services.display.places import Places
from axislife.services.maintenance.log import list_events
from axislife.services.web import listing
from axislife.services.web.access import is_loopback
from axislife.services.web.backend import Served
from axislife.services.web.listing import Paging, Selection
from axislife.services.web.rendering import full_link, page

router = APIRouter()
RECENT = timedelta(hours=12)
ROUND_ACTIONS = ("relubricate", "skip")


@router.get("/round")
def round_view(
    request: Request,
    backend: Served,
    selection: Annotated[Selection, Depends()],
    days: Annotated[int, Query(ge=0, le=366)] = 0,
) -> Response:
    """All on one page, so that it prints whole and needs no network on the way."""
    places = Places(backend.fleet)
    with backend.store.reading() as connection:
        everything = listing.all_lines(connection, places)
        lines = listing.to_grease(selection.of(everything, places), places, days)
        parts = listing.read_parts(connection, sorted(lines, key=lambda line: line.site or ""))
    events = [e for e in list_events(backend.store, backend.fleet) if e.action in ROUND_ACTIONS and not e.withdrawn_at]
    return page(
        request,
        "round",
        machines=[(id, list(own)) for id, own in groupby(parts, lambda part: part.id.partition("/")[0])],
        total=len(parts),
        selection=selection,
        choices=listing.choices(everything, "site"),
        days=days,
        skipped={event.subject: event for event in reversed(events) if event.action == "skip"},
        done=[event for event in events if places.now - event.at < RECENT],
    )


@router.get("/labels")
def labels_view(
    request: Request, backend: Served, selection: Annotated[Selection, Depends()], id: str = ""
) -> Response:
    places, fleet = Places(backend.fleet), backend.fleet
    machines = [m for m in fleet.machines if id in ("", m.id) and selection.takes(m.id, m.site, places)]
    machines.sort(key=lambda machine: places.position(machine.id))
    paging = Paging.nearest(selection.page, len(machines))
    return page(
        request,
        "labels",
        labels=[(machine, _code(full_link(request, "/machine", id=machine.id))) for machine in machines[paging.rows]],
        paging=paging,
        selection=selection,
        choices={"site": sorted({machine.site for machine in fleet.machines if machine.site})},
        only_here=is_loopback(request.url.hostname or ""),
    )


def _code(address: str) -> str:
    """As SVG. A quarter of it may be smeared with grease."""
    return str(segno.make_qr(address, error="q").svg_inline(omitsize=True))
