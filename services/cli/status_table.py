"""The fleet's status on a terminal."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable

from rich import box
from rich.table import Table
from rich.text import Text

from axislife.models.findings import figure, timespan
from axislife.models.status import RATED_LIFE_NOTE, AxisStatus, ComponentStatus, FleetStatus
from axislife.models.units import Units
from axislife.services import wording
from axislife.services.cli.terminal import console, print_json, say

STYLES = {"overdue": "bold red", "due_soon": "yellow", "check": "magenta", "ok": "", "unknown": "dim"}
MARKS = {"overdue": "!!", "due_soon": "!", "check": "?", "ok": "", "unknown": ""}
SUMMARY = {"overdue": "overdue", "due_soon": "due soon", "check": "to check", "ok": "in order", "unknown": "unknown"}
MAX_WARNINGS_SHOWN = 30
_WIDE = 130
_MOST_STYLED_ROWS = 300


def show_status(status: FleetStatus, as_json: bool, *, loads: bool = False, units: Units = "metric") -> None:
    """With `loads`, the engineer's figures behind each life are shown too."""
    if as_json:
        print_json(status)
        return
    show_warnings(status.axes, status.components)
    _print(_axes(status))
    if loads:
        _print(_loads(status))
    _print(_parts(status, console().width >= _WIDE))
    counts = Counter(part.attention for part in status.components if not part.member_of)
    summary = ", ".join(f"{counts[state]} {words}" for state, words in SUMMARY.items() if counts[state])  # type: ignore[index]
    say(f"As of {status.as_of:%Y-%m-%d %H:%M} UTC: {summary}.", "bold")
    bases = {part.end_of_life.basis for part in status.components}
    if "planned" in bases:
        say("With under a week of history, dates assume the machine runs like this for its hours_per_day.", "dim")
    say(RATED_LIFE_NOTE, "dim")


def _print(table: Table) -> None:
    """rich takes about a millisecond to lay out a row, so a long table is printed plain."""
    if table.row_count <= _MOST_STYLED_ROWS:
        console().print(table)
        return
    columns = []
    for column in table.columns:
        cells = [str(cell) for cell in (column.header, *column.cells)]
        pad, width = str.rjust if column.justify == "right" else str.ljust, max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    print(*("  ".join(row).rstrip() for row in zip(*columns, strict=True)), "", sep="\n")


def new_table(*columns: str, numeric: tuple[str, ...] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 1))
    for name in columns:
        table.add_column(name, justify="right" if name in numeric else "left", overflow="fold")
    return table


def _axes(status: FleetStatus) -> Table:
    table = new_table(
        "Axis", "Travel", "Covered", "Samples", "Rejected", "Load", numeric=("Travel", "Covered", "Samples", "Rejected")
    )
    for axis in status.axes:
        load: str = axis.load_source or ""
        if load == "mixed":
            load = f"{wording.percent(axis.measured_share)} measured"
        covered = timespan(axis.covered_hours * 3600) if axis.covered_hours else "none"
        table.add_row(
            Text(axis.id), wording.distance(axis.travel_km), covered, f"{axis.samples:,}", f"{axis.rejected:,}", load
        )
    return table


def _loads(status: FleetStatus) -> Table:
    numeric = ("Mean load", "Peak load", "Static safety", "Rated life", "Hours left")
    table = new_table("Component", *numeric, numeric=numeric)
    for part in sorted(status.components, key=lambda part: part.id):
        forces = (
            f"{figure(load)} N" if load is not None else "–" for load in (part.equivalent_load_n, part.peak_load_n)
        )
        safety, hours = (
            "–" if value is None else figure(value) for value in (part.static_safety, part.remaining_hours)
        )
        table.add_row(Text(part.id), *forces, safety, wording.distance(part.rated_life_km), hours)
    return table


def _parts(status: FleetStatus, wide: bool) -> Table:
    columns = ["", "Component", "Next", "Life used", "Life ends", "Grease due"]
    extras = ["Grease used", "Part", "Warnings"] if wide else []
    table = new_table(*columns, *extras, numeric=("Life used", "Grease used"))
    for part in status.components:
        cells = [
            MARKS[part.attention],
            part.id,
            wording.next_step(part, status.as_of.date()),
            wording.percent(part.life_used),
            wording.end_of_life(part),
            wording.lubrication_due(part),
        ]
        if wide:
            greased = part.lubrication and part.lubrication.lubricant == "grease"
            codes = ", ".join(dict.fromkeys(warning.code for warning in part.warnings))
            cells += [
                wording.percent(part.lubrication.used) if part.lubrication and greased else "–",
                part.part or part.kind,
                codes,
            ]
        table.add_row(*map(Text, cells), style=STYLES[part.attention])
    return table


def show_warnings(axes: Iterable[AxisStatus], components: Iterable[ComponentStatus] = ()) -> None:
    """Each warning once, though an axis's are also on each of its components."""
    of_axis = {axis.id: axis.warnings for axis in axes}
    subjects = defaultdict(list)
    for id, warnings in of_axis.items():
        for warning in warnings:
            subjects[warning].append(id)
    for part in components:
        for warning in part.warnings:
            if warning not in of_axis[part.axis_id] and not part.member_of:
                subjects[warning].append(part.id)
    log = logging.getLogger("axislife")
    for warning, ids in list(subjects.items())[:MAX_WARNINGS_SHOWN]:
        names = ", ".join(ids[:4]) + (f" and {len(ids) - 4} more" if len(ids) > 4 else "")
        log.warning(f"{names} [{warning.code}]: {warning.message}")
    if len(subjects) > MAX_WARNINGS_SHOWN:
        log.warning(f"There are {len(subjects) - MAX_WARNINGS_SHOWN} more warnings. Name a machine, or use --json.")
