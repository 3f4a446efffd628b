from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import DEFAULT_FLEET, FleetPath
from axislife.services.cli.terminal import say


def init(
    recordings: Annotated[
        list[str] | None, typer.Argument(metavar="[RECORDING]", help="A recording, an MTConnect Devices.xml, or both.")
    ] = None,
    fleet: FleetPath = DEFAULT_FLEET,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the fleet file.")] = False,
) -> None:
    """Write a starter fleet file, with the axes and signals of a recording."""
    from axislife.services.recording.starter.text import EXAMPLE, starter_text

    if fleet.exists() and not force:
        raise InputError(f"{fleet} exists. Name another file with --fleet, or overwrite it with --force.")
    fleet.write_text(starter_text(recordings) if recordings else EXAMPLE, encoding="utf-8")
    edit = "Replace each FILL_IN in it" if recordings else "It is an example: describe your machine in it"
    say(f"Wrote {fleet}. {edit}, then run `axislife check`.")
