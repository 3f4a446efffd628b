"""The built dashboards' queries, expanded as Grafana's documentation says, and a read-only role to run them as."""

import json
import re
import secrets
from contextlib import contextmanager

import psycopg
from sqlalchemy import make_url

from axislife.dashboards import BUILT
from axislife.streams.store import open_store
from axislife.streams.store.reader import grant_reader

BOARDS = {file.stem: json.loads(file.read_text("utf-8")) for file in sorted(BUILT.glob("*.json"))}


def with_variables(sql, values):
    def sqlstring(match):
        return ",".join("'{}'".format(value.replace("'", "''").replace('"', '\\"')) for value in values[match[1]])

    return re.sub(r"\$\{(\w+):sqlstring\}", sqlstring, sql)


def expand(sql, values, start, end):
    span = f"BETWEEN '{start:%Y-%m-%dT%H:%M:%SZ}' AND '{end:%Y-%m-%dT%H:%M:%SZ}'"
    sql = re.sub(r"\$__timeFilter\(([\w.]+)\)", rf"\1 {span}", sql)
    assert "$" not in re.sub(r"\$\{\w+:sqlstring\}", "", sql), "an unknown macro, or a variable that is not quoted"
    return with_variables(sql, values)


def choose(board, run, pick=lambda name, options: options):
    """The variables' values, each picked from the options that those before it leave."""
    values = {}
    for variable in board["templating"]["list"]:
        picked = pick(variable["name"], [option for (option,) in run(variable["query"], values)])
        values[variable["name"]] = picked if variable.get("multi") else picked[:1]
    return values


def queries(board):
    """The title and the target of each panel's and annotation's queries."""
    marks = [(mark["name"], mark["target"]) for mark in board["annotations"].get("list", [])]
    return [(panel["title"], target) for panel in board["panels"] for target in panel["targets"]] + marks


@contextmanager
def new_role(store_url):
    """A name for a role. Roles belong to the whole server, so it is dropped afterwards."""
    role = f"reader_{secrets.token_hex(6)}"
    try:
        yield role
    finally:
        with psycopg.connect(store_url, autocommit=True) as connection:
            if connection.execute("SELECT FROM pg_roles WHERE rolname = %s", [role]).rowcount:
                connection.execute(f"DROP OWNED BY {role}; DROP ROLE {role}")


def connect_as(store_url, role, password):
    return psycopg.connect(make_url(store_url).render_as_string(), user=role, password=password, autocommit=True)


@contextmanager
def as_reader(store_url):
    password = secrets.token_hex(16)
    with new_role(store_url) as role:
        with open_store(store_url) as store:
            grant_reader(store, role, password)
        with connect_as(store_url, role, password) as connection:
            yield connection
