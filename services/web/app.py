"""Puts the API, the pages and the guard together."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from starlette.exceptions import HTTPException

from axislife.models.errors import AxislifeError, Outage
from axislife.services.web import actions, api, health, pages
from axislife.services.web.backend import Backend
from axislife.services.web.guard import Guard
from axislife.services.web.rendering import refuse, static_files


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """It is made when it is first asked for, as that takes longer than all the rest of the app."""
        document = super().openapi()
        document["components"]["schemas"] = api.SCHEMAS | {"HTTPValidationError": _PROBLEM}
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}]
        return document


def create_app(backend: Backend) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = _App(
        title="axislife", version=version("axislife"), openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.state.backend = backend
    for router in api.router, health.router, pages.router, actions.router:
        app.include_router(router)
    files = static_files()

    @app.get("/static/{name}", include_in_schema=False)
    def static(name: str) -> Response:
        if name not in files:
            raise HTTPException(404, "There is no such file.")
        # Windows may have scripts registered as plain text, which a browser would then refuse.
        kind = "text/javascript" if name.endswith(".js") else None
        return FileResponse(files[name], media_type=kind, headers={"Cache-Control": "max-age=604800"})

    for kind in AxislifeError, HTTPException, RequestValidationError:
        app.add_exception_handler(kind, _answer_problem)
    app.add_middleware(Guard, tokens=backend.tokens, refuse=refuse)
    return app


_PROBLEM = {"title": "Problem", "type": "object", "properties": {"detail": {"type": "string"}}}


def _answer_problem(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refuse(request, error.status_code, error.detail)
    if isinstance(error, RequestValidationError):
        return refuse(request, 422, " ".join(f"{e['loc'][-1]}: {e['msg']}." for e in error.errors()))
    return refuse(request, 503 if isinstance(error, Outage) else 422, str(error))
