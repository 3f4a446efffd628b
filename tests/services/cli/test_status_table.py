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
