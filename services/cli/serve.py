from typing import Annotated

import typer

from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, FleetPath, StoreName
from axislife.services.cli.terminal import progress_bar


def serve(
    context: typer.Context,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    host: Annotated[str, typer.Option(help="Any address but loopback needs tokens.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    demo: Annotated[bool, typer.Option("--demo", help="Show a simulated plant, live.")] = False,
) -> None:
    """Run the web page, the API and alerting.

    Tokens come from AXISLIFE_READ_TOKEN and AXISLIFE_WRITE_TOKEN, or from the files that the same names
    with _FILE point to.
    """
    import os
    from datetime import UTC, datetime

    from axislife.services.simulator.demo import demo_places, demo_plant, open_fresh_store, simulate_history
    from axislife.services.web.access import Tokens
    from axislife.services.web.backend import Backend
    from axislife.services.web.serving import Simulation, listen, run_server
    from axislife.streams.fleet.watching import FleetFile
    from axislife.streams.store import open_store

    def typed(option: str) -> bool:
        """The demo must not take the real plant's places from the environment."""
        source = context.get_parameter_source(option)
        return source is not None and source.name == "COMMANDLINE"

    tokens = Tokens.from_environment(os.environ)
    tokens.check_address(host)
    with listen(host, port) as listener:
        if not demo:
            file = FleetFile(fleet)
            with open_store(store) as opened:
                run_server(Backend(opened, file.fleet, tokens), file, listener, [])
            return
        store, fleet = demo_places(store if typed("store") else None, fleet if typed("fleet") else None)
        with open_fresh_store(store) as opened:
            now = datetime.now(UTC)
            plant = demo_plant(now)
            with progress_bar() as progress:
                simulate_history(opened, fleet, plant, now, progress)
            file = FleetFile(fleet)
            backend = Backend(opened, file.fleet, tokens)
            run_server(backend, file, listener, [Simulation(backend, plant, now)])
