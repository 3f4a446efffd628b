"""`check`, `parts`, `explain` and `size`, as a user runs them."""

from pathlib import Path

import pytest
from pytest import approx

from support.cli import axislife, axislife_json
from support.motion import GUIDE, SCREW, fleet_text, write_csv
from support.parts import steady, weighing

EXAMPLE = Path(__file__).parents[3] / "examples" / "duty-cycle"
FLEET = """
catalogues: [own.csv]
templates:
  saw:
    axes:
      - id: X
        mass: 50 kg
        signals: {position: {name: "[bold]x", unit: mm}}
        components: [{id: guide, part: SGS15AS}, {id: screw, part: AS2010}, {id: lift, part: SHKK6010}]
machines:
  - {id: a, template: saw}
  - {id: b, template: saw, site: north}
  - {id: c, template: saw, hours_per_day: 8}
"""


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "fleet.yaml").write_text(FLEET)
    (tmp_path / "own.csv").write_text("part,kind,maker,dynamic_rating,lead\nAS2010,ball_screw,Acme,15 kN,10 mm\n")
    return tmp_path


def rows_of(sections):
    return {row["label"]: row for section in sections for row in section["rows"]}


def test_check_shows_alike_machines_once_with_ratings_defaults_and_notes(plant):
    checked = axislife_json("check", cwd=plant)
    assert [description["machines"] for description in checked["descriptions"]] == [["a", "b"], ["c"]]
    rows = rows_of(checked["descriptions"][0]["axes"][0]["components"][0]["sections"])
    assert (rows["dynamic_rating"]["number"], rows["dynamic_rating"]["origin"]) == (approx(13_560), "catalogue")
    assert (rows["lubrication.distance"]["value"], rows["lubrication.distance"]["origin"]) == ("100 km", "default")
    text = axislife("check", cwd=plant).stdout
    for words in "probably too high", "[bold]x", "none is checked", "3 machines, 3 axes, 9 components":
        assert words in text


def test_a_faulty_fleet_file_fails_check_but_still_lends_its_parts(plant):
    (plant / "fleet.yaml").write_text(FLEET.replace("50 kg", "50"))
    assert "line 7" in axislife("check", cwd=plant, expect=2).stderr
    (part,) = axislife_json("parts", "acme", cwd=plant)
    assert (part["part"], part["dynamic_rating_n"], part["static_rating_n"]) == ("AS2010", 15_000, None)


def test_parts_needs_no_fleet_file_and_gives_every_part_its_ratings(tmp_path):
    parts = {part["part"]: part for part in axislife_json("parts", cwd=tmp_path)}
    ratings = {name: (part["dynamic_rating_n"], part["static_rating_n"]) for name, part in parts.items()}
    assert ratings["SGH20A"] == ratings["SLM60"] == (23_960, 30_870)
    assert ratings["SHKK6010"] == (13_230, 21_462)
    assert ratings["LQCD 20 D"] == (4550, 4500)
    assert ratings["SFNU02510-4"] == approx((2954 * 9.80665, 7295 * 9.80665))


def test_parts_filters_by_kind_and_says_when_nothing_matches(tmp_path):
    text = axislife("parts", "SM", "--kind", "plain_bushing", cwd=tmp_path).stdout
    assert "SM 25" in text
    assert "SMH25A" not in text
    assert "No part matches" in axislife("parts", "zzz", cwd=tmp_path).stdout
    assert "'ball_screw'" in axislife("parts", "--kind", "ballscrew", cwd=tmp_path, expect=2).stderr


def test_explain_and_size_give_the_same_from_the_store_as_from_the_recording(tmp_path):
    (tmp_path / "fleet.yaml").write_text(fleet_text((GUIDE | {"load_factor": 1}, SCREW), mass=weighing(4000)))
    motion = steady()
    write_csv(tmp_path / "run.csv", t=motion.t, x=motion.x)
    axislife("ingest", "run.csv", "--start", "2026-01-05T06:00Z", cwd=tmp_path)
    for source in ("--as-of", "2026-01-06"), ("--recording", "run.csv"):
        rows = rows_of(axislife_json("explain", "m/X/guide", *source, cwd=tmp_path)["sections"])
        assert rows["Rated life"]["number"] == approx(50 * 35.33**3)
    sizing = axislife_json("size", "m/X/guide", "--life", "1e6 km", cwd=tmp_path)
    assert [part["rated_life_km"] for part in sizing["candidates"] if part["installed"]] == approx([50 * 35.33**3])
    assert "such as m/X/guide" in axislife("explain", "m/X", cwd=tmp_path, expect=2).stderr


def test_the_example_cycle_is_explained_and_sized():
    on_the_cycle = "loader/X/screw", "--recording", "cycle.yaml"
    assert "reached 4,000 N" in axislife("explain", *on_the_cycle, cwd=EXAMPLE).stdout
    # 1.24 m every 12 s, for 16 h a day.
    assert "must last 21,740 km" in axislife("size", *on_the_cycle, "--life", "10 years", cwd=EXAMPLE).stdout


def test_a_duty_cycle_is_never_stored(tmp_path):
    store = tmp_path / "store.db"
    assert "never stored" in axislife("ingest", "cycle.yaml", "--store", store, cwd=EXAMPLE, expect=2).stderr
    assert not store.exists()


def test_what_if_tries_a_duty_cycle_with_another_part():
    command = "what-if", "loader/X/screw", "--recording", "cycle.yaml", "--set", "life_factor=0.5", "reliability=95"
    found = axislife_json(*command, cwd=EXAMPLE)
    assert found["after"]["rated_life_km"] == approx(0.5 * 0.62 * found["before"]["rated_life_km"])
