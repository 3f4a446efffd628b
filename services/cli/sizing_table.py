"""The parts that would last, on a terminal."""

import logging

from rich.text import Text

from axislife.models.findings import figure
from axislife.models.status import RATED_LIFE_NOTE
from axislife.models.units import Units
from axislife.services.cli.status_table import new_table
from axislife.services.cli.terminal import console, say
from axislife.services.engineering.sizing import Sizing
from axislife.services.wording import convert, distance, life_distance, quantity, rounded

_REASONS = {"too_short": "would not last", "does_not_fit": "do not fit as described", "no_life_law": "have no life law"}


def show_sizing(sizing: Sizing, most: int, units: Units = "metric") -> None:
    for warning in sizing.warnings:
        logging.getLogger("axislife").warning(f"[{warning.code}] {warning.message}")
    say(f"{sizing.id} must last {distance(sizing.required_km, units)}.", "bold")
    say(
        f"The loads are those of {distance(sizing.recorded_km, units)} on record. The axis runs "
        f"{distance(sizing.km_per_hour, units)} an hour and {distance(sizing.km_per_year, units)} a year "
        f"({sizing.basis})."
    )
    shown = sizing.candidates[:most]
    extras = {"Deflection": "deflection_um", "Lost motion": "lost_motion_um"}
    extras = {title: key for title, key in extras.items() if any(getattr(part, key) is not None for part in shown)}
    newton, force_unit = convert(1.0, "N", units)
    numeric = ("Size mm", f"C in {force_unit}", "Rated life", "Years", "Static safety", *extras)
    table = new_table("Part", *numeric, "Remarks", numeric=numeric)
    for part in shown:
        remarks = [
            *["installed"] * part.installed,
            *dict.fromkeys(warning.code for warning in part.warnings),
            *(f"≈{key}" for key in part.approximations),
            *["see note"] * bool(part.note),
        ]
        size, rating, safety = (
            "–" if value is None else figure(value)
            for value in (part.size_mm, part.dynamic_rating_n and part.dynamic_rating_n * newton, part.static_safety)
        )
        years = "–" if part.life_years is None else "over 100" if part.life_years > 100 else rounded(part.life_years)
        gives = (quantity(getattr(part, key), "µm", units) for key in extras.values())
        life = "no load" if part.rated_life_km is None else life_distance(part.rated_life_km, units)
        table.add_row(*map(Text, (part.part, size, rating, life, years, safety, *gives, ", ".join(remarks))))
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
    for code, message in {w.code: w.message for part in shown[::-1] for w in part.warnings}.items():
        say(f"{code}, as of the first such part: {message}", "dim")
    say(RATED_LIFE_NOTE, "dim")
