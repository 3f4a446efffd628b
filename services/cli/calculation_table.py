"""Sections of rows on a terminal."""

from collections.abc import Iterable

from rich.table import Table
from rich.text import Text

from axislife.services.cli.terminal import console, say
from axislife.services.engineering.calculation.rows import Section

_ORIGIN_STYLES = {"default": "yellow", "telemetry": "cyan"}


def show_sections(sections: Iterable[Section]) -> None:
    for section in sections:
        say()
        say(section.title, "bold")
        table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
        for _ in range(5):
            table.add_column(overflow="fold")
        for row in section.rows:
            origin = Text(row.origin, _ORIGIN_STYLES.get(row.origin, "dim"))
            table.add_row(Text(row.symbol), Text(row.label), Text(row.value), origin, Text(row.formula, "dim"))
        if section.rows:
            console().print(table)
        if section.note:
            say(f"  {section.note}")
