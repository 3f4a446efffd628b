from sqlalchemy import event, select

from axislife.streams.ledger.locking import lock_axes
from axislife.streams.store import open_store, schema
from axislife.streams.store.bulk import among
from support.ledger import cut, record, rough_case, totals


def test_a_list_may_be_empty_or_longer_than_any_limit_of_parameters(store_url):
    ids = ["m/X", 'm/"é"', "m/'", "7"]
    with open_store(store_url) as store, store.writing() as connection:
        lock_axes(connection, [*ids, "other"], create=True)
        for wanted, found in ([], []), ([*ids, *map(str, range(100, 70_000))], ids):
            query = select(schema.axes.c.id).where(among(schema.axes.c.id, wanted))
            assert sorted(connection.scalars(query)) == sorted(found)


def test_sqlite_finds_an_axiss_history_by_an_index():
    (fleet, whole), steps = rough_case("slow"), set()

    def explain(connection, cursor, statement, parameters, context, many):
        if statement.startswith(("SELECT", "DELETE")):
            steps.update(row[-1] for row in cursor.execute(f"EXPLAIN QUERY PLAN {statement}", parameters))

    with open_store(":memory:") as store:
        event.listen(store.engine, "before_cursor_execute", explain)
        record(store, fleet, *cut(whole, [700])[::-1])
        totals(store, fleet)
    for table in "axes", "pieces", "buckets", "bucket_states", "rollups", "spectra":
        assert {step.split()[0] for step in steps if step.split()[1] == table} == {"SEARCH"}
