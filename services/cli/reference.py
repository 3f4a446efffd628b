"""The commands that show what the fleet file and the catalogue hold."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from axislife.services.cli.options import DEFAULT_FLEET, AsJson, FleetPath
from axislife.services.cli.terminal import console, print_json, say

if TYPE_CHECKING:
    from axislife.services.engineering.checking import CheckedFleet

MOST_MACHINES_NAMED = 12


def check(fleet: FleetPath = DEFAULT_FLEET, as_json: AsJson = False) -> None:
    """Validate the fleet file, and print each part's ratings, limits and every default in force."""
    from axislife.services.cli.calculation_table import show_sections
    from axislife.services.engineering.checking import check_fleet
    from axislife.streams.fleet import load_fleet

    checked = check_fleet(load_fleet(fleet))
    if as_json:
        print_json(checked)
        return
    for description in checked.descriptions:
        ids, more = (description.machines[:MOST_MACHINES_NAMED], len(description.machines) - MOST_MACHINES_NAMED)
        say(f"=== {', '.join(ids)}" + (f" and {more} more" if more > 0 else ""), "bold cyan")
        show_sections([description.settings])
        for axis in description.axes:
            say(f"\n=== {ids[0]}/{axis.id}", "bold cyan")
            show_sections([axis.settings])
            for component in axis.components:
                say(f"\n--- {ids[0]}/{axis.id}/{component.id}", "bold cyan")
                show_sections(component.sections)
        say()
    _show_gaps(checked)
    counts = (
        f"{count} {one if count == 1 else many}"
        for count, one, many in (
            (checked.machines, "machine", "machines"),
            (checked.axes, "axis", "axes"),
            (checked.components, "component", "components"),
        )
    )
    say(f"{fleet} is valid: {', '.join(counts)}.", "bold")


def _show_gaps(checked: "CheckedFleet") -> None:
    """Last, where they are seen: the numbers that the catalogue lacks, and the keys that a life still needs."""
    from axislife.services.wording import what_is_missing

    for description in checked.descriptions:
        for axis in description.axes:
            for component in axis.components:
                id = f"{description.machines[0]}/{axis.id}/{component.id}"
                if component.part_note:
                    say(f"{id}: {component.part_note}", "yellow")
                if component.missing:
                    say(f"{id}: {what_is_missing(component.missing)}", "yellow")


def parts(
    text: Annotated[
        list[str] | None, typer.Argument(metavar="[TEXT]", help="A part number, its start, a kind or a maker.")
    ] = None,
    kind: Annotated[str | None, typer.Option("--kind", metavar="KIND", help="Such as ball_screw.")] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    as_json: AsJson = False,
) -> None:
    """Search the catalogue, with the fleet file's own parts if there is one."""
    from axislife.models.catalogue import builtin_catalogue
    from axislife.services.engineering.parts import find_parts

    catalogue = builtin_catalogue()
    if fleet != DEFAULT_FLEET or fleet.exists():
        from axislife.streams.fleet.loading import load_catalogue

        catalogue = load_catalogue(fleet)
    found = find_parts(catalogue, " ".join(text or ()), kind)
    if as_json:
        print_json(found)
    elif found:
        _show_parts(found)
    else:
        say("No part matches. Try the start of its number, a kind or a maker.")


def _show_parts(found: list[dict[str, Any]]) -> None:
    from rich.text import Text

    from axislife.models.findings import figure
    from axislife.services.cli.status_table import new_table

    figures = {"Size mm": "size_mm", "Lead mm": "lead_mm", "C in N": "dynamic_rating_n", "C0 in N": "static_rating_n"}
    table = new_table("Part", "Kind", "Maker", *figures, "Note", numeric=tuple(figures))
    notes = list(dict.fromkeys(part["note"] for part in found if part["note"]))
    for part in found:
        numbers = (figure(part[key]) if part.get(key) else "–" for key in figures.values())
        note = f"({notes.index(part['note']) + 1})" if part["note"] else ""
        table.add_row(*map(Text, (part["part"], part["kind"], part["maker"], *numbers, note)))
    console().print(table)
    for number, note in enumerate(notes, 1):
        say(f"({number}) {note}")
    if any(part.get("bushings", 1) > 1 or part["kind"] == "module" for part in found):
        say("Ratings are those of a whole bushing unit, and of one carriage of a module's guide.", "dim")
