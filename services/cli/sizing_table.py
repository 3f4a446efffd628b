"""The parts that would last, on a terminal."""

import logging

from rich.text import Text

from axislife.models.findings import figure
from axislife.models.status import RATED_LIFE_NOTE
from axislife.services.cli.status_table import new_table
from axislife.services.cli.terminal import console, say
from axislife.services.engineering.sizing import Sizing
from axislife.services.wording import distance

_REASONS = {"too_short": "would not last", "does_not_fit": "do not fit as described", "no_life_law": "have no life law"}


def show_sizing(sizing: Sizing, most: int) -> None:
    for warning in sizing.warnings:
        logging.getLogger("axislife").warning(f"[{warning.code}] {warning.message}")
    say(f"{sizing.id} must last {distance(sizing.required_km)}.", "bold")
    say(
        f"The loads are those of {distance(sizing.recorded_km)} on record. The axis runs "
        f"{distance(sizing.km_per_hour)} an hour and {distance(sizing.km_per_year)} a year ({sizing.basis})."
    )
    shown = sizing.candidates[:most]
    numeric = ("Size mm", "C in N", "Rated life", "Years", "Static safety")
    table = new_table("Part", *numeric, "Remarks", numeric=numeric)
    for part in shown:
        remarks = [
            *["installed"] * part.installed,
            *dict.fromkeys(warning.code for warning in part.warnings),
            *(f"≈{key}" for key in part.approximations),
            *["see note"] * bool(part.note),
        ]
        size, rating, years, safety = (
            "–" if value is None else figure(value)
            for value in (part.size_mm, part.dynamic_rating_n, part.life_years, part.static_safety)
        )
        life = "no load" if part.rated_life_km is None else distance(part.rated_life_km)
        table.add_row(*map(Text, (part.part, size, rating, life, years, safety, ", ".join(remarks))))
    if shown:
        console().print(table)
    else:
        say("No catalogue part would do." if sizing.left_out else "The catalogue has no part like this one.", "bold")
    if more := len(sizing.candidates) - len(shown):
        say(f"{more} larger parts would also do: raise --limit to see them.")
    if sizing.left_out:
        reasons = (f"{count} {_REASONS.get(key, f'break the {key} limit')}" for key, count in sizing.left_out.items())
        say(f"Left out: {', '.join(reasons)}.")
    for key, text in sizing.approximations.items():
        if any(key in part.approximations for part in shown):
            say(f"≈{key}: {text}")
    for note in dict.fromkeys(part.note for part in shown if part.note):
        say(f"{', '.join(part.part for part in shown if part.note == note)}: {note}")
    say(RATED_LIFE_NOTE, "dim")
