"""The commands of the streaming plant."""

from typing import Annotated

import typer

from axislife.services.cli.options import (
    DEFAULT_FLEET,
    DEFAULT_STORE,
    AsJson,
    Files,
    FleetPath,
    KafkaAddress,
    MachineId,
    Start,
    StoreName,
    Topic,
)
from axislife.services.cli.terminal import console, print_json, progress_bar, say
from axislife.services.times import parse_time
from axislife.streams.kafka import DEFAULT_TOPIC

MOST_LISTED = 50


def publish(
    files: Files,
    kafka: KafkaAddress,
    fleet: FleetPath = DEFAULT_FLEET,
    topic: Topic = DEFAULT_TOPIC,
    machine: MachineId = None,
    start: Start = None,
    as_json: AsJson = False,
) -> None:
    """Send recordings to Kafka. Sending one again is harmless."""
    from axislife.services.recording.files import Recordings, report_rejects
    from axislife.streams.fleet import load_fleet
    from axislife.streams.frame import Reject
    from axislife.streams.kafka.producer import Producer

    recordings = Recordings(files, load_fleet(fleet), machine, parse_time(start, "--start"))
    rows = 0
    rejects: list[Reject] = []
    with Producer(kafka, topic) as producer, progress_bar() as progress:
        for frame in recordings.frames(progress):
            producer.send_frame(frame)
            rows += len(frame)
            rejects += frame.rejects
    report_rejects(rejects)
    if as_json:
        print_json({"rows": rows, "topic": topic})
    else:
        say(f"Sent {rows:,} rows to {topic}.")


def worker(
    kafka: KafkaAddress,
    fleet: FleetPath = DEFAULT_FLEET,
    store: StoreName = DEFAULT_STORE,
    topic: Topic = DEFAULT_TOPIC,
    group: Annotated[str, typer.Option(help="Workers of one group share the partitions.")] = "axislife",
    metrics_host: Annotated[str, typer.Option(help="Where /health and /metrics listen.")] = "127.0.0.1",
    metrics_port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: 9108, or any if that is taken.")
    ] = None,
) -> None:
    """Count the telemetry on Kafka into the store, until stopped."""
    from axislife.streams.fleet.watching import FleetFile
    from axislife.streams.health import Health
    from axislife.streams.kafka.cluster import Cluster
    from axislife.streams.kafka.metrics import Metrics
    from axislife.streams.kafka.worker import run_worker
    from axislife.streams.monitoring import monitoring
    from axislife.streams.stopping import until_stopped

    cluster, fleet_file, metrics, health = Cluster(kafka, topic), FleetFile(fleet), Metrics(), Health()
    health.failed("worker", "starting", quietly=True)
    with until_stopped() as stop, health, monitoring(health, metrics.registry, metrics_host, metrics_port):
        run_worker(cluster, group, store, fleet_file, metrics, health, stop)


def dead_letters(
    kafka: KafkaAddress,
    topic: Topic = DEFAULT_TOPIC,
    resend: Annotated[bool, typer.Option("--resend", help="Send them to the workers again.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the messages that the workers could not use, or send them again."""
    from itertools import islice

    from rich.text import Text

    from axislife.services.cli.status_table import new_table
    from axislife.streams.kafka import dead_letters as letters
    from axislife.streams.kafka.cluster import Cluster

    cluster = Cluster(kafka, topic)
    if resend:
        count = letters.resend(cluster)
        print_json({"resent": count}) if as_json else say(f"Sent {count:,} again. Any still unusable will come back.")
        return
    rows = (
        {
            "time": letter.time,
            "machine": letter.key and letter.key.decode(errors="replace"),
            "reason": letter.reason,
            "origin": letter.origin,
            "bytes": len(letter.body),
            "start": letter.body[:200].decode(errors="replace"),
        }
        for letter in letters.waiting(cluster)
    )
    if as_json:
        print_json(list(rows))
        return
    table = new_table("Time (UTC)", "Key", "Reason")
    for row in islice(rows, MOST_LISTED):
        table.add_row(
            f"{row['time']:%Y-%m-%d %H:%M:%S}", *(Text(repr(row[k] or "")[1:-1]) for k in ("machine", "reason"))
        )
    if total := table.row_count + sum(1 for _ in rows):
        console().print(table)
    say(f"{total:,} waiting. Mend the cause, then send them again with --resend." if total else "No dead letters.")
