"""Results go to standard output, and all else to standard error. Users' text is never read as markup."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from rich.console import Console
from rich.text import Text

_STYLES = {logging.WARNING: ("Warning: ", "yellow"), logging.ERROR: ("Error: ", "bold red")}
_WIDTH_WHEN_PIPED = 200


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if stream.isatty():
        return _terminal(stderr)
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=_WIDTH_WHEN_PIPED)


def say(text: str = "", style: str = "") -> None:
    console().print(Text(text, style), soft_wrap=not sys.stdout.isatty())


def print_json(value: Any) -> None:
    import msgspec

    sys.stdout.flush()
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(value), indent=2) + b"\n")
    sys.stdout.buffer.flush()


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label, style = _STYLES.get(min(record.levelno, logging.ERROR), ("", ""))
        lines = (
            "".join(c if c.isprintable() else repr(c)[1:-1] for c in line) for line in self.format(record).split("\n")
        )
        # A plain notice may hold a path or an address, which must stay in one piece to be copied.
        whole = not (label and sys.stderr.isatty())
        console(stderr=True).print(Text.assemble((label, style), "\n".join(lines)), soft_wrap=whole)


def show_log() -> None:
    log = logging.getLogger("axislife")
    log.handlers[:], log.propagate = [_Handler()], False
    log.setLevel(logging.INFO)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int | None], None]]:
    """Takes a label, the amount done and the total. It shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda label, done, total: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda label, done, total: bar.update(task, description=label, completed=done, total=total)


@cache
def _terminal(stderr: bool) -> Console:
    """One for each stream, so that a message can appear above a running progress bar."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
