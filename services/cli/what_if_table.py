"""A component as it is and as it would be, on a terminal."""

from datetime import date

from rich.text import Text

from axislife.models.status import RATED_LIFE_NOTE, ComponentStatus
from axislife.models.units import Units
from axislife.services import wording
from axislife.services.cli.status_table import new_table
from axislife.services.cli.terminal import console, say
from axislife.services.engineering.what_if import WhatIf


def show_what_if(found: WhatIf, today: date, units: Units) -> None:
    before, after = found.before, found.after
    table = new_table(before.id, "As recorded", "What if", numeric=("As recorded", "What if"))
    columns = [_figures(part, today, units) for part in (before, after)]
    for name in columns[0]:
        table.add_row(*map(Text, (name, columns[0][name], columns[1][name])))
    console().print(table)
    if before.rated_life_km and after.rated_life_km:
        say(f"It would last {wording.rounded(after.rated_life_km / before.rated_life_km)} times as far.", "bold")
    for remark in filter(None, (after.part_note, wording.what_is_missing(after.missing), wording.doubt(after))):
        say(f"{remark.removesuffix('.')}.")
    for warning in after.warnings:
        say(f"[{warning.code}] {warning.message}", "yellow")
    if ended := {warning.code for warning in before.warnings} - {warning.code for warning in after.warnings}:
        say(f"It would no longer warn: {', '.join(sorted(ended))}.")
    say(RATED_LIFE_NOTE, "dim")


def _figures(part: ComponentStatus, today: date, units: Units) -> dict[str, str]:
    return {
        "Part": part.part or part.kind,
        "Mean load": wording.quantity(part.equivalent_load_n, "N", units),
        "Peak load": wording.quantity(part.peak_load_n, "N", units),
        "Static safety": wording.rounded(part.static_safety) if part.static_safety else wording.UNKNOWN,
        "Rated life": wording.life_distance(part.rated_life_km, units),
        "  its range": wording.rated_life_range(part, units),
        "Life used": wording.life_used_range(part),
        "Life ends": wording.end_of_life_range(part, today),
        "Flaking within a year": wording.percent(part.failure_probability_next_year),
        "Grease due": wording.lubrication_due(part),
    }
