"""The fleet file's `alerts`: when an alert opens, and who is told."""

import re
from datetime import time
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from axislife.models.errors import suggestion
from axislife.models.settings import Duration, KeyProblem, Name, Settings
from axislife.models.units import DAY, HOUR

Severity = Literal["info", "warning", "critical"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""From the mildest."""


def _read_percent(given: Any) -> float:
    text = str(given).strip()
    try:
        if text.endswith("%"):
            return float(text[:-1]) / 100
    except ValueError:
        pass
    raise ValueError(f"expected a percentage such as 80 %, or none, not '{given}'")


def _read_time_of_day(given: Any) -> time:
    if not (found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(given).strip())):
        raise ValueError(f"expected a time of day such as 06:00, not '{given}'")
    return time(int(found[1]), int(found[2]))


_NONE_IS_OFF = BeforeValidator(lambda value: None if str(value).lower() == "none" else value)
_Share = Annotated[Annotated[float, Field(gt=0), BeforeValidator(_read_percent)] | None, _NONE_IS_OFF]
_Span = Annotated[Duration | None, _NONE_IS_OFF]
_Secret = Annotated[str | None, Field(repr=False, min_length=1)]
"""`${NAME}` in it stands for an environment variable, which is read only when something is sent."""


class Route(Settings):
    name: Name
    """The outbox knows a route by this, so that its address stays out of the store."""
    webhook: _Secret = None
    apprise: _Secret = None
    kafka: _Secret = None
    headers: dict[str, str] = Field(default={}, repr=False)
    topic: Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{1,249}$")] = "axis.alerts"
    sites: Annotated[tuple[str, ...], BeforeValidator(lambda v: (v,) if isinstance(v, str) else v)] = ()
    min_severity: Severity = "info"
    digest: Annotated[time, BeforeValidator(_read_time_of_day)] | None = None
    """With this, the route gets one notice a day in place of one for each alert."""

    @model_validator(mode="after")
    def _check_one_receiver(self) -> Self:
        if sum(map(bool, (self.webhook, self.apprise, self.kafka))) != 1:
            raise KeyProblem("name", "a route needs exactly one of `webhook`, `apprise` and `kafka`.")
        for key, receiver in (("headers", "webhook"), ("topic", "kafka")):
            if key in self.model_fields_set and not getattr(self, receiver):
                raise KeyProblem(key, f"only a route with `{receiver}` has this.")
        if self.webhook and not self.webhook.lower().startswith(("http://", "https://", "${")):
            raise KeyProblem("webhook", "expected an address that starts with http:// or https://, or ${NAME}.")
        if self.apprise and "://" not in self.apprise and "${" not in self.apprise:
            raise KeyProblem("apprise", "expected an address such as mailtos://…, or ${NAME}.")
        return self

    def takes(self, site: str | None, severity: Severity) -> bool:
        grave_enough = SEVERITIES.index(severity) >= SEVERITIES.index(self.min_severity)
        return grave_enough and (not self.sites or site in self.sites)


class Alerting(Settings):
    """`none` for a threshold turns its alert off."""

    life_warning: _Share = 0.8
    life_reached: _Share = 1.0
    relubrication_due: _Span = 7 * DAY
    relubrication_overdue: _Share = 1.0
    order_due: _Span = 14 * DAY
    friction_rising: _Share = 0.2
    silent: _Span = 3 * HOUR
    silent_on_change: _Span = None
    clear_after: _Span = DAY
    routes: tuple[Route, ...] = ()

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.life_warning and self.life_reached and self.life_warning >= self.life_reached:
            raise KeyProblem("life_warning", "must be lower than `life_reached`.")
        names = [route.name for route in self.routes]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise KeyProblem(("routes", index, "name"), f"'{name}' is used twice.")
        return self

    def check_sites(self, known: set[str]) -> None:
        """A misspelt site would leave its people untold, and nobody would notice."""
        for index, route in enumerate(self.routes):
            for site in set(route.sites) - known:
                raise KeyProblem(
                    ("alerts", "routes", index, "sites"), f"no machine has the site '{site}'.{suggestion(site, known)}"
                )
