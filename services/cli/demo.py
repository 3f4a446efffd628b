from pathlib import Path
from typing import Annotated

import typer

from axislife.services.cli.options import AsJson
from axislife.services.cli.terminal import progress_bar


def demo(
    store: Annotated[
        str | None, typer.Option(metavar="PATH|URL", help="A new store. Default: one in your data folder.")
    ] = None,
    fleet: Annotated[Path | None, typer.Option(metavar="PATH", help="Where to write the plant's fleet file.")] = None,
    as_json: AsJson = False,
) -> None:
    """Simulate two weeks of a small plant, and show what needs attention."""
    import logging
    from datetime import UTC, datetime

    from axislife.services.cli.status_table import show_status
    from axislife.services.simulator.demo import demo_places, demo_plant, open_fresh_store, simulate_history
    from axislife.streams.status.present import present_status

    store, fleet = demo_places(store, fleet)
    with open_fresh_store(store) as opened:
        with progress_bar() as progress:
            now = datetime.now(UTC)
            plant = simulate_history(opened, fleet, demo_plant(now), now, progress)
        logging.getLogger("axislife").info(f'The simulated plant is kept: --fleet "{fleet}" --store "{opened.name}"')
        show_status(present_status(opened, plant, wait=True), as_json, units=plant.units)
