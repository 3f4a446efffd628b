"""What the pages' forms do. Each answers with a redirect, so that a reload repeats nothing."""

import re
from contextlib import suppress
from typing import Annotated, cast
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse

from axislife.models.errors import InputError
from axislife.models.maintenance import Action
from axislife.services.maintenance.alerts import acknowledge
from axislife.services.maintenance.log import withdraw
from axislife.services.times import parse_time
from axislife.services.web.access import COOKIE, SESSION_SECONDS
from axislife.services.web.backend import Body, Served
from axislife.services.web.rendering import page

router = APIRouter(include_in_schema=False)


def _fields(body: Body) -> dict[str, str]:
    return dict(parse_qsl(body.decode(errors="replace")))


Form = Annotated[dict[str, str], Depends(_fields)]


def _back(form: dict[str, str], query: str = "") -> RedirectResponse:
    """Only ever to a page of this server."""
    target = form.get("back", "")
    target = target if re.fullmatch(r"/[a-z]*(\?[!-~]*)?", target) else "/"
    return RedirectResponse(f"{target}{'&' if '?' in target else '?'}{query}" if query else target, 303)


@router.post("/log")
def log(backend: Served, form: Form) -> Response:
    action = cast(Action, form.get("action", ""))  # The log checks it.
    details = {name: form.get(name) for name in ("by", "note", "part")}
    event = backend.log_once(action, form.get("subject", ""), parse_time(form.get("at"), "When"), **details)
    return _back(form, f"logged={event.id}")


@router.post("/undo/{id}")
def undo(backend: Served, id: int, form: Form) -> Response:
    with suppress(InputError):  # A second tap finds it withdrawn already.
        withdraw(backend.store, backend.fleet, id)
    return _back(form)


@router.post("/acknowledge/{id}")
def acknowledge_alert(backend: Served, id: int, form: Form) -> Response:
    acknowledge(backend.store, id, form.get("by", "")[:200])
    return _back(form)


@router.get("/login")
def login_view(request: Request, backend: Served, back: str = "/") -> Response:
    return page(request, "login", back=back, failed=False) if backend.tokens else _back({})


@router.post("/login")
def login(request: Request, backend: Served, form: Form) -> Response:
    right = backend.tokens.right_of(form.get("token", "").strip())
    if not right:
        return page(request, "login", 401, back=form.get("back", "/"), failed=True)
    response, secure = _back(form), request.scope["scheme"] == "https"
    session = backend.tokens.session(right)
    response.set_cookie(COOKIE, session, SESSION_SECONDS, httponly=True, samesite="lax", secure=secure)
    return response


@router.post("/logout")
def logout() -> Response:
    response = RedirectResponse("/login", 303)
    response.delete_cookie(COOKIE)
    return response
