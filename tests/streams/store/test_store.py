import sqlite3

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, inspect, text

from axislife.models.errors import InputError, Outage
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import migrations, open_store, schema
from deploy.servers.common import free_port
from support.ledger import record, rough_case, same_as, totals, totals_after


def test_the_migrations_make_the_schema_that_the_code_uses(store_url):
    with open_store(store_url) as store, store.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_the_buckets_are_a_hypertable(postgres_url):
    fleet, whole = rough_case("fast")
    with open_store(postgres_url) as store:
        record(store, fleet, whole)
        with store.reading() as connection:
            query = text("SELECT num_chunks FROM timescaledb_information.hypertables WHERE hypertable_name = 'buckets'")
            assert connection.scalar(query) == 1


def test_plain_postgresql_serves_as_well(postgres_url):
    import psycopg

    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute("DROP EXTENSION IF EXISTS timescaledb")
    fleet, whole = rough_case("fast")
    with open_store(f"{postgres_url}?options=-c%20timescaledb.disable_load%3Don") as store:
        Recorder(store, fleet).record([whole])
        assert totals(store, fleet) == same_as(totals_after(fleet, [whole]))
        with store.reading() as connection:
            assert not connection.scalar(text("SELECT count(*) FROM pg_extension WHERE extname = 'timescaledb'"))


def test_a_store_of_a_newer_version_is_left_alone(store_url):
    with open_store(store_url) as store, store.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer axislife"):
        open_store(store_url)


def test_other_files_are_not_taken_for_a_store(tmp_path):
    (tmp_path / "run.csv").write_text("t,x\n" * 500)
    with pytest.raises(InputError, match="not a database"):
        open_store(tmp_path / "run.csv")
    other = sqlite3.connect(tmp_path / "other.db")
    other.execute("CREATE TABLE orders (id)")
    other.close()
    with pytest.raises(InputError, match="another program"):
        open_store(tmp_path / "other.db")
    with pytest.raises(InputError, match="There is no store"):
        open_store(tmp_path / "missing.db", create=False)
    assert not (tmp_path / "missing.db").exists()


def test_a_server_that_is_down_is_an_outage_and_its_password_is_not_shown():
    with pytest.raises(Outage) as raised:
        open_store(f"postgresql://planner:hunter2@127.0.0.1:{free_port()}/plant")
    assert "hunter2" not in str(raised.value)


def test_a_wrong_password_cannot_be_waited_out(postgres_url):
    with pytest.raises(InputError, match="authentication failed"):
        open_store(postgres_url.replace("@", "wrong@"))


def test_a_new_file_has_the_schema_that_the_migrations_lead_to(tmp_path):
    def described(connection):
        found = inspect(connection)
        return {
            table: (
                sorted((c["name"], str(c["type"]), c["nullable"], c["default"]) for c in found.get_columns(table)),
                found.get_pk_constraint(table)["constrained_columns"],
                sorted((index["column_names"], index["unique"]) for index in found.get_indexes(table)),
                sorted(unique["column_names"] for unique in found.get_unique_constraints(table)),
                [(key["constrained_columns"], key["options"]) for key in found.get_foreign_keys(table)],
                found.get_table_options(table),
                "AUTOINCREMENT" in connection.scalar(text(f"SELECT sql FROM sqlite_master WHERE name = '{table}'")),
            )
            for table in found.get_table_names()
        }, migrations.stored_revision(connection)

    with create_engine("sqlite://").begin() as migrated, open_store(tmp_path / "new.db") as new, new.reading() as made:
        migrations.upgrade(migrated)
        assert described(made) == described(migrated)
