"""The fleet's status on a terminal."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from axislife.models.findings import timespan
from axislife.models.status import RATED_LIFE_NOTE, AxisStatus, ComponentStatus, FleetStatus, natural_key
from axislife.models.units import Units
from axislife.services import wording
from axislife.services.cli.terminal import console, print_json, say

STYLES = {"overdue": "bold red", "due_soon": "yellow", "check": "magenta", "ok": "", "unknown": "dim"}
MARKS = {"overdue": "!!", "due_soon": "!", "check": "?", "ok": "", "unknown": ""}
SUMMARY = {"overdue": "overdue", "due_soon": "due soon", "check": "to check", "ok": "in order", "unknown": "unknown"}
MAX_WARNINGS_SHOWN, MAX_REMARKS_SHOWN = 30, 12
_WIDE = 130
_MOST_STYLED_ROWS = 300


def show_status(status: FleetStatus, as_json: bool, *, loads: bool = False, units: Units = "metric") -> None:
    """With `loads`, the engineer's figures behind each life are shown too."""
    if as_json:
        print_json(status)
        return
    show_warnings(status.axes, status.components)
    wide = console().width >= _WIDE
    _print(_axes(status, units, wide))
    if loads and any(part.equivalent_load_n is not None or part.rated_life_km for part in status.components):
        _print(_loads(status, units))
    _print(_parts(status, wide))
    _show_remarks(status)
    counts = Counter(part.attention for part in status.components if not part.member_of)
    summary = ", ".join(f"{counts[state]} {words}" for state, words in SUMMARY.items() if counts[state])  # type: ignore[index]
    zones = {axis.timezone for axis in status.axes}
    say(f"As of {wording.local_time(status.as_of, zones.pop() if len(zones) == 1 else 'UTC')}: {summary}.", "bold")
    if behind := [axis.as_of for axis in status.axes if axis.behind and axis.as_of]:
        age = timespan((status.as_of - min(behind)).total_seconds())
        say(f"The figures of {len(behind):,} axes are up to {age} old. `--as-of now` waits for the newest.")
    for note in _notes(status.components):
        say(note, "dim")


def _show_remarks(status: FleetStatus) -> None:
    """What would narrow each life or give one, once for all the parts of which it is true."""
    subjects = defaultdict(list)
    for part in status.components:
        remarks = part.part_note, wording.what_is_missing(part.missing), wording.doubt(part)
        for remark in filter(None, () if part.member_of else remarks):
            subjects[remark.removesuffix(".")].append(part.id)
    for remark, ids in list(subjects.items())[:MAX_REMARKS_SHOWN]:
        say(f"{_some(ids)}: {remark}.")
    if len(subjects) > MAX_REMARKS_SHOWN:
        say("There is more to say of other parts. Name a machine, or use --json.")
    learnable = [axis for axis in status.axes if axis.to_learn]
    for axis in learnable[:MAX_REMARKS_SHOWN]:
        say(wording.what_to_learn(axis))
    if subjects or learnable:
        say()


def _notes(parts: Sequence[ComponentStatus]) -> Iterator[str]:
    greasings = [part.lubrication for part in parts if part.lubrication]
    if any(greasing.by_default for greasing in greasings):
        yield "* By the default for its kind. Give `lubrication` for your own interval."
    if "planned" in {part.end_of_life.basis for part in parts} | {greasing.basis for greasing in greasings}:
        yield "With under a week of history, dates assume the machine runs like this for its hours_per_day."
    if any(part.range for part in parts):
        yield wording.RANGE_NOTE
    if any(part.life_used is not None for part in parts):
        yield RATED_LIFE_NOTE


def _some(ids: Sequence[str]) -> str:
    return ", ".join(ids[:4]) + (f" and {len(ids) - 4} more" if len(ids) > 4 else "")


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


def _axes(status: FleetStatus, units: Units, wide: bool) -> Table:
    figures = ("Travel", "Strokes", "Top speed", "Running", "Covered", *(("Samples", "Rejected") if wide else ()))
    table = new_table("Axis", *figures, "Load", numeric=figures)
    for axis in sorted(status.axes, key=lambda axis: natural_key(axis.id)):
        load: str = axis.load_source or ""
        if load == "mixed":
            load = f"{wording.percent(axis.measured_share)} measured"
        running, covered = (
            "–" if hours is None else timespan(hours * 3600) if hours else "none"
            for hours in (axis.running_hours, axis.covered_hours)
        )
        speed = wording.quantity(axis.top_speed_m_s, "m/s", units) if axis.top_speed_m_s else "–"
        cells = [wording.distance(axis.travel_km, units), f"{axis.strokes:,}", speed, running, covered]
        cells += [f"{axis.samples:,}", f"{axis.rejected:,}"] if wide else []
        table.add_row(Text(axis.id), *cells, load + (", silent" if axis.silent else ""))
    return table


def _loads(status: FleetStatus, units: Units) -> Table:
    numeric = ("Mean load", "Peak load", "Static safety", "Rated life", "Range", "Hours left")
    table = new_table("Component", *numeric, numeric=numeric)
    for part in sorted(status.components, key=lambda part: natural_key(part.id)):
        forces = (
            "–" if load is None else wording.quantity(load, "N", units)
            for load in (part.equivalent_load_n, part.peak_load_n)
        )
        safety = "–" if part.static_safety is None else wording.rounded(part.static_safety)
        hours = "–" if part.remaining_hours is None else wording.hours(part.remaining_hours)
        span = wording.rated_life_range(part, units) if part.range else "–"
        table.add_row(Text(part.id), *forces, safety, wording.life_distance(part.rated_life_km, units), span, hours)
    return table


def _parts(status: FleetStatus, wide: bool) -> Table:
    columns = ["", "Component", "Next", "Life used", "Life ends", "Grease due"]
    extras = ["Grease used", "Flaking in a year", "Part", "Warnings"] if wide else []
    table = new_table(*columns, *extras, numeric=("Life used", "Grease used", "Flaking in a year"))
    for part in status.components:
        today, greasing = wording.today(part, status.as_of), part.lubrication
        cells = [
            MARKS[part.attention],
            part.id,
            wording.next_step(part, today) + ("; order now" if wording.is_to_order(part, today) else ""),
            wording.life_used_range(part),
            wording.end_of_life_range(part, today),
            wording.lubrication_due(part) + ("*" if greasing and greasing.by_default else ""),
        ]
        if wide:
            chance = part.failure_probability_next_year
            cells += [
                wording.percent(greasing.used)
                if greasing and (greasing.due or greasing.lubricant == "grease")
                else "–",
                "–" if chance is None else wording.percent(chance),
                f"{part.part} (as {part.stand_in})" if part.stand_in else part.part or part.kind,
                ", ".join(dict.fromkeys(warning.code for warning in part.warnings)),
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
        log.warning(f"{_some(ids)} [{warning.code}]: {warning.message}")
    if len(subjects) > MAX_WARNINGS_SHOWN:
        log.warning(f"There are {len(subjects) - MAX_WARNINGS_SHOWN} more warnings. Name a machine, or use --json.")
