"""What the pages' forms do. Each answers with a redirect, so that a reload repeats nothing."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, cast
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import QueryParams

from axislife.models.errors import InputError, Outage
from axislife.models.maintenance import Action
from axislife.services.maintenance.alerts import acknowledge_all
from axislife.services.maintenance.log import withdraw
from axislife.services.web.access import COOKIE, SESSION_SECONDS
from axislife.services.web.backend import Body, Served
from axislife.services.web.entries import NewEvent, log_once
from axislife.services.web.rendering import page

router = APIRouter(include_in_schema=False)


def _fields(body: Body) -> QueryParams:
    return QueryParams(parse_qsl(body.decode(errors="replace")))


Form = Annotated[QueryParams, Depends(_fields)]


def _target(form: Mapping[str, str]) -> str:
    """Only ever a page of this server."""
    target = form.get("back", "")
    return target if re.fullmatch(r"/[a-z]*(\?[!-~]*)?", target) else "/"


def _back(form: Mapping[str, str], query: str = "") -> RedirectResponse:
    target = _target(form)
    return RedirectResponse(f"{target}{'&' if '?' in target else '?'}{query}" if query else target, 303)


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,18}", text)]


@router.post("/log")
def log(request: Request, backend: Served, form: Form) -> Response:
    """For a browser without scripts. With them, entries.js sends the same fields to the API."""
    action = cast(Action, form.get("action", ""))  # The log checks it.
    part, failed = (form.get("part"), "failed" in form) if action == "replace" else (None, False)
    ids = []
    for subject in form.getlist("subject") or [""]:
        new = NewEvent(action, subject, form.get("at"), form.get("by"), form.get("note"), part, failed)
        try:
            if action in ("replace", "fail") and subject.count("/") != 2:
                raise InputError("Choose the part that was replaced or has failed.")
            ids.append(log_once(backend.store, backend.fleet, new).id)
        except (InputError, Outage) as problem:
            status, typed = 503 if isinstance(problem, Outage) else 422, dict(form)
            return page(request, "refused", status, message=problem, subject=subject, typed=typed, here=_target(form))
    return _back(form, f"logged={','.join(map(str, ids))}")


@router.post("/undo/{ids}")
def undo(backend: Served, ids: str, form: Form) -> Response:
    for id in _numbers(ids):
        with suppress(InputError):  # A second tap finds it withdrawn already.
            withdraw(backend.store, backend.fleet, id)
    return _back(form)


@router.post("/acknowledge")
@router.post("/acknowledge/{id}")
def acknowledge_alerts(backend: Served, form: Form, id: int | None = None) -> Response:
    """By their ids, so that an alert that has opened since the page was shown stays open."""
    acknowledge_all(backend.store, _numbers(form.get("ids", "")) if id is None else [id], form.get("by", "")[:200])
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
