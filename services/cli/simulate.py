import logging
from pathlib import Path
from typing import Annotated

import typer

from axislife.models.errors import InputError
from axislife.services.cli.options import AsJson, OptionalKafka, Topic
from axislife.services.cli.terminal import print_json, say
from axislife.services.times import parse_time
from axislife.streams.kafka import DEFAULT_TOPIC


def simulate(
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write recordings and a fleet file. Default without Kafka: simulated"),
    ] = None,
    kafka: OptionalKafka = None,
    topic: Topic = DEFAULT_TOPIC,
    live: Annotated[bool, typer.Option("--live", help="Send to Kafka in real time, until stopped.")] = False,
    write_fleet: Annotated[Path | None, typer.Option(metavar="PATH", help="Only write the fleet file.")] = None,
    machines: Annotated[int, typer.Option(min=1, max=10_000, help="Mills, pickers and lifts in turn.")] = 3,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="In UTC. Default: so that it ends now.")] = None,
    duration: Annotated[
        str | None, typer.Option(help="Such as '8 h'. Default: 1 h. Under a day there are no shifts or breaks.")
    ] = None,
    rate: Annotated[float | None, typer.Option(help="Samples per second, in place of each machine's own.")] = None,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    as_json: AsJson = False,
) -> None:
    """Make the telemetry of a simulated plant, as recordings or on Kafka."""
    from datetime import UTC, datetime, timedelta

    from axislife.models.units import YEAR, parse_quantity
    from axislife.services.simulator import Plant
    from axislife.services.simulator.output import as_it_happens, write_recordings

    try:
        seconds = parse_quantity(duration or "1 h", "time")
    except ValueError as problem:
        raise InputError(f"--duration: {problem}.") from None
    if not 0 < seconds <= 10 * YEAR:
        raise InputError("--duration must be more than nothing, and at most 10 years.")
    if live and (out or start or not kafka):
        raise InputError("--live sends to Kafka from now on: it needs --kafka, and takes neither --out nor --start.")
    length, now = timedelta(seconds=seconds), datetime.now(UTC).replace(microsecond=0)
    began = parse_time(start, "--start") or (now if live else now - length)
    began = began if began.tzinfo else began.replace(tzinfo=UTC)
    plant = Plant(machines, seed, rate=rate, nonstop=live or length < timedelta(days=1))

    files: list[Path] = []
    if write_fleet or out or not kafka:
        fleet = write_fleet or (out or Path("simulated")) / "fleet.yaml"
        if fleet.exists():
            raise InputError(f"{fleet} exists. Name a new place, so that nothing of yours is overwritten.")
        fleet.parent.mkdir(parents=True, exist_ok=True)
        fleet.write_text(plant.fleet_text(began), encoding="utf-8")
        files = [fleet, *([] if write_fleet else write_recordings(plant.frames(began, began + length), fleet.parent))]
    else:
        from axislife.streams.kafka.producer import Producer

        end = None if live and not duration else began + length
        with Producer(kafka, topic) as producer:
            logging.getLogger("axislife").info(f"Sending to {topic}. --write-fleet gives this plant's fleet file.")
            for frames in as_it_happens(plant, began, end) if live else [plant.frames(began, began + length)]:
                for frame in frames:
                    producer.send_frame(frame)
                producer.flush()
    if as_json:
        print_json({"from": began, "to": began + length, "files": [str(file) for file in files]})
    else:
        say(f"Wrote {', '.join(map(str, files))}." if files else f"Sent {began:%Y-%m-%d %H:%M} UTC onward to {topic}.")
