"""The command line's entry point: the list of commands, and the exit status."""

import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from axislife.models.errors import AxislifeError, InputError
from axislife.services.cli import analyze, demo, engineering, ledger, maintenance, reference
from axislife.services.cli.terminal import say, show_log

FAILED, UNUSABLE_INPUT = 1, 2

COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Getting started": [demo.demo, analyze.analyze],
    "Keeping a history": [ledger.ingest, ledger.status, ledger.forget],
    "Maintenance": [maintenance.log, maintenance.alerts],
    "Engineering": [reference.check, reference.parts, engineering.explain, engineering.size],
    "Running a plant": [ledger.migrate],
}

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for panel, commands in COMMANDS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"axislife {version('axislife')}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Remaining rated life and relubrication dates of guides, bushings and ball screws, from real telemetry."""


def run() -> None:
    # A console or pipe in a legacy code page must not end a run over a character such as "·".
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    show_log()
    log = logging.getLogger("axislife")
    try:
        app(prog_name="axislife")
    except (AxislifeError, OSError) as error:
        log.error(str(error))
        sys.exit(UNUSABLE_INPUT if isinstance(error, InputError) else FAILED)
    except Exception as error:
        if os.environ.get("AXISLIFE_DEBUG"):
            raise
        log.error(f"axislife failed by a fault of its own ({error!r:.300}). AXISLIFE_DEBUG=1 shows where.")
        sys.exit(FAILED)
