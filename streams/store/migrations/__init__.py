"""Brings a store's schema up to date."""

from functools import cache
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect, text
from sqlalchemy.dialects import sqlite
from sqlalchemy.schema import CreateIndex, CreateTable

from axislife.models.errors import InputError
from axislife.streams.store.schema import metadata

_FOLDER = Path(__file__).parent
_VERSION_TABLE = "alembic_version"
_MIGRATION_LOCK = 0x61786C66


def known_revisions() -> list[str]:
    """From the files' names, `v0001_…`, since importing Alembic would cost every command a quarter second."""
    return sorted(file.name[1:5] for file in (_FOLDER / "versions").glob("v[0-9]*.py"))


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table(_VERSION_TABLE):
        return None
    return connection.scalar(text(f"SELECT version_num FROM {_VERSION_TABLE}"))  # type: ignore[no-any-return]


def migrate(connection: Connection, name: str) -> None:
    """Within the caller's transaction, so that a store is upgraded whole or not at all."""
    if connection.dialect.name == "postgresql":
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
    revision = stored_revision(connection)
    if revision and revision not in known_revisions():
        raise InputError(f"{name} has schema version {revision}, from a newer axislife or another program.")
    if revision or connection.dialect.name == "postgresql":
        upgrade(connection)
    elif inspect(connection).get_table_names():
        raise InputError(f"{name} is another program's database. Name a new file for the store.")
    else:
        # A new file has no past to carry over, and no views.
        for statement in new_sqlite_tables():
            connection.exec_driver_sql(statement)
        connection.execute(text(f"CREATE TABLE {_VERSION_TABLE} (version_num VARCHAR(32) NOT NULL PRIMARY KEY)"))
        connection.execute(text(f"INSERT INTO {_VERSION_TABLE} VALUES (:last)"), {"last": known_revisions()[-1]})


@cache
def new_sqlite_tables() -> list[str]:
    statements: list[Any] = [CreateTable(table) for table in metadata.sorted_tables]
    statements += [CreateIndex(index) for table in metadata.sorted_tables for index in table.indexes]
    return [str(statement.compile(dialect=sqlite.dialect())) for statement in statements]


def upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, "head")
