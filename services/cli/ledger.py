"""The commands that fill, read and correct a store."""

from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import (
    DEFAULT_FLEET,
    DEFAULT_STORE,
    AsJson,
    AsOf,
    Files,
    FleetPath,
    MachineId,
    Start,
    StoreName,
)
from axislife.services.cli.terminal import print_json, progress_bar, say
from axislife.services.times import parse_time


def ingest(
    files: Files,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    machine: MachineId = None,
    start: Start = None,
    as_json: AsJson = False,
) -> None:
    """Add recordings to the store. What it has counted before is not counted again."""
    from datetime import UTC, datetime

    from axislife.services.cli.status_table import show_warnings
    from axislife.services.recording import ingesting
    from axislife.services.recording.files import Recordings
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.projecting import select_axes
    from axislife.streams.status.tables import read_status, refresh
    from axislife.streams.store import open_store

    plant = load_fleet(fleet)
    recordings = Recordings(files, plant, machine, parse_time(start, "--start"))
    with open_store(store) as opened:
        with progress_bar() as progress:
            receipt = ingesting.ingest(opened, plant, recordings.frames(progress))
        changed = sorted(receipt.axes)
        if changed:
            refresh(opened, select_axes(plant, changed), datetime.now(UTC))
            show_warnings(projected.axis for projected in read_status(opened, changed))
    rejected = sum(reject.count for reject in receipt.rejects)
    if rejected and not receipt.counted + receipt.repeated:
        raise InputError("The recording holds no sample that can be used.")
    if as_json:
        print_json(
            {"counted": receipt.counted, "already_counted": receipt.repeated, "rejected": rejected, "axes": changed}
        )
    else:
        of_axes = {0: "", 1: " of 1 axis"}.get(len(changed), f" of {len(changed)} axes")
        say(
            f"Counted {receipt.counted:,} new samples{of_axes} into {opened.name}; "
            f"{receipt.repeated:,} were counted before, {rejected:,} rejected."
        )


def status(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]…", help="Machines, axes or components.")] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """Life and due dates from the store, most urgent first."""
    from axislife.services.cli.status_table import show_status
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.tables import status_at
    from axislife.streams.store import open_store

    plant, moment = load_fleet(fleet), parse_time(as_of, "--as-of")
    with open_store(store, create=False) as opened:
        show_status(status_at(opened, plant, moment, ids or ()), as_json)


def forget(
    axis: Annotated[str, typer.Argument(help="Such as mill-01/X.")],
    start: Annotated[str, typer.Option("--from", metavar="TIME", help="Where the span begins.")],
    end: Annotated[str, typer.Option("--to", metavar="TIME", help="Where it ends.")],
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_json: AsJson = False,
) -> None:
    """Clear a span of an axis's history, so that it can be ingested again."""
    from datetime import UTC, datetime

    from axislife.services.wording import distance
    from axislife.streams.fleet import load_fleet
    from axislife.streams.ledger import forgetting
    from axislife.streams.status.projecting import select_axes
    from axislife.streams.status.tables import refresh
    from axislife.streams.store import open_store

    plant = load_fleet(fleet)
    located = select_axes(plant, [axis])
    if axis.count("/") != 1:
        raise InputError(f"'{axis}' is not an axis. Name one, such as {located[0][0].axis_id(located[0][1])}.")
    first, last = (located[0][0].instant(parse_time(text, name)) for text, name in ((start, "--from"), (end, "--to")))
    with open_store(store, create=False) as opened:
        gone = forgetting.forget(opened, axis, first, last)
        refresh(opened, located, datetime.now(UTC))
    if as_json:
        print_json(
            {"axis": axis, "from": gone.start, "to": gone.end, "samples": gone.samples, "travel_km": gone.travel / 1000}
        )
    else:
        say(
            f"Forgot {gone.samples:,} samples and {distance(gone.travel / 1000)} of {axis}, "
            f"from {gone.start:%Y-%m-%d %H:%M} to {gone.end:%Y-%m-%d %H:%M} UTC. "
            "The store counts in whole five minutes: ingest all of that span again."
        )


def migrate(
    store: StoreName = DEFAULT_STORE,
    reader: Annotated[
        str | None,
        typer.Option(metavar="ROLE", help="Also set up this read-only role, with AXISLIFE_READER_PASSWORD[_FILE]."),
    ] = None,
) -> None:
    """Create the store's tables, or bring them up to date. Every command does so when it needs to."""
    import os

    from axislife.services.web.credentials import READER_PASSWORD, required_secret
    from axislife.streams.store import open_store

    password = required_secret(READER_PASSWORD, os.environ, "the role's password") if reader else ""
    with open_store(store) as opened:
        say(f"{opened.name} is up to date.")
        if reader:
            from axislife.streams.store.reader import grant_reader

            grant_reader(opened, reader, password)
            say(f"The role {reader} can read the reporting views, and nothing else.")
