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
    metrics_host: Annotated[str, typer.Option(help="Where /health and /metrics listen.")] = "127.0.0.1",
    metrics_port: Annotated[int | None, typer.Option(min=0, max=65535, help="Default: they do not.")] = None,
) -> None:
    """Read the fleet's live sources into Kafka or, without it, into the store, until stopped."""
    import logging
    from contextlib import ExitStack

    from prometheus_client import CollectorRegistry

    from axislife.services.recording.connecting import SPOOL_MEGABYTES, default_spool, to_kafka, to_store
    from axislife.streams.fleet.watching import FleetFile
    from axislife.streams.health import Health
    from axislife.streams.monitoring import monitoring
    from axislife.streams.sources.live.gateway import Gateway
    from axislife.streams.stopping import until_stopped

    watched = FleetFile(fleet)
    if not any(machine.source for machine in watched.fleet.machines):
        raise InputError(f"No machine in {fleet} has a `source`, such as {{mtconnect: 'http://host:5000'}}.")
    with until_stopped() as stop, Health() as health, watched, ExitStack() as stack:
        if metrics_port is not None:
            stack.enter_context(monitoring(health, CollectorRegistry(), metrics_host, metrics_port))
        deliver = to_kafka(kafka, topic, stack) if kafka else to_store(store, lambda: watched.fleet, stack, health)
        most_bytes = (spool_size or SPOOL_MEGABYTES) * 10**6
        with Gateway(watched.fleet, fleet.parent, spool or default_spool(fleet), most_bytes, deliver, health):
            logging.getLogger("axislife").info(f"Readings go to {f'Kafka at {kafka}' if kafka else 'the store'}.")
            stop.wait()
