"""Opens a store, and gives out its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from pathlib import Path
from types import TracebackType
from typing import Any, Self, cast

import msgspec
from sqlalchemy import (
    URL,
    Connection,
    Dialect,
    Engine,
    NullPool,
    QueuePool,
    StaticPool,
    create_engine,
    exc,
    make_url,
)
from sqlalchemy.util import LRUCache

from axislife.models.errors import InputError, Outage
from axislife.streams.store import migrations

IN_MEMORY = ":memory:"
WAIT_FOR_OTHER_WRITER = 60
"""Seconds."""
FROZEN_WRITER = 300
"""Seconds after which PostgreSQL takes the locks from a writer that has fallen silent."""
_WRITER_ON_POSTGRES = f"SET LOCAL idle_in_transaction_session_timeout = '{FROZEN_WRITER}s'"
_READER_ON_POSTGRES = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
_UNUSABLE = (
    "not a database",
    "malformed",
    "readonly database",
    "unable to open",
    "authentication failed",
    "no password supplied",
    "does not exist",
    "permission denied",
    "invalid connection option",
)
_compiled_for_sqlite: LRUCache[Any, Any] = LRUCache(1000)


class Store:
    """Raises Outage while the database is out of reach, and InputError if it can never be used as named."""

    def __init__(self, engine: Engine, name: str) -> None:
        self.engine = engine
        self.name = name
        """Fit to be shown: without a password."""

    def writing(self) -> AbstractContextManager[Connection]:
        return self._transaction(writes=True)

    def reading(self) -> AbstractContextManager[Connection]:
        """A transaction that sees the store as it was at one moment."""
        return self._transaction(writes=False)

    @contextmanager
    def _transaction(self, *, writes: bool, keep_journal: bool = False) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection, connection.begin():
                if self.engine.dialect.name == "sqlite":
                    _begin_on_sqlite(connection, writes, keep_journal)
                else:
                    connection.exec_driver_sql(_WRITER_ON_POSTGRES if writes else _READER_ON_POSTGRES)
                yield connection
        except exc.TimeoutError as error:
            raise Outage(f"The store {self.name} is busy: no connection to it has come free.") from error
        except (exc.DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            original = error.orig if isinstance(error, exc.DBAPIError) else error
            driver = self.engine.dialect.loaded_dbapi
            if isinstance(original, driver.IntegrityError | driver.DataError):
                raise
            cause = (str(original).strip() or type(original).__name__).splitlines()[0]
            # A pooler that has lost a prepared statement says "does not exist" too.
            if any(sign in cause for sign in _UNUSABLE) and "prepared statement" not in cause:
                raise InputError(f"The store {self.name} cannot be used: {cause}") from error
            gone = isinstance(original, driver.OperationalError | driver.InterfaceError) and "disk" not in cause
            raise Outage(f"The store {self.name} {'is out of reach' if gone else 'has failed'}: {cause}") from error

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()


def open_store(location: str | Path, *, create: bool = True) -> Store:
    """Opens a SQLite file or a `postgresql://` address, and brings its schema up to date."""
    location = str(location)
    store = _postgres(location) if "://" in location else _sqlite(location, create)
    try:
        if location == IN_MEMORY:
            return store
        with store.reading() as connection:
            revision = migrations.stored_revision(connection)
        if revision != migrations.known_revisions()[-1]:
            # The file may turn out to be another program's, and must then stay as it is.
            with store._transaction(writes=True, keep_journal=True) as connection:
                migrations.migrate(connection, store.name)
            with store.writing():
                pass
    except BaseException:
        store.close()
        raise
    return store


def _postgres(address: str) -> Store:
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        raise InputError("The store's address is not of the form postgresql://user:password@host:port/name.") from None
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(f"A store is a file's path or a postgresql:// address, not {url.drivername}://.")
    # Without these, a server that vanishes would hang its clients, and a client that vanishes would hold its locks.
    patience = {"connect_timeout": "10", "keepalives_idle": "30", "tcp_user_timeout": "60000"}
    engine = create_engine(
        url.set(drivername="postgresql+psycopg", query=patience | dict(url.query)),
        pool_pre_ping=True,
        json_deserializer=msgspec.json.decode,
        # Behind PgBouncer, the next transaction may be on a connection that has not seen the statement.
        connect_args={"prepare_threshold": None},
    )
    return Store(engine, url.difference_update_query(["password"]).render_as_string(hide_password=True))


@cache
def _sqlite_dialect() -> Dialect:
    """Each analysis has a store of its own. With one dialect, they can share the statements that it has compiled."""
    with create_engine("sqlite://", poolclass=NullPool).connect() as connection:
        return connection.dialect


@cache
def _empty_store() -> sqlite3.Connection:
    connection = sqlite3.connect(IN_MEMORY, check_same_thread=False)
    connection.executescript(";".join(migrations.new_sqlite_tables()))
    return connection


def _sqlite(location: str, create: bool) -> Store:
    if location != IN_MEMORY:
        path = Path(location).expanduser()
        if not path.exists() and not create:
            raise InputError(f"There is no store at {path}. Name one with --store, or fill one with `axislife ingest`.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"The store {path} must be a file in a folder that exists.")
        location = str(path)

    def connect() -> Any:
        connection = sqlite3.connect(location, WAIT_FOR_OTHER_WRITER, isolation_level=None, check_same_thread=False)
        if location == IN_MEMORY:
            _empty_store().backup(connection)
        return connection

    pool = (StaticPool if location == IN_MEMORY else QueuePool)(connect, dialect=_sqlite_dialect())
    url = URL.create("sqlite", database=location)
    engine = Engine(pool, _sqlite_dialect(), url, execution_options={"compiled_cache": _compiled_for_sqlite})
    return Store(engine, location)


def _begin_on_sqlite(connection: Connection, writes: bool, keep_journal: bool) -> None:
    """The driver would begin only at the first write, too late to keep a second writer out of our reads."""
    file = cast(sqlite3.Connection, connection.connection.driver_connection)
    if writes and not keep_journal and not connection.info.get("logs_ahead"):
        # This lets readers go on during a write. SQLite does not wait for the switch, so a later write tries again.
        try:
            connection.info["logs_ahead"] = file.execute("PRAGMA journal_mode=WAL").fetchall()
        except sqlite3.OperationalError as error:
            if "locked" not in str(error):
                raise
    file.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
