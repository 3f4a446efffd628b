"""Statements about many rows, which go as one parameter at a fraction of the cost of one for each.

To build a statement takes SQLAlchemy several times as long as to run it. So those that every commit or projection needs
are constants with bound parameters.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import msgspec
from sqlalchemy import (
    ARRAY,
    JSON,
    BindParameter,
    ColumnElement,
    Connection,
    Executable,
    FunctionElement,
    LargeBinary,
    Table,
    bindparam,
)
from sqlalchemy.dialects import sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.types import TypeEngine

from axislife.streams.store.types import FreeText

Rows = Sequence[Mapping[str, Any]]
_encode = msgspec.json.Encoder(enc_hook=lambda number: number.item()).encode


def among(column: ColumnElement[Any], values: Iterable[Any] | BindParameter[Any]) -> ColumnElement[Any]:
    """`column.in_(values)`, for any number of ids or whole numbers."""
    if isinstance(values, BindParameter):
        return _Among(column, bindparam(values.key, type_=_list_of(column)))
    return _Among(column, bindparam(None, list(values), _list_of(column)))


@cache
def _list_of(column: ColumnElement[Any]) -> TypeEngine[Any]:
    return ARRAY(column.type).with_variant(JSON(), "sqlite")


class _Among(FunctionElement[Any]):
    """Not typed as Boolean: for SQLite that gets `= 1` added, and then uses no index."""

    inherit_cache = True


@compiles(_Among)
def _among_as_sql(element: _Among, compiler: SQLCompiler, **options: Any) -> str:
    column, values = (compiler.process(clause, **options) for clause in element.clauses)
    if compiler.dialect.name == "sqlite":
        return f"{column} IN (SELECT value FROM json_each({values}))"
    return f"{column} = ANY ({values})"


def upsert(connection: Connection, table: Table, rows: Rows) -> None:
    """Inserts whole rows, each with a key of its own, in place of those with the same primary key."""
    if not rows:
        return
    if connection.dialect.name != "postgresql":
        connection.execute(_insert(connection.dialect.name, table, True), rows)
    elif any(isinstance(column.type, LargeBinary) for column in table.c):
        _upsert_as_arrays(connection, table, rows)
    else:
        _upsert_as_json(connection, table, rows)


def _upsert_as_arrays(connection: Connection, table: Table, rows: Rows) -> None:
    """For plain numbers, text and bytes."""
    arrays = ", ".join(f"%b::{column.type.compile(connection.dialect)}[]" for column in table.c)
    columns = ([row[column.name] for row in rows] for column in table.c)
    connection.exec_driver_sql(
        _upsert_from(table, f"unnest({arrays}) AS new ({', '.join(table.c.keys())})"),
        # An array of nothing but NULL has no type to be sent as. unnest pads a missing one with NULL.
        tuple(column if column.count(None) < len(column) else None for column in columns),
    )


def _upsert_as_json(connection: Connection, table: Table, rows: Rows) -> None:
    """A number that is not finite becomes NULL, as in all our JSON."""
    texts = [(column.name, column.type) for column in table.c if isinstance(column.type, FreeText)]
    dialect = connection.dialect
    rows = [{**row, **{name: kind.process_bind_param(row.get(name), dialect) for name, kind in texts}} for row in rows]
    source = f"json_populate_recordset(NULL::{table.name}, %s::json)"
    connection.exec_driver_sql(_upsert_from(table, source), (_encode(rows).decode(),))


@cache
def _upsert_from(table: Table, source: str) -> str:
    names, keys = table.c.keys(), table.primary_key.columns.keys()
    changes = ", ".join(f"{name} = excluded.{name}" for name in names if name not in keys)
    return (
        f"INSERT INTO {table.name} ({', '.join(names)}) SELECT {', '.join(names)} FROM {source} "
        f"ON CONFLICT ({', '.join(keys)}) DO UPDATE SET {changes}"
    )


def insert_new(connection: Connection, table: Table, rows: Rows) -> None:
    """Inserts the rows that are not there yet."""
    if rows:
        connection.execute(_insert(connection.dialect.name, table, False), rows)


@cache
def _insert(dialect: str, table: Table, replace: bool) -> Executable:
    statement: Any
    if dialect == "sqlite":
        statement = sqlite.insert(table)
    else:
        from sqlalchemy.dialects import postgresql

        statement = postgresql.insert(table)
    others = {column.name: statement.excluded[column.name] for column in table.c if not column.primary_key}
    result: Executable = (
        statement.on_conflict_do_update(index_elements=table.primary_key.columns, set_=others)
        if replace
        else statement.on_conflict_do_nothing()
    )
    return result
