"""The commands that fill and read a store."""

import logging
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
    Ids,
    MachineId,
    Start,
    StoreName,
)
from axislife.services.cli.terminal import console, print_json, progress_bar, say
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
    if rejected and not receipt.counted + receipt.repeated + receipt.too_late:
        raise InputError("The recording holds no sample that can be used.")
    if as_json:
        print_json(
            {
                "counted": receipt.counted,
                "already_counted": receipt.repeated,
                "too_late": receipt.too_late,
                "rejected": rejected,
                "axes": changed,
            }
        )
    else:
        of_axes = {0: "", 1: " of 1 axis"}.get(len(changed), f" of {len(changed)} axes")
        say(
            f"Counted {receipt.counted:,} new samples{of_axes} into {opened.name}; "
            f"{receipt.repeated:,} were counted before, {rejected:,} rejected."
            + (f" {receipt.too_late:,} came too late to be counted." if receipt.too_late else "")
        )


def status(
    ids: Ids = None,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    as_of: AsOf = None,
    as_json: AsJson = False,
) -> None:
    """Life and due dates from the store, most urgent first."""
    from axislife.services.cli.status_table import show_status
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.present import status_at
    from axislife.streams.status.unclaimed import unclaimed_history
    from axislife.streams.store import open_store

    plant, moment = load_fleet(fleet), parse_time(as_of, "--as-of")
    with open_store(store, create=False) as opened:
        show_status(status_at(opened, plant, moment, ids or ()), as_json, units=plant.units)
        for note in unclaimed_history(opened, plant):
            logging.getLogger("axislife").warning(note)


def rejects(
    ids: Ids = None, fleet: FleetPath = DEFAULT_FLEET, store: StoreName = DEFAULT_STORE, as_json: AsJson = False
) -> None:
    """The readings that were set aside, and why."""
    from axislife.services.cli.status_table import new_table
    from axislife.streams.fleet import load_fleet
    from axislife.streams.status.projecting import rejects_of, select_axes
    from axislife.streams.store import open_store

    axes = select_axes(load_fleet(fleet), ids or ())
    with open_store(store, create=False) as opened:
        found = rejects_of(opened, axes)
    if as_json:
        print_json(found)
    elif found:
        table = new_table("Machine", "Signal", "Count", "Reason", "First at", "It read", numeric=("Count",))
        for kind in found:
            text = ascii(kind.text[:60])[1:-1] if not kind.text.isprintable() else kind.text[:60]
            table.add_row(kind.machine, kind.signal or "whole rows", f"{kind.count:,}", kind.reason, kind.place, text)
        console().print(table)
    else:
        say("Nothing was rejected.")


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
