from axislife.services.display.places import Places
from axislife.services.web import listing
from axislife.services.web.listing import Selection
from axislife.streams.fleet import load_fleet
from axislife.streams.status.present import present_status
from axislife.streams.store import open_store
from support.web import NAMES, write_plant


def test_either_store_lists_overdue_before_unknown_and_takes_a_search_literally(store_url, tmp_path):
    fleet = load_fleet(write_plant(tmp_path)[0])
    places = Places(fleet)
    with open_store(store_url) as store:
        present_status(store, fleet)
        with store.reading() as connection:
            lines, signs = listing.all_lines(connection, places), listing.all_signs(connection)
            found = listing.by_urgency(Selection(q="o'brien;").of(lines, places))
            [machine] = listing.read_machines(connection, listing.by_machine(found), signs)
            assert listing.freshness(connection, fleet.machines).waiting == 0
    assert [part.attention for part in machine.parts] == ["overdue", "unknown"]
    assert [line.id for line in listing.to_grease(Selection(q="%").of(lines, places), places, 0)] == [
        f"{NAMES[-1]}/X/guide"
    ]
    assert listing.counts(Selection(site="m").of(lines, places))["overdue"] == 1
    assert listing.choices(lines, "site") == {"site": sorted(NAMES)}


def test_a_machine_is_not_in_order_with_an_unknown_part_or_rising_friction():
    def state(*attentions, signs=()):
        return listing.state_of(
            [listing.Line("m/X/a", "m", None, "", None, own, None, None) for own in attentions], signs
        )

    assert [state("ok", "ok"), state("ok", "unknown"), state("due_soon", "unknown")] == ["ok", "unknown", "due_soon"]
    assert state("ok", signs=[listing.Sign("m/X", "friction_rising")]) == "check"
