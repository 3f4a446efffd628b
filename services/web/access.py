"""Who may read and who may write."""

import hmac
import ipaddress
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Self

from axislife.models.errors import InputError
from axislife.services.web.credentials import configured_secret

COOKIE = "axislife_session"
SESSION_SECONDS = 30 * 24 * 3600
SHORTEST_TOKEN = 16


class Right(IntEnum):
    NONE = 0
    READ = 1
    WRITE = 2


@dataclass(frozen=True)
class Tokens:
    """The write token also reads. With no token at all, whoever can connect may do everything."""

    by_right: Mapping[Right, str] = field(default_factory=dict, repr=False)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> Self:
        found = {
            right: token
            for right in (Right.READ, Right.WRITE)
            if (token := _configured(f"AXISLIFE_{right.name}_TOKEN", environment))
        }
        if len(set(found.values())) < len(found):
            raise InputError("The read token and the write token are the same, so every reader could write.")
        return cls(found)

    def __bool__(self) -> bool:
        return bool(self.by_right)

    def check_address(self, host: str) -> None:
        if not self and not is_loopback(host):
            raise InputError(
                f"Listening on '{host}' would let anyone on the network read and write. "
                "Set AXISLIFE_READ_TOKEN and AXISLIFE_WRITE_TOKEN first."
            )

    def right_of(self, token: str) -> Right:
        return max((r for r, own in self.by_right.items() if _same(token, own)), default=Right.NONE)

    def session(self, right: Right) -> str:
        """A cookie's value. It does not give the token away, and ends when the token is changed."""
        end = str(int(time.time()) + SESSION_SECONDS)
        return f"{end}.{self._sign(right, f'session {end}')}"

    def right_of_session(self, cookie: str) -> Right:
        end, _, signature = cookie.partition(".")
        signed = [right for right in self.by_right if _same(signature, self._sign(right, f"session {end}"))]
        return max(signed) if signed and int(end) > time.time() else Right.NONE

    @property
    def calendar_key(self) -> str:
        """Calendar programs send no headers, so their address holds a key that opens nothing else."""
        return self._sign(min(self.by_right), "calendar") if self else ""

    def opens_calendar(self, key: str) -> bool:
        return _same(key, self.calendar_key)

    def _sign(self, right: Right, text: str) -> str:
        return hmac.new(self.by_right[right].encode(), text.encode(), "sha256").hexdigest()


class WrongTokens:
    """Slows down a client that keeps sending wrong tokens.

    Only its wrong attempts wait, one after the other: behind a proxy, all gateways share one address.
    """

    FREE, PAUSE, LONGEST, FORGET_AFTER, MOST_CLIENTS = 5, 1.0, 10.0, 600.0, 10_000

    def __init__(self) -> None:
        self._clients: dict[str, tuple[int, float]] = {}

    def delay(self, client: str) -> float:
        """Notes one more, and gives the seconds to hold its answer back."""
        now = time.monotonic()
        count, answered = self._clients.pop(client, (0, now))
        count = 1 if now - answered > self.FORGET_AFTER else count + 1
        if count == self.FREE + 1:
            logging.getLogger("axislife").warning(f"{client} keeps sending wrong tokens, and is being slowed down.")
        delay = 0.0 if count <= self.FREE else min(max(answered - now, 0.0) + self.PAUSE, self.LONGEST)
        self._clients[client] = count, now + delay
        if len(self._clients) > self.MOST_CLIENTS:
            del self._clients[next(iter(self._clients))]
        return delay


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _same(given: str, own: str) -> bool:
    return hmac.compare_digest(given.encode(), own.encode())


def _configured(name: str, environment: Mapping[str, str]) -> str | None:
    token = configured_secret(name, environment)
    if token is None:
        return None
    if len(token) < SHORTEST_TOKEN or not (token.isascii() and token.isprintable()):
        raise InputError(f"{name}: a token is {SHORTEST_TOKEN} or more printable ASCII characters.")
    return token
