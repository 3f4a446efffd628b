"""The views."""

from fastapi import APIRouter

from axislife.services.web.pages import alerts, fleet, machine, part, reports, round

router = APIRouter(include_in_schema=False)
for view in fleet, machine, part, round, alerts, reports:
    router.include_router(view.router)
