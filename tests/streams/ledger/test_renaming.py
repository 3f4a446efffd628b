from dataclasses import replace

import pytest
from sqlalchemy import select

from axislife.models.errors import InputError
from axislife.services.maintenance.alerts import list_alerts, review_alerts
from axislife.services.recording.correcting import rename
from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.events import add_event
from axislife.streams.status.projecting import project
from axislife.streams.status.unclaimed import unclaimed_history
from axislife.streams.store import schema
from support.ledger import LATER, at, cut, record, same_as, steady, totals, totals_after
from support.motion import GUIDE, SCREW, codes, fleet_text

WHOLE = steady(2400)


def fleet(machine="m", axis="X", guide="guide", keep="200 MB"):
    components = [GUIDE | {"id": guide}, SCREW]
    return parse_fleet(fleet_text(components, machine={"id": machine, "keep_samples": keep}, id=axis))


RENAMES = [
    ("m", "mill", {"machine": "mill"}),
    ("m/X", "m/Y", {"axis": "Y"}),
    ("m/X/guide", "m/X/rails", {"guide": "rails"}),
]


@pytest.mark.parametrize("keep", ["200 MB", "0 MB"])
@pytest.mark.parametrize("ran_on", [False, True])
@pytest.mark.parametrize(("old", "new", "edit"), RENAMES)
def test_history_and_log_follow_a_new_id_also_after_data_has_come_under_it(store, old, new, edit, ran_on, keep):
    before, after = fleet(keep=keep), fleet(**edit, keep=keep)
    first, second = cut(WHOLE, [2000])
    second = replace(second, machine=after.machines[0].id)
    record(store, before, first)
    with store.writing() as connection:
        add_event(connection, "m/X/guide", "relubricate", at(600))
    record(store, after, *[second] * ran_on)
    (note,) = unclaimed_history(store, after)
    assert note.endswith(f"axislife rename {old} {new}")

    rename(store, after, old, new)
    record(store, after, second)
    assert unclaimed_history(store, after) == []
    assert totals(store, after) == same_as(totals_after(after, [replace(WHOLE, machine=second.machine)]), 1e-6)
    guide = min(project(store, after, LATER).components, key=lambda part: part.id)
    assert guide.lubrication.since == at(600)
    assert "settings_changed" not in codes(guide)


def test_an_alert_goes_with_its_part(store):
    record(store, fleet(), WHOLE)
    review_alerts(store, fleet(), at(400 * 86400))
    opened = {(alert.id, alert.subject) for alert in list_alerts(store)}
    record(store, fleet("mill"), replace(WHOLE, machine="mill"))
    review_alerts(store, fleet("mill"), at(400 * 86400), ["mill"])
    rename(store, fleet("mill"), "m", "mill")
    assert opened
    assert {(id, f"mill{subject[1:]}") for id, subject in opened} <= {(a.id, a.subject) for a in list_alerts(store)}
    assert len(list_alerts(store)) == len(opened)


def test_two_histories_of_the_same_sealed_time_are_not_added_up(memory):
    record(memory, fleet(keep="0 MB"), WHOLE)
    record(memory, fleet(axis="Y"), WHOLE)
    with pytest.raises(InputError, match="both have sums from 2026-01-05T05:55"):
        rename(memory, fleet(axis="Y"), "m/X", "m/Y")
    with memory.reading() as connection:
        assert sorted(connection.scalars(select(schema.axes.c.id))) == ["m/X", "m/Y"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m", "m/X", "one level"),
        ("q", "m", "holds nothing of q"),
        ("q", "r", "nothing named 'r'"),
        ("m/X/guide", "m/Y/guide", "within"),
    ],
)
def test_a_rename_that_cannot_be_says_why(memory, old, new, message):
    with pytest.raises(InputError, match=message):
        rename(memory, fleet(), old, new)
