"""One part: its figures, what they rest on, what has moved them, and what would."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from axislife.models.errors import InputError
from axislife.models.projection import AxisProjection
from axislife.services.display.charts import portrait, spectrum_figure
from axislife.services.engineering.collective import load_bands
from axislife.services.engineering.what_if import WhatIf, read_settings, read_speed, what_if
from axislife.services.maintenance.alerts import grouped, list_alerts
from axislife.services.maintenance.changes import forecast_changes
from axislife.services.maintenance.log import list_events
from axislife.services.web.backend import Served
from axislife.services.web.components import projected
from axislife.services.web.rendering import page
from axislife.streams.status.present import present_status
from axislife.streams.status.projecting import overlaps

router = APIRouter()


@dataclass(frozen=True)
class Trial:
    """The what-if form, as it was typed."""

    speed: str = ""
    mass: str = ""
    part: str = ""
    preload: str = ""
    other: str = ""

    def run(self, projection: AxisProjection, id: str) -> WhatIf | None:
        named = {"mass": self.mass, "part": self.part, "preload": self.preload}
        settings = {key: text.strip() for key, text in named.items() if text.strip()}
        settings |= read_settings(filter(str.strip, self.other.split(";")))
        speed = read_speed(self.speed) if self.speed.strip() else None
        return what_if(projection, id, settings, speed or 1.0) if settings or speed else None


@router.get("/part")
def part_view(request: Request, backend: Served, id: str, trial: Annotated[Trial, Depends()]) -> Response:
    store, fleet = backend.store, backend.fleet
    with projected(backend, id) as projection:
        shown, bands = portrait(projection, id), load_bands(projection, id)
        try:
            tried, refusal = trial.run(projection, id), None
        except InputError as error:
            tried, refusal = None, str(error)
    status, alerts = present_status(store, fleet, [id]), list_alerts(store, machine=id.partition("/")[0])
    return page(
        request,
        "part",
        shown=shown,
        axis=status.axes[0],
        members=[part for part in status.components if part.member_of == id],
        spectrum=spectrum_figure(bands, fleet.units),
        trial=trial,
        tried=tried,
        refusal=refusal,
        changes=forecast_changes(store, fleet, id),
        alerts=grouped(alert for alert in alerts if overlaps(alert.subject, id)),
        events=list_events(store, fleet, id),
    )
