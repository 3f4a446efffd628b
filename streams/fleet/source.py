"""The fleet file's `source`: where a machine's live readings come from."""

import os
import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from axislife.models.errors import InputError, suggestion
from axislife.models.settings import Duration, KeyProblem, Settings
from axislife.streams.feed import Feed

SPARKPLUG = "spBv1.0"
"""The first level of every Sparkplug B topic."""
_FILTER = re.compile(r"(?:(?:[^/+#]*|\+)/)*(?:[^/+#]*|\+|#)")
_SCHEMES = {"mtconnect": ("http", "https"), "mqtt": ("mqtt", "mqtts"), "opcua": ("opc.tcp",)}
_OWN_KEYS = {
    "mtconnect": {"device", "interval", "ca_file"},
    "mqtt": {"topic", "topics", "rebirth", "ca_file", "certificate", "private_key"},
    "opcua": {"nodes", "interval", "security", "certificate", "private_key", "server_certificate"},
}


class Source(Settings):
    mtconnect: str | None = None
    mqtt: str | None = None
    opcua: str | None = None
    credentials: Annotated[str, Field(pattern=r"^\w+$")] | None = None
    """NAME, for the environment variables NAME_USER and NAME_PASSWORD."""
    interval: Duration | None = None
    device: str | None = None
    topic: str | None = None
    topics: dict[str, str] = Field(default={})
    rebirth: bool = True
    """Whether a Sparkplug edge node may be asked to send its births again."""
    nodes: dict[str, str] = Field(default={})
    security: Literal["none", "sign", "sign_and_encrypt"] = "none"
    ca_file: str | None = None
    certificate: str | None = None
    private_key: str | None = None
    server_certificate: str | None = None

    @property
    def protocol(self) -> str:
        return next(name for name in _SCHEMES if getattr(self, name))

    @property
    def address(self) -> str:
        return str(getattr(self, self.protocol))

    @property
    def is_sparkplug(self) -> bool:
        return (self.topic or "").startswith(f"{SPARKPLUG}/")

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if sum(bool(getattr(self, name)) for name in _SCHEMES) != 1:
            raise KeyProblem((), "give exactly one of `mtconnect`, `mqtt` and `opcua`, with its address.")
        protocol, url = self.protocol, urlsplit(self.address)
        if url.scheme not in _SCHEMES[protocol] or not url.hostname or url.port == 0:
            raise KeyProblem(protocol, f"expected an address such as {_SCHEMES[protocol][0]}://host:port.")
        if url.username or url.password:
            raise KeyProblem(protocol, "keep user and password out of this file: use `credentials`.")
        for key in sorted(self.model_fields_set - _OWN_KEYS[protocol] - {protocol, "credentials"}):
            raise KeyProblem(key, f"{protocol} has no such key.")
        if self.mqtt and bool(self.topic) == bool(self.topics):
            raise KeyProblem("topic", "give either a `topic` of whole messages, or `topics` with one for each signal.")
        for topic in [self.topic] if self.topic else self.topics.values():
            if not topic or not _FILTER.fullmatch(topic):
                key = "topic" if self.topic else "topics"
                raise KeyProblem(key, f"'{topic}' is no topic: `+` stands for a whole level, and `#` for the last.")
        for key in ("certificate", "private_key", "server_certificate") if self.security != "none" else ():
            if not getattr(self, key):
                raise KeyProblem(key, f"missing. `security: {self.security}` needs it.")
        return self

    def check_against(self, feed: Feed) -> None:
        if not self.mqtt and not feed.on_change:
            raise KeyProblem("sampling", f"{self.protocol} reports changes only, so this must be on_change.")
        known = [*feed.signals, *(name for name, _ in feed.elements.values())]
        for key, places in ("topics", self.topics), ("nodes", self.nodes):
            for name in sorted(places.keys() - set(known)):
                raise KeyProblem(("source", key, name), f"no axis has this signal.{suggestion(name, known)}")
        for signal in feed.signals if self.topics else ():
            if self.topics.keys().isdisjoint((signal, name := feed.elements.get(signal, (signal,))[0])):
                raise KeyProblem(("source", "topics"), f"the signal '{name}' has no topic.")

    def login(self) -> tuple[str, str] | None:
        if not self.credentials:
            return None
        names = f"{self.credentials}_USER", f"{self.credentials}_PASSWORD"
        if not all(name in os.environ for name in names):
            raise InputError(f"The environment variables {names[0]} and {names[1]} must be set.")
        return os.environ[names[0]], os.environ[names[1]]
