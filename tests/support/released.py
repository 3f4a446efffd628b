"""What the stores in tests/streams/store/released hold, and how one is set up again on either database."""

import sqlite3
from contextlib import closing

import numpy as np
import yaml
from sqlalchemy import MetaData, create_engine, insert, make_url, text

from support.motion import fleet_text, frame, shuttle

_MOTION = shuttle(0.4, 0.4, 0.2, dwell=0.3, cycles=600, dt=0.02)
WHOLE = frame(_MOTION.t, x=_MOTION.x.round(6), f=(100 * _MOTION.a + 500 * np.sign(_MOTION.v)).round(1))
IS_MISSING = (
    sum((start <= _MOTION.t) & (_MOTION.t < stop) for start, stop in [(50, 52), (296, 304), (700, 1250), (1700, 1801)])
    > 0
)
"""A store with holes was given all other rows, for each machine of the fleet."""


def plant(mass="100 kg"):
    document = yaml.safe_load(fleet_text(mass=mass, signals={"load": {"name": "f", "unit": "N"}}))
    document["machines"].append(document["machines"][0] | {"id": "c", "sampling": "on_change"})
    return yaml.safe_dump(document)


def restore(dump, location, scratch):
    """On PostgreSQL, that release's migrations make the tables, and the dump's rows go into them."""
    from alembic import command
    from alembic.config import Config

    from axislife.streams.store import migrations

    is_file = "://" not in location
    with closing(sqlite3.connect(location if is_file else scratch)) as old:
        old.executescript(dump.read_text())
    if is_file:
        return
    engines = (
        create_engine(f"sqlite:///{scratch}"),
        create_engine(make_url(location).set(drivername="postgresql+psycopg")),
    )
    with engines[0].connect() as source, engines[1].begin() as target:
        config = Config(attributes={"connection": target})
        config.set_main_option("script_location", migrations.__path__[0])
        command.upgrade(config, migrations.stored_revision(source))
        target.execute(text("SET LOCAL timezone = 'UTC'"))
        tables = MetaData()
        tables.reflect(source)
        for table in (table for table in tables.sorted_tables if table.name != "alembic_version"):
            if rows := source.execute(table.select()).mappings().all():
                target.execute(insert(table), rows)
                for name in {"id", "key"} & {column.name for column in table.c if column.type.python_type is int}:
                    target.execute(text(f"SELECT setval(pg_get_serial_sequence('{table}', '{name}'), {len(rows)})"))
    for engine in engines:
        engine.dispose()
