"""The commands that correct what a store holds."""

import sys
from decimal import Decimal
from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, AsJson, FleetPath, Ids, StoreName
from axislife.services.cli.terminal import console, print_json, progress_bar, say
from axislife.services.times import parse_time


def restate(
    ids: Ids = None,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="Leave what is earlier as it is.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="Leave what is later as it is.")] = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Accept the past as it is: the machine has really changed.")
    ] = False,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_json: AsJson = False,
) -> None:
    """Apply today's fleet file to the past. It is safe to interrupt, and to run beside live workers."""
    import logging
    from zoneinfo import ZoneInfo

    from axislife.services.cli.status_table import new_table
    from axislife.services.recording import correcting
    from axislife.services.wording import distance
    from axislife.streams.fleet import load_fleet
    from axislife.streams.store import open_store

    plant, span = load_fleet(fleet), (parse_time(start, "--from"), parse_time(end, "--to"))
    with open_store(store, create=False) as opened, progress_bar() as progress:
        result = correcting.restate(opened, plant, ids or (), *span, keep=keep, progress=progress)
    changed = [part for part in result.components if part.life_used_before != part.life_used_after]
    if as_json:
        print_json(result)
    elif keep:
        say("The past stays as it was counted.")
    elif changed or ids:
        table = new_table(
            "Component", "Life used before", "Life used after", numeric=("Life used before", "Life used after")
        )
        for part in result.components if ids else changed:
            table.add_row(part.id, _to_three_digits(part.life_used_before), _to_three_digits(part.life_used_after))
        console().print(table)
    else:
        say("No part's life used has changed.")
    for id in result.spared:
        logging.getLogger("axislife").info(
            f"{id}: its past keeps the values that you have accepted, and the parts that the log says were replaced. "
            "To apply today's there too, give --from."
        )
    for left in result.unreached:
        zone = ZoneInfo(plant.machine(left.axis.split("/")[0]).timezone)
        first, last = (f"{moment.astimezone(zone):%Y-%m-%d %H:%M}" for moment in (left.start, left.end))
        logging.getLogger("axislife").warning(
            f"{left.axis}: restate cannot reach {distance(left.travel_km, plant.units)} from {first} to {last}: "
            f"{left.reason}. `forget` that span and ingest it again, or accept it with `restate --keep`."
        )


def _to_three_digits(share: float | None) -> str:
    """More than a life has earned, but here it is the change that matters, also in a short history."""
    return "unknown" if share is None else f"{Decimal(f'{100 * share:.3g}'):,f} %"


def rename(
    old: Annotated[str, typer.Argument(help="A machine, an axis or a component, such as mill-01/X.")],
    new: Annotated[str, typer.Argument(help="Its new id.")],
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
) -> None:
    """Move history, log and alerts to another id."""
    from axislife.services.recording import correcting
    from axislife.streams.fleet import load_fleet
    from axislife.streams.store import open_store

    plant = load_fleet(fleet)
    with open_store(store, create=False) as opened:
        is_in_fleet = correcting.rename(opened, plant, old, new)
    reminder = "" if is_in_fleet else f" Now change its id in {fleet} too."
    say(f"The history, log and alerts of {old} are now those of {new}.{reminder}")


def forget(
    axis: Annotated[str, typer.Argument(help="Such as mill-01/X.")],
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="Where the span begins.")],
    end: Annotated[str, typer.Option("--to", metavar="TIME", help="Where it ends.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_json: AsJson = False,
) -> None:
    """Clear a span of an axis's history for good. On a terminal it asks first."""
    import logging
    from datetime import UTC, datetime

    from axislife.services.wording import distance
    from axislife.streams.fleet import load_fleet
    from axislife.streams.ledger import forgetting
    from axislife.streams.ledger.locking import read_axes
    from axislife.streams.status.projecting import select_axes
    from axislife.streams.status.tables import refresh
    from axislife.streams.status.updating import bring_up_to_date
    from axislife.streams.store import open_store

    def described(span: forgetting.Forgotten) -> str:
        return (
            f"{span.samples:,} samples and {distance(span.travel / 1000, plant.units)} of {axis}, "
            f"from {span.start:%Y-%m-%d %H:%M} to {span.end:%Y-%m-%d %H:%M} UTC"
        )

    plant = load_fleet(fleet)
    if axis.count("/") != 1:
        (machine, first_axis), *_ = select_axes(plant, [axis])
        raise InputError(f"'{axis}' is not an axis. Name one, such as {machine.axis_id(first_axis)}.")
    with open_store(store, create=False) as opened:
        with opened.reading() as connection:
            is_unclaimed = axis not in plant.subjects() and axis in read_axes(connection, [axis])
        located = [] if is_unclaimed else select_axes(plant, [axis])
        clock = located[0][0] if located else plant
        first, last = clock.instant(parse_time(start, "--from")), clock.instant(parse_time(end, "--to"))
        bring_up_to_date(opened, located)
        warning = f"This clears {described(forgetting.preview(opened, axis, first, last))}, with no way back."
        if yes or not (sys.stdin.isatty() and sys.stderr.isatty()):
            logging.getLogger("axislife").info(warning)
        else:
            typer.confirm(f"{warning} Go on?", abort=True, err=True)
        gone = forgetting.forget(opened, axis, first, last)
        refresh(opened, located, datetime.now(UTC))
    if as_json:
        print_json(
            {"axis": axis, "from": gone.start, "to": gone.end, "samples": gone.samples, "travel_km": gone.travel / 1000}
        )
    else:
        say(f"Forgot {described(gone)}. The store counts in whole five minutes: ingest all of that span again.")
