from datetime import date

import pytest
from msgspec.structs import replace

from axislife.services import wording
from axislife.services.cli import status_table
from support.motion import GUIDE, analyze, make_fleet, shuttle


def test_a_long_table_is_plain_and_says_the_same(capsys, monkeypatch):
    def words():
        status_table.show_status(status, as_json=False, loads=True)
        return capsys.readouterr().out.replace("─", "").split()

    motion = shuttle()
    status = analyze(make_fleet(), motion.t, x=motion.x)
    styled = words()
    monkeypatch.setattr(status_table, "_MOST_STYLED_ROWS", 0)
    assert words() == styled


def test_it_says_what_is_in_doubt_and_what_is_missing_in_the_units_asked_for(capsys):
    motion = shuttle(dt=0.005)
    status = analyze(make_fleet(GUIDE, {"id": "screw"}, mass="400 kg"), motion.t, x=motion.x)
    status_table.show_status(status, as_json=False, loads=True, units="imperial")
    text = capsys.readouterr().out
    assert "m/X/guide: Most of the doubt: preload (default)." in text
    assert "m/X/screw: For a life, give `dynamic_rating` or a catalogue `part`; and `lead`." in text
    assert " 220 lbf " in text
    assert " 32.8 ft " in text


@pytest.mark.parametrize(
    ("early", "late", "words"),
    [
        (date(2031, 2, 1), date(2036, 9, 1), "2031 to 2036"),
        (date(2031, 2, 1), date(2031, 9, 1), "2031"),
        (date(2025, 2, 1), date(2027, 11, 1), "now to Q4 2027"),
        (date(2026, 2, 1), None, "2026-02-01 or later"),
    ],
)
def test_the_end_of_a_life_is_given_as_closely_as_it_is_known(early, late, words):
    motion = shuttle(cycles=1)
    guide = analyze(make_fleet(GUIDE), motion.t, x=motion.x).components[0]
    guide = replace(guide, range=replace(guide.range, end_of_life=(early, late)))
    assert wording.end_of_life_range(guide, date(2026, 1, 5)) == words
