"""Pages and refusals as responses."""

import re
import zlib
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from axislife.services.display.places import Places
from axislife.services.display.templating import STATIC, environment, plotly_script
from axislife.services.maintenance.cautions import cautions
from axislife.services.web.access import Right


def link(path: str, **query: Any) -> str:
    given = urlencode({name: value for name, value in query.items() if value}, safe="/")
    return f"{path}?{given}" if given else path


def full_link(request: Request, path: str, **query: Any) -> str:
    """By the address under which this request reached the server."""
    return str(request.base_url).rstrip("/") + link(path, **query)


def subject_link(id: str) -> str:
    return link("/part", id=id) if id.count("/") == 2 else link("/machine", id=id.partition("/")[0])


@cache
def static_files() -> dict[str, Path]:
    return {file.name: file for file in (*STATIC.iterdir(), plotly_script())}


@cache
def static(name: str) -> str:
    """The address changes with the content, so that no browser pairs an old script with a new page."""
    return link(f"/static/{name}", v=f"{zlib.crc32(static_files()[name].read_bytes()):x}")


@cache
def map_style_ids() -> list[str]:
    """plotly adds inline styles for maps, which the policy forbids, unless the page has elements with these ids."""
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', plotly_script().read_text(encoding="utf-8"))


_jinja = environment(Path(__file__).with_name("templates"))
_jinja.globals.update(
    link=link, static=static, subject_link=subject_link, map_style_ids=map_style_ids, cautions=cautions
)


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    path = quote(request.scope["path"])
    query = {name: value for name, value in request.query_params.items() if name != "logged"}
    backend, logged = request.app.state.backend, request.query_params.get("logged", "")
    common = {
        "path": path,
        "here": link(path) + (f"?{urlencode(query)}" if query else ""),
        "varied": lambda **changes: link(path) + f"?{urlencode({k: v for k, v in (query | changes).items() if v})}",
        "may_read": request.state.right >= Right.READ,
        "may_write": request.state.right >= Right.WRITE,
        "has_login": bool(backend.tokens),
        "places": Places(backend.fleet),
        "receipt": logged if re.fullmatch(r"[0-9]+(,[0-9]+)*", logged) else None,
    }
    text = _jinja.get_template(f"{template}.html").render(common | values)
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
