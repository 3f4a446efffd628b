from pathlib import Path
from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import DEFAULT_FLEET, DEFAULT_STORE, FleetPath, OptionalKafka, StoreName, Topic
from axislife.streams.kafka import DEFAULT_TOPIC


def connect(
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    kafka: OptionalKafka = None,
    topic: Topic = DEFAULT_TOPIC,
    spool: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Where readings wait. Default: in your data folder.")
    ] = None,
    spool_size: Annotated[int | None, typer.Option(min=1, metavar="MB", help="Default: 1000.")] = None,
) -> None:
    """Read the fleet's live sources into Kafka or, without it, into the store, until stopped."""
    import logging
    import signal
    import time
    from contextlib import ExitStack, suppress

    from axislife.services.recording.connecting import SPOOL_MEGABYTES, default_spool, to_kafka, to_store
    from axislife.streams.fleet.watching import FleetFile
    from axislife.streams.sources.live.gateway import Gateway

    watched = FleetFile(fleet)
    if not any(machine.source for machine in watched.fleet.machines):
        raise InputError(f"No machine in {fleet} has a `source`, such as {{mtconnect: 'http://host:5000'}}.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), watched, ExitStack() as stack:
        deliver = to_kafka(kafka, topic, stack) if kafka else to_store(store, lambda: watched.fleet, stack)
        most_bytes = (spool_size or SPOOL_MEGABYTES) * 10**6
        with Gateway(watched.fleet, fleet.parent, spool or default_spool(fleet), most_bytes, deliver):
            logging.getLogger("axislife").info(f"Readings go to {f'Kafka at {kafka}' if kafka else 'the store'}.")
            while True:
                time.sleep(3600)
