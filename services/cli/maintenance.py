"""The commands for the maintenance log and for alerts."""

import logging
from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, cast

import typer

from axislife.models.errors import InputError, Outage
from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, AsJson, AsOf, FleetPath, StoreName
from axislife.services.cli.terminal import console, print_json, say
from axislife.services.times import parse_time

if TYPE_CHECKING:
    from datetime import datetime

    from axislife.models.maintenance import Action, Event
    from axislife.services.maintenance.alerts import Alert
    from axislife.streams.fleet import Fleet

_STYLES = {"critical": "bold red", "warning": "yellow", "info": ""}

By = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who did it.")]


class LogAction(StrEnum):
    RELUBRICATE = "relubricate"
    REPLACE = "replace"
    INSPECT = "inspect"
    FAIL = "fail"
    SKIP = "skip"
    LIST = "list"
    WITHDRAW = "withdraw"


def log(
    action: Annotated[LogAction, typer.Argument(help="What was done; or list, or withdraw an entry.")],
    id: Annotated[
        str | None, typer.Argument(help="A machine, an axis or a component. To withdraw, the entry's number.")
    ] = None,
    at: Annotated[str | None, typer.Option("--at", metavar="TIME", help="When, if not just now.")] = None,
    by: By = None,
    note: Annotated[str | None, typer.Option("--note", metavar="TEXT", help="A remark.")] = None,
    part: Annotated[
        str | None, typer.Option("--part", metavar="NAME", help="The part put in, if it is another one.")
    ] = None,
    failed: Annotated[bool, typer.Option("--failed", help="The part was replaced because it had failed.")] = False,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_json: AsJson = False,
) -> None:
    """Record maintenance or a failure, list the log, or withdraw a mistaken entry.

    `skip` records a task that could not be done, which stays due. `inspect` ends a `shock` warning.
    """
    from axislife.services.maintenance import log as maintenance
    from axislife.services.maintenance.cautions import read_cautions
    from axislife.streams.fleet import load_fleet
    from axislife.streams.store import open_store

    recording = action not in (LogAction.LIST, LogAction.WITHDRAW)
    if not recording and any((at, by, note, part, failed)):
        raise InputError(f"`log {action}` takes none of --at, --by, --note, --part and --failed.")
    if action is LogAction.WITHDRAW and not (id and id.isdecimal() and len(id) < 20):
        raise InputError("Give the number of the entry to withdraw. `axislife log list` shows them.")
    if recording and not id:
        raise InputError(f"Name a machine, an axis or a component: `axislife log {action} mill-01/X/guide`.")
    plant, moment, subject = load_fleet(fleet), parse_time(at, "--at"), id or ""
    if recording:
        plant.check_subject(subject)  # Before a store is made for nothing.
    with open_store(store, create=recording) as opened:
        if action is LogAction.LIST:
            _show_events(maintenance.list_events(opened, plant, id), plant, as_json)
            return
        if recording:
            done = cast("Action", action.value)
            event = maintenance.log_event(
                opened, plant, done, subject, at=moment, by=by, note=note, part=part, failed=failed
            )
            for caution in read_cautions(opened, plant, event):
                logging.getLogger("axislife").warning(f"{caution} To correct it: `axislife log withdraw {event.id}`.")
        else:
            event = maintenance.withdraw(opened, plant, int(subject))
    if as_json:
        print_json(event)
        return
    say(
        f"{'Logged' if recording else 'Withdrew'} entry {event.id} in {opened.name}: {_action(event)} "
        f"{event.subject}{f' with {event.part}' if event.part else ''}, {_time(event.at, event.subject, plant)}."
    )
    if recording and event.part and (part_put_in := plant.catalogue.identify(event.part)).is_label:
        say(part_put_in.note, "yellow")


def _action(event: "Event") -> str:
    return "replace (failed)" if event.action == "replace" and event.failed else event.action


def _time(moment: "datetime", subject: str, plant: "Fleet") -> str:
    """On the clock of the subject's machine."""
    from axislife.services.display.places import Places

    return Places(plant).moment(moment, subject)


class Grouping(StrEnum):
    KIND = "kind"
    MAKER = "maker"
    SITE = "site"


def failures(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID…]", help="Only these machines or axes.")] = None,
    by: Annotated[Grouping, typer.Option("--by", help="How to group the parts.")] = Grouping.KIND,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """How the fleet's parts last against their rating, from the failures in the log."""
    from axislife.services.maintenance.failures import field_lives
    from axislife.streams.fleet import load_fleet
    from axislife.streams.store import open_store

    plant, moment = load_fleet(fleet), parse_time(as_of, "--as-of")
    with open_store(store, create=False) as opened:
        found = field_lives(opened, plant, moment and plant.instant(moment), by.value, ids or ())
    if as_json:
        print_json(found)
        return
    rows = [("", life.group, str(life.parts), str(life.failures), life.verdict) for life in found]
    _show_rows((by.capitalize(), "Parts", "Failed", "Life"), rows, "No part has a rated life to compare with yet.")
    if undated := sum(life.undated for life in found):
        say(f"Parts without `installed`: {undated}. If they are older than their record, they last longer than this.")
    if left_out := sum(life.left_out for life in found):
        say(f"Failures left out, as they are of wear parts or their life used is not known: {left_out}.")
    if any(life.life_factor for life in found):
        say("No forecast changes unless you give the components a `life_factor`.", "dim")


def alerts(
    everything: Annotated[bool, typer.Option("--all", help="List resolved alerts too.")] = False,
    seen: Annotated[
        list[int] | None,
        typer.Option("--ack", "--acknowledge", metavar="ID", help="Acknowledge this alert. May be repeated."),
    ] = None,
    by: By = None,
    deliver: Annotated[
        bool, typer.Option("--deliver", help="Send what is waiting, as `serve` does. For a scheduled job.")
    ] = False,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """Bring the alerts up to date, and list them, the gravest first."""
    from datetime import UTC, datetime

    from axislife.services.maintenance.alerts import acknowledge, alerts_at, deliver_due, list_alerts, review_alerts
    from axislife.streams.fleet import load_fleet
    from axislife.streams.store import open_store

    if as_of and (seen or deliver or everything):
        raise InputError("--as-of works alerts out and stores none, so it cannot go with --ack, --deliver or --all.")
    if by and not seen:
        raise InputError("--by says who acknowledges. Name the alert with --ack.")
    plant, moment = load_fleet(fleet), parse_time(as_of, "--as-of")
    if deliver and not plant.alerts.routes:
        raise InputError(f"{fleet} has no `routes` under `alerts`, so there is nowhere to deliver to.")
    with open_store(store, create=False) as opened:
        if moment:
            _show_alerts(alerts_at(opened, plant, plant.instant(moment)), plant, as_json)
            return
        review_alerts(opened, plant, datetime.now(UTC))
        for alert_id in seen or ():
            acknowledge(opened, alert_id, by)
        _show_alerts(list_alerts(opened, include_resolved=everything), plant, as_json)
        deliveries = deliver_due(opened, plant, datetime.now(UTC)) if deliver else []
    for delivery in deliveries:
        console(stderr=True).print(f"Route {delivery.route}: {delivery.sent} sent, {delivery.waiting} waiting.")
    if failed := [f"{delivery.route}: {delivery.error}" for delivery in deliveries if delivery.error]:
        raise Outage(f"Not all was delivered ({'; '.join(failed)}).")


def _show_events(events: Sequence["Event"], plant: "Fleet", as_json: bool) -> None:
    if as_json:
        print_json(events)
        return
    rows = [
        (
            "dim" if event.withdrawn_at else "",
            event.id,
            _time(event.at, event.subject, plant),
            f"{_action(event)} (withdrawn)" if event.withdrawn_at else _action(event),
            *(event.subject, event.part, event.by, event.note),
        )
        for event in events
    ]
    _show_rows(("Entry", "Time", "Action", "Subject", "Part", "By", "Note"), rows, "The log is empty.")


def _show_alerts(found: Sequence["Alert"], plant: "Fleet", as_json: bool) -> None:
    if as_json:
        print_json(found)
        return
    rows = [
        (
            "dim" if alert.resolved_at else _STYLES[alert.severity],
            alert.id,
            alert.severity,
            "clearing" if alert.clear_since and not alert.resolved_at else alert.state,
            *(_time(alert.opened_at, alert.subject, plant).split()[0], alert.subject, f"{alert.code}: {alert.message}"),
        )
        for alert in found
    ]
    _show_rows(("Id", "Severity", "State", "Opened", "Subject", "Alert"), rows, "There are no alerts.")


def _show_rows(columns: Sequence[str], rows: Sequence[Sequence[object]], if_none: str) -> None:
    """Each row starts with its style. A note must not be able to steer the terminal."""
    from rich.text import Text

    from axislife.services.cli.status_table import new_table

    table = new_table(*columns)
    for style, *cells in rows:
        texts = ("".join(c if c.isprintable() else " " for c in str(cell or "")) for cell in cells)
        table.add_row(*map(Text, texts), style=str(style))
    console().print(table if rows else if_none)
