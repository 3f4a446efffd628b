"""Where live readings go: to Kafka, or straight into a store. Either may be down when we start."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from axislife.models.errors import BadRecord, Outage
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame, Reject
from axislife.streams.health import Health
from axislife.streams.instants import moment_text
from axislife.streams.ledger.isolating import record_all_but_faulty
from axislife.streams.ledger.recording import Recorder
from axislife.streams.sources.live.gateway import Bodies, Deliver
from axislife.streams.sources.live.intake import gap_at
from axislife.streams.status.refreshing import Refresher
from axislife.streams.store import open_store
from axislife.streams.wire import Gatherer, decode

SPOOL_MEGABYTES = 1000


def default_spool(fleet_path: Path) -> Path:
    name = hashlib.sha256(bytes(fleet_path.resolve())).hexdigest()[:12]
    return Path(platformdirs.user_data_dir("axislife")) / f"spool-{name}.db"


def record_spooled(recorder: Recorder, bodies: Bodies, health: Health) -> None:
    """What cannot be counted becomes a gap with its reason, so that the spool moves on."""
    fleet = recorder.fleet

    def record(frames: Sequence[Frame]) -> None:
        health.tell_rejects(frames, recorder.record(frames).rejects)

    gatherer = Gatherer(fleet.by_id[id].feed for id in {machine for machine, _ in bodies} & fleet.by_id.keys())
    faulty: list[tuple[Frame, str]] = []
    for _, body in bodies:
        try:
            gatherer.add(body)
        except BadRecord as problem:  # We wrote it ourselves, so the fleet file has changed since.
            with suppress(BadRecord):
                faulty += [(frame, str(problem)) for frame in decode(body)]
    faulty += record_all_but_faulty(record, gatherer.take())
    for frame, reason in faulty:
        if len(frame):
            start = int(frame.time.min())
            reject = Reject(reason, moment_text(start), count=len(frame))
            health.tell_rejects([], [reject])
            if frame.machine in fleet.by_id:
                record_all_but_faulty(record, [gap_at(fleet.by_id[frame.machine].feed, start, reject)])


def to_store(name: str, fleet: Callable[[], Fleet], stack: ExitStack, health: Health) -> Deliver:
    opened: tuple[Recorder, Refresher] | None = None

    def deliver(bodies: Bodies) -> None:
        nonlocal opened
        if opened is None:
            store = stack.enter_context(open_store(name))
            opened = Recorder(store, fleet()), stack.enter_context(Refresher(store, fleet))
            health.watch("refreshing", opened[1])
        elif opened[0].fleet is not fleet():
            opened = Recorder(opened[0].store, fleet()), opened[1]
        recorder, refresher = opened
        if bodies:
            record_spooled(recorder, bodies, health)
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

    def deliver(bodies: Bodies) -> None:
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
