"""The projection behind one component, for its page and its routes."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from fastapi import HTTPException

from axislife.models.errors import InputError
from axislife.models.projection import AxisProjection
from axislife.services.display.charts import Portrait, portrait
from axislife.services.web.backend import Backend
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import Located, projections, select_axes


def axis_of(fleet: Fleet, id: str) -> Located:
    try:
        axes = select_axes(fleet, [id])
    except InputError as error:
        raise HTTPException(404, str(error)) from None
    if id.count("/") != 2:
        raise InputError(f"'{id}' is not a component. Its id is machine/axis/component.")
    return axes[0]


@contextmanager
def projected(backend: Backend, id: str, as_of: datetime | None = None) -> Iterator[AxisProjection]:
    machine, axis = axis_of(backend.fleet, id)
    with projections(backend.store, [(machine, axis)], machine.instant(as_of or datetime.now(UTC))) as [(found, _)]:
        yield found


def portrait_of(backend: Backend, id: str, as_of: datetime | None = None) -> Portrait:
    with projected(backend, id, as_of) as projection:
        return portrait(projection, id)
