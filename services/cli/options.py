"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_FLEET = Path("fleet.yaml")
DEFAULT_STORE = "axislife.db"

FleetPath = Annotated[Path, typer.Option("--fleet", envvar="AXISLIFE_FLEET", metavar="PATH", help="The fleet file.")]
StoreName = Annotated[
    str, typer.Option("--store", envvar="AXISLIFE_STORE", metavar="PATH|URL", help="A SQLite file, or postgresql://…")
]
Ids = Annotated[list[str] | None, typer.Argument(metavar="[ID]…", help="Machines, axes or components.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
AsOf = Annotated[
    str | None, typer.Option("--as-of", metavar="TIME", help="Give the figures for this time, and ignore all later.")
]
Files = Annotated[list[str], typer.Argument(metavar="FILE…", help="Recordings, or - for standard input.")]
MachineId = Annotated[
    str | None, typer.Option("--machine", metavar="ID", help="Whose recordings they are, if the fleet has several.")
]
Start = Annotated[
    str | None, typer.Option("--start", metavar="TIME", help="When a recording with only elapsed time began.")
]


_KAFKA = typer.Option("--kafka", envvar="AXISLIFE_KAFKA", metavar="HOST:PORT", help="Kafka's brokers.")
KafkaAddress = Annotated[str, _KAFKA]
OptionalKafka = Annotated[str | None, _KAFKA]
Topic = Annotated[str, typer.Option("--topic", envvar="AXISLIFE_TOPIC", help="The topic of the telemetry.")]
