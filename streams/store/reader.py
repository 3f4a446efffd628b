"""The role with which dashboards and reporting tools read the views, and nothing else."""

import re

import psycopg
from psycopg import sql
from sqlalchemy import inspect

from axislife.models.errors import InputError
from axislife.streams.store import Store, schema

STATEMENT_TIMEOUT = "10s"
VIEW_PREFIX = "report_"


def grant_reader(store: Store, role: str, password: str) -> None:
    """Makes the role, or gives it this password and today's views."""
    if store.engine.dialect.name != "postgresql":
        raise InputError(f"Only a postgresql:// store has roles and views, and {store.name} is a file.")
    if not re.fullmatch(r"[a-z_][a-z0-9_]{0,62}", role):
        raise InputError(f"'{role}' cannot name a role. Use small letters, digits and _.")
    with store.writing() as connection:
        views = [name for name in inspect(connection).get_view_names() if name.startswith(VIEW_PREFIX)]
        driver = connection.connection.driver_connection
        assert isinstance(driver, psycopg.Connection)
        terms: dict[str, sql.Composable] = {
            "role": sql.Identifier(role),
            "database": sql.Identifier(driver.info.dbname),
            "schema": sql.Identifier(connection.exec_driver_sql("SELECT current_schema()").scalar_one()),
            "views": sql.SQL(", ").join(map(sql.Identifier, views)),
            "timeout": sql.Literal(STATEMENT_TIMEOUT),
            # Hashed here, so that the password cannot end up in the server's log.
            "hash": sql.Literal(
                driver.pgconn.encrypt_password(password.encode(), role.encode(), b"scram-sha-256").decode()
            ),
        }
        try:
            if not driver.execute("SELECT FROM pg_roles WHERE rolname = %s", [role]).rowcount:
                driver.execute(sql.SQL("CREATE ROLE {role}").format(**terms))
            reach = "SELECT FROM unnest(%s::text[]) t WHERE has_table_privilege(%s, t, 'SELECT,INSERT,UPDATE,DELETE')"
            if driver.execute(reach, [list(schema.metadata.tables), role]).rowcount:
                raise InputError(f"The role {role} can reach the tables themselves. Name a new one for reading.")
            for statement in (
                "ALTER ROLE {role} LOGIN PASSWORD {hash}",
                "ALTER ROLE {role} IN DATABASE {database} SET statement_timeout = {timeout}",
                "ALTER ROLE {role} IN DATABASE {database} SET default_transaction_read_only = on",
                # Compiling these short queries takes longer than running them.
                "ALTER ROLE {role} IN DATABASE {database} SET jit = off",
                "GRANT CONNECT ON DATABASE {database} TO {role}",
                "GRANT USAGE ON SCHEMA {schema} TO {role}",
                "GRANT SELECT ON {views} TO {role}",
            ):
                driver.execute(sql.SQL(statement).format(**terms))
        except psycopg.Error as error:
            cause = error.diag.message_primary or type(error).__name__
            raise InputError(f"The role {role} cannot be set up in {store.name}: {cause}.") from None
