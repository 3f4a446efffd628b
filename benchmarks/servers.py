"""The tests' real servers and workers, for the benchmarks. They need Docker, or `make servers`."""

import sys
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.counting import figures, stored
from support.ledger import LATER
from support.motion import START
from support.plant import StreamingPlant, wait_until
from support.servers import common_server, new_database, private_server

__all__ = [
    "LATER",
    "START",
    "StreamingPlant",
    "database",
    "figures",
    "private_server",
    "stored",
    "streaming_plant",
    "wait_until",
]


@contextmanager
def database():
    with common_server("AXISLIFE_STORE") as server, new_database(server) as address:
        yield address


@contextmanager
def streaming_plant(folder, fleet_text):
    from kafka import KafkaAdminClient

    with (
        common_server("AXISLIFE_KAFKA") as kafka,
        database() as store,
        StreamingPlant(kafka, store, folder, prelude="", echo=False) as plant,
    ):
        plant.fleet.write_text(fleet_text)
        yield plant
        admin = KafkaAdminClient(bootstrap_servers=kafka)
        admin.delete_topics([name for name in admin.list_topics() if name.startswith(plant.topic)])
        admin.close()
