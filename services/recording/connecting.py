"""Where live readings go: to Kafka, or straight into a store. Either may be down when we start."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from axislife.models.errors import BadRecord, Outage
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame
from axislife.streams.ledger.recording import Recorder
from axislife.streams.sources.live.gateway import Deliver
from axislife.streams.status.refreshing import Refresher
from axislife.streams.store import open_store
from axislife.streams.wire import Gatherer

SPOOL_MEGABYTES = 1000


def default_spool(fleet_path: Path) -> Path:
    name = hashlib.sha256(bytes(fleet_path.resolve())).hexdigest()[:12]
    return Path(platformdirs.user_data_dir("axislife")) / f"spool-{name}.db"


def gathered(fleet: Fleet, bodies: Sequence[tuple[str, bytes]]) -> list[Frame]:
    gatherer = Gatherer(fleet.by_id[id].feed for id in {machine for machine, _ in bodies} & fleet.by_id.keys())
    for _, body in bodies:
        with suppress(BadRecord):  # We wrote these ourselves, so its machine has left the fleet since.
            gatherer.add(body)
    return gatherer.take()


def to_store(name: str, fleet: Callable[[], Fleet], stack: ExitStack) -> Deliver:
    opened: tuple[Recorder, Refresher] | None = None

    def deliver(bodies: Sequence[tuple[str, bytes]]) -> None:
        nonlocal opened
        if opened is None:
            store = stack.enter_context(open_store(name))
            opened = Recorder(store, fleet()), stack.enter_context(Refresher(store, fleet))
        elif opened[0].fleet is not fleet():
            opened = Recorder(opened[0].store, fleet()), opened[1]
        recorder, refresher = opened
        if bodies:
            recorder.record(gathered(recorder.fleet, bodies))
            refresher.note(machine for machine, _ in bodies)

    with suppress(Outage):
        deliver([])  # A name that can never work is told at once.
    return deliver


def to_kafka(address: str, topic: str, stack: ExitStack) -> Deliver:
    from axislife.streams.kafka.cluster import Cluster
    from axislife.streams.kafka.producer import Producer

    Cluster(address, topic).client_settings()
    producer: Producer | None = None

    def disconnect() -> None:
        nonlocal producer
        if producer:
            producer.close()
        producer = None

    def deliver(bodies: Sequence[tuple[str, bytes]]) -> None:
        nonlocal producer
        producer = producer or Producer(address, topic, timeout=20)
        try:
            for machine, body in bodies:
                producer.send_body(machine.encode(), body)
            producer.flush()
        except Outage:
            disconnect()
            raise

    stack.callback(disconnect)
    return deliver
