"""Gives the store to a role that is no superuser, which the services then use. It is safe to run again.

Usage: store_owner.py SUPERUSER_ADDRESS OWNER OWNER_PASSWORD_FILE READER
"""

import sys
from pathlib import Path

import psycopg
from psycopg import sql

_OWN_TABLES_AND_VIEWS = """
SELECT relname FROM pg_class c
WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v')
  AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
"""


def hand_over(address: str, owner: str, password: str, reader: str) -> None:
    with psycopg.connect(address, autocommit=True) as connection:
        connection.execute("CREATE EXTENSION IF NOT EXISTS timescaledb")
        hashed = connection.pgconn.encrypt_password(password.encode(), owner.encode(), b"scram-sha-256").decode()
        names = {"owner": owner, "reader": reader, "database": connection.info.dbname}
        terms = {key: sql.Identifier(name) for key, name in names.items()} | {"hash": sql.Literal(hashed)}
        with connection.transaction():
            for role in owner, reader:
                if not connection.execute("SELECT FROM pg_roles WHERE rolname = %s", [role]).rowcount:
                    connection.execute(sql.SQL("CREATE ROLE {}").format(sql.Identifier(role)))
            for statement in (
                # So that `migrate --reader` can set the reader's password. It reaches no other role that exists.
                "ALTER ROLE {owner} LOGIN NOSUPERUSER CREATEROLE PASSWORD {hash}",
                "GRANT {reader} TO {owner} WITH ADMIN OPTION",
                "ALTER DATABASE {database} OWNER TO {owner}",
            ):
                connection.execute(sql.SQL(statement).format(**terms))
            # An earlier release made these as the superuser.
            for (name,) in connection.execute(_OWN_TABLES_AND_VIEWS).fetchall():
                connection.execute(sql.SQL("ALTER TABLE {} OWNER TO {}").format(sql.Identifier(name), terms["owner"]))


if __name__ == "__main__":
    hand_over(sys.argv[1], sys.argv[2], Path(sys.argv[3]).read_text().strip(), sys.argv[4])
