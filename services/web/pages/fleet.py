"""The whole plant: at a desk, and on a wall."""

from collections import Counter
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request, Response

from axislife.services.display.places import Places
from axislife.services.web import listing
from axislife.services.web.backend import Served
from axislife.services.web.listing import Paging, Selection
from axislife.services.web.rendering import page
from axislife.streams.status.tables import MAX_AGE

router = APIRouter()
ON_THE_WALL = 60


@router.get("/")
def fleet_view(
    request: Request,
    backend: Served,
    selection: Annotated[Selection, Depends()],
    state: str = "",
    by: Literal["machine", "part"] = "machine",
) -> Response:
    places = Places(backend.fleet)
    with backend.store.reading() as connection:
        everything = listing.all_lines(connection, places)
        lines = selection.of(everything, places)
        counts = listing.counts(lines)
        state = state if state in counts else ""
        lines = [line for line in lines if state in ("", line.attention)]
        rows: list[Any]
        if by == "part":
            paging = Paging.nearest(selection.page, len(lines))
            rows = listing.read_parts(connection, listing.by_urgency(lines)[paging.rows])
        else:
            signs = listing.all_signs(connection)
            machines = listing.worst_first(listing.by_machine(lines), signs)
            paging = Paging.nearest(selection.page, len(machines))
            rows = listing.read_machines(connection, machines[paging.rows], signs)
        freshness = listing.freshness(connection, backend.fleet.machines)
    return page(
        request,
        "fleet",
        by=by,
        rows=rows,
        paging=paging,
        counts=counts,
        selection=selection,
        state=state,
        choices=listing.choices(everything, "site", "kind"),
        freshness=freshness,
    )


@router.get("/wall")
def wall_view(request: Request, backend: Served, selection: Annotated[Selection, Depends()]) -> Response:
    """Of more machines than fit, those in the worst state. They stand by name, so that each keeps its place."""
    places = Places(backend.fleet)
    with backend.store.reading() as connection:
        machines = listing.by_machine(selection.of(listing.all_lines(connection, places), places))
        signs = listing.all_signs(connection)
        shown = sorted(
            listing.worst_first(machines, signs)[:ON_THE_WALL], key=lambda own: places.position(own[0].machine)
        )
        rows = listing.read_machines(connection, shown, signs)
        freshness = listing.freshness(connection, backend.fleet.machines)
    return page(
        request,
        "wall",
        rows=rows,
        counts=Counter(listing.state_of(lines, signs[lines[0].machine]) for lines in machines),
        site=selection.site,
        freshness=freshness,
        stale=freshness.oldest is not None and places.now - freshness.oldest > 1.5 * MAX_AGE,
    )
