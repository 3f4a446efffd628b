from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import DEFAULT_FLEET, FleetPath
from axislife.services.cli.terminal import say


def init(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE…]", help="Recordings, an MTConnect Devices.xml, or a list of machines and parts."
        ),
    ] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the fleet file.")] = False,
) -> None:
    """Write a starter fleet file, with the axes, signals and parts that your files tell."""
    from axislife.services.recording.starter.starting import EXAMPLE, start
    from axislife.streams.fleet import load_fleet

    if fleet.exists() and not force:
        raise InputError(f"{fleet} exists. Name another file with --fleet, or overwrite it with --force.")
    if not files:
        fleet.write_text(EXAMPLE, encoding="utf-8")
        say(f"Wrote {fleet}. It is an example: describe your machine in it, then run `axislife check`.")
        return
    starter = start(files)
    fleet.write_text(starter.text, encoding="utf-8")
    for line in starter.found:
        say("".join(character if character.isprintable() else " " for character in line))
    if starter.blanks:
        unknown = " or ".join(starter.blanks)
        say(f"Wrote {fleet}. The recording does not tell {unknown}: replace each FILL_IN, then run `axislife check`.")
        return
    try:
        load_fleet(fleet)
    except InputError as problem:
        raise InputError(f"Wrote {fleet}, but it holds values that need correcting:\n{problem}") from None
    say(
        f"Wrote {fleet}. It runs as it is. Its comments show what to add, and `axislife check` what a life still needs."
    )
