"""The command line's entry point: the list of commands, and the exit status."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from axislife.models.errors import AxislifeError, InputError
from axislife.services.cli import (
    analyze,
    connect,
    corrections,
    demo,
    engineering,
    grafana,
    init,
    kafka,
    learn,
    ledger,
    maintenance,
    reference,
    report,
    serve,
    simulate,
)
from axislife.services.cli.terminal import say, show_log

FAILED, UNUSABLE_INPUT = 1, 2

COMMANDS: list[Callable[..., None]] = [
    *(demo.demo, init.init, reference.check, analyze.analyze),
    *(ledger.ingest, ledger.status, maintenance.log, maintenance.failures, maintenance.alerts, report.report),
    *(ledger.rejects, corrections.restate, corrections.rename, corrections.forget),
    *(learn.learn, engineering.explain, engineering.what_if, engineering.size, reference.parts),
    *(serve.serve, connect.connect),
    *(kafka.worker, kafka.publish, kafka.dead_letters, simulate.simulate, ledger.migrate),
]

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 120},
)
for command in COMMANDS:
    app.command(short_help=(command.__doc__ or "").split(".")[0] + ".")(command)
app.add_typer(grafana.group, name="grafana")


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
    # Our matrices are tiny, and the threads that BLAS would start for them only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A console or pipe in a legacy code page must not end a run over a character such as "·".
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    # Start-up makes a million objects that stay. Searching them for cycles again and again costs a third of it.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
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
