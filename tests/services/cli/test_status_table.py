from axislife.services.cli import status_table
from support.motion import analyze, make_fleet, shuttle


def test_a_long_table_is_plain_and_says_the_same(capsys, monkeypatch):
    def words():
        status_table.show_status(status, as_json=False, loads=True)
        return capsys.readouterr().out.replace("─", "").split()

    motion = shuttle()
    status = analyze(make_fleet(), motion.t, x=motion.x)
    styled = words()
    monkeypatch.setattr(status_table, "_MOST_STYLED_ROWS", 0)
    assert words() == styled
