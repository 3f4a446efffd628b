from datetime import UTC, datetime

from axislife.services.web import listing
from axislife.services.web.listing import Selection
from axislife.streams.fleet import load_fleet
from axislife.streams.status.tables import present_status
from axislife.streams.store import open_store
from support.web import NAMES, TODAY, write_plant


def test_either_store_lists_overdue_before_unknown_and_takes_a_search_literally(store_url, tmp_path):
    fleet = load_fleet(write_plant(tmp_path)[0])
    with open_store(store_url) as store:
        present_status(store, fleet)
        with store.reading() as connection:
            parts, _ = listing.by_urgency(connection, Selection(q="o'brien;\0"), "")
            due, _ = listing.to_grease(connection, Selection(q="%"), TODAY)
            axes, oldest = listing.freshness(connection)
            assert listing.counts(connection, Selection(site="m"))["overdue"] == 1
            assert listing.choices(connection, "site") == sorted(NAMES)
    assert [part.attention for part in parts] == ["overdue", "unknown"]
    assert [part.id for part in due] == [f"{NAMES[-1]}/X/guide"]
    assert axes == len(NAMES)
    assert oldest <= datetime.now(UTC)
