"""Pages and refusals as responses."""

import re
from datetime import UTC, datetime
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from axislife.services.display.templating import environment, plotly_script
from axislife.services.web.access import Right


def link(path: str, **query: Any) -> str:
    given = urlencode({name: value for name, value in query.items() if value}, safe="/")
    return f"{path}?{given}" if given else path


def subject_link(id: str) -> str:
    return link("/part", id=id) if id.count("/") == 2 else link("/", q=f"{id}/")


@cache
def map_style_ids() -> list[str]:
    """plotly adds inline styles for maps, which the policy forbids, unless the page has elements with these ids."""
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', plotly_script().read_text(encoding="utf-8"))


_jinja = environment(Path(__file__).with_name("templates"))
_jinja.globals.update(link=link, subject_link=subject_link, map_style_ids=map_style_ids)


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    path = quote(request.scope["path"])
    query = {name: value for name, value in request.query_params.items() if name != "logged"}
    text = _jinja.get_template(f"{template}.html").render(
        path=path,
        here=link(path) + (f"?{urlencode(query)}" if query else ""),
        varied=lambda **changes: f"{path}?{urlencode({k: v for k, v in (query | changes).items() if v})}",
        may_read=request.state.right >= Right.READ,
        may_write=request.state.right >= Right.WRITE,
        has_login=bool(request.app.state.backend.tokens),
        today=datetime.now(UTC).date(),
        **values,
    )
    return HTMLResponse(text, status)


def refuse(request: Request, status: int, message: str) -> Response:
    """JSON for programs, and a page for people."""
    path = request.scope["path"]
    if path.startswith("/api/") or path in ("/health", "/calendar.ics"):
        return JSONResponse({"detail": message}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else {})
    if status == 401:
        wanted = f"{quote(path)}?{request.query_params}".rstrip("?") if request.method == "GET" else ""
        return RedirectResponse(link("/login", back=wanted), 303)
    return page(request, "problem", status, title=HTTPStatus(status).phrase, message=message)
