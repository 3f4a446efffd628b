"""What moved a part's dates, told from the history of its forecasts."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Literal

from msgspec import Struct

from axislife.models.maintenance import Event
from axislife.services.maintenance.log import list_events
from axislife.services.wording import percent
from axislife.streams.fleet import Fleet
from axislife.streams.status.forecasts import PastForecast, Work, has_moved, read_forecasts
from axislife.streams.store import Store

NOTABLE = 0.025
"""The least change of travel or load that is named."""


class Cause(Struct, frozen=True):
    code: Literal["event", "restatement", "settings", "travel", "load", "basis", "prior", "use"]
    message: str


class ForecastChange(Struct, frozen=True):
    at: datetime
    work: Work
    before: date | None
    after: date | None
    causes: list[Cause]


def forecast_changes(store: Store, fleet: Fleet, id: str) -> list[ForecastChange]:
    """The newest first."""
    events = list_events(store, fleet, id)
    with store.reading() as connection:
        histories = read_forecasts(connection, id)
    changes = [
        ForecastChange(now.as_of, work, then.due, now.due, causes(work, then, now, events))
        for work, history in histories.items()
        for then, now in pairwise(history)
        if has_moved(then, now)
    ]
    return sorted(changes, key=lambda change: (change.at, change.work == "replace"), reverse=True)


def causes(work: Work, then: PastForecast, now: PastForecast, events: Sequence[Event]) -> list[Cause]:
    """A new start explains all that follows, and new settings explain a new load."""
    if then.since != now.since and (logged := _logged(work, then, now, events)):
        return [logged]
    if work == "replace" and (failure := _failure(then, now, events)):
        return [failure]
    found = []
    if then.restated != now.restated:
        found.append(Cause("restatement", "The past was restated with the present fleet file."))
    elif then.settings != now.settings:
        found.append(Cause("settings", "The fleet file was edited."))
    found += _other_use(then, now, same_settings=not found)
    return found or [Cause("use", "Its use since then was not as forecast, or readings came late.")]


def _logged(work: Work, then: PastForecast, now: PastForecast, events: Sequence[Event]) -> Cause | None:
    for event in events:
        if event.action in (work, "replace"):
            deed = "replacement" if event.action == "replace" else "greasing"
            if event.at == then.since and event.withdrawn_at and event.withdrawn_at <= now.as_of:
                return Cause("event", f"A {deed} was withdrawn from the log.")
            if event.at == now.since and not (then.since and then.since > event.at):
                return Cause("event", f"A {deed} was logged{f' by {event.by}' if event.by else ''}.")
    return None


def _failure(then: PastForecast, now: PastForecast, events: Sequence[Event]) -> Cause | None:
    for event in events:
        if event.action == "fail" and event.at >= (now.since or event.at):
            if event.withdrawn_at and then.as_of < event.withdrawn_at <= now.as_of:
                return Cause("event", "A failure was withdrawn from the log.")
            if then.as_of < (event.logged_at or event.at) <= now.as_of:
                return Cause("event", "A failure was logged.")
    return None


def _other_use(then: PastForecast, now: PastForecast, same_settings: bool) -> Iterator[Cause]:
    if then.basis == "planned" and now.basis == "observed":
        yield Cause("basis", "Observed use took the place of the planned hours.")
    if not then.km_per_day or not now.km_per_day:
        if then.km_per_day != now.km_per_day:
            yield Cause("travel", "The axis has begun to move." if now.km_per_day else "It has no recent travel.")
    elif abs(rise := now.km_per_day / then.km_per_day - 1) >= NOTABLE:
        yield Cause("travel", f"{_more(rise).capitalize()} travel: {percent(abs(rise))} {_more(rise)} a day.")
    if then.prior_km and now.prior_km and abs(rise := now.prior_km / then.prior_km - 1) >= NOTABLE:
        yield Cause("prior", f"The travel before the first reading is now taken as {percent(abs(rise))} {_more(rise)}.")
    if then.life_per_km and now.life_per_km and abs(rise := now.life_per_km / then.life_per_km - 1) >= NOTABLE:
        effect = f"same travel uses {percent(abs(rise))} {_more(rise)} life."
        yield Cause("load", f"{_more(rise).capitalize()} load: the {effect}" if same_settings else f"The {effect}")


def _more(rise: float) -> str:
    return "more" if rise > 0 else "less"
