"""What every request passes before it reaches a route: host, origin, token and size."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from axislife.services.web.access import COOKIE, Right, Tokens, WrongTokens, is_loopback
from axislife.streams.wire import MAX_BODY_BYTES

# plotly adds an empty style element, and fills it by script.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY_STYLE}; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TOO_LARGE = f"A body may have {MAX_BODY_BYTES:,} bytes at most."


class Guard:
    def __init__(self, app: ASGIApp, tokens: Tokens, refuse: Callable[[Request, int, str], Response]) -> None:
        self._app, self._tokens, self._refuse = app, tokens, refuse
        self._wrong_tokens = WrongTokens()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request, size = Request(scope), 0
        request.state.right = self._right(request)
        objection = self._objection(request)
        unknown = objection is not None and objection[0] == 401  # A page answers that with a redirection.

        async def receive_within_limit() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > MAX_BODY_BYTES:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                if _offers_token(request) and (message["status"] == 401 or unknown):
                    await asyncio.sleep(self._wrong_tokens.delay(request.client.host if request.client else ""))
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._refuse(request, *objection) if objection else self._app
        with suppress(ClientDisconnect):
            await app(scope, receive_within_limit, send_with_headers)

    def _right(self, request: Request) -> Right:
        if not self._tokens:
            return Right.WRITE
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self._tokens.right_of(token.strip())
        key = request.query_params.get("key")
        if key and request.scope["path"] == "/calendar.ics" and self._tokens.opens_calendar(key):
            return Right.READ
        return self._tokens.right_of_session(request.cookies.get(COOKIE, ""))

    def _objection(self, request: Request) -> tuple[int, str] | None:
        path, writes = request.scope["path"], request.method not in ("GET", "HEAD")
        # Without tokens, a foreign name that resolves to this machine would make its pages same-origin.
        if not self._tokens and not is_loopback(_host_name(request)):
            return 403, "Without tokens, this server answers only to localhost."
        if writes and _from_another_site(request):
            return 403, "A page of another site may not write here."
        if path not in ("/health", "/login", "/logout") and not path.startswith("/static/"):
            if not request.state.right:
                return 401, "This needs a token: send `Authorization: Bearer TOKEN`."
            if writes and request.state.right < Right.WRITE:
                return 403, "This needs the write token."
        length = request.headers.get("content-length", "")
        return (413, _TOO_LARGE) if length.isdecimal() and float(length) > MAX_BODY_BYTES else None


def _offers_token(request: Request) -> bool:
    return "authorization" in request.headers or "key" in request.query_params or request.scope["path"] == "/login"


def _host_name(request: Request) -> str:
    try:
        return urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
    except ValueError:
        return ""


def _from_another_site(request: Request) -> bool:
    """Browsers send Sec-Fetch-Site over HTTPS and on loopback, and Origin everywhere. Programs send neither."""
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("host")
