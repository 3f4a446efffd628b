import re
from pathlib import Path

import pytest

from axislife.models.catalogue import parse_parts
from axislife.models.errors import InputError

GUIDE = "part;kind;dynamic_rating [kN];rating_basis [km]"


def parse(*lines, separator=";"):
    return parse_parts(enumerate((line.split(separator) for line in lines), 1), "mine.csv")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("dynamic_rating [kN]", "35.3"),
        (" Dynamic Rating (KN) ", " 35,3 "),
        ("DYNAMIC_RATING_KN", "35.30"),
        ("dynamic_rating_n", "3.53e4"),
        ("dynamic_rating_kgf", "3599.6"),
        ("dynamic_rating", "35.3 kN"),
        ("dynamic_rating [N]", "35,3kN"),
        ("dynamic_rating [lbf]", "7935.76"),
    ],
)
def test_a_unit_is_read_from_the_header_or_the_cell(header, cell):
    (part,) = parse(f"\ufeffPart;KIND;lead_mm;{header}", f"X1;Ball screw;10;{cell}")
    assert (part.name, part.kind, part.source) == ("X1", "ball_screw", "mine.csv, line 2")
    assert part.values == pytest.approx({"lead": 0.01, "dynamic_rating": 35300}, rel=1e-5)


def test_suffixes_and_shares_are_read_by_their_column():
    header = f"{GUIDE};moment_roll_knm;speed_limit_m_min;temperature_limit_c;preload_za;preload_zb [%]"
    (part,) = parse(header, "X1;profile_guide;30;50;0,125;120;80;0.06;11")
    wanted = {"moment_roll": 125, "speed_limit": 2, "temperature_limit": 80, "preload_za": 0.06, "preload_zb": 0.11}
    assert {key: part.values[key] for key in wanted} == pytest.approx(wanted)


def test_blank_rows_and_columns_and_short_rows_are_passed_over():
    parts = parse("", "part;kind;rated_cycles;;rated_travel [km]", ";;", "A;wear_part;1e6", "B;wear_part;-;;5;")
    assert [part.values for part in parts] == [{"rated_cycles": 1e6}, {"rated_travel": 5000}]


def test_a_units_rating_is_divided_among_its_bushings():
    (part,) = parse(f"{GUIDE};bushings;bore [mm]", "X1;ball_bushing;6;50;4;20")
    assert (part.values["dynamic_rating"], part.values["size"]) == (1500, 0.02)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([], "mine.csv: the file is empty"),
        (["part;dynamic_rating [N]"], "line 1, column 'kind': missing"),
        (["part;kind;dynamic_ratng [N]"], r"line 1, column 'dynamic_ratng \[N\]'.*'dynamic_rating'"),
        (["part;kind;lead [kN]"], "line 1.*not a unit of length"),
        (["part;kind;lead [mm];lead_m"], "lead twice"),
        (["part;kind;preload_n"], "names a class"),
        (["part;kind;rows [mm]"], "takes no unit"),
        ([GUIDE, "X1;profile_guide;30;"], "mine.csv, line 2, column 'rating_basis'.*factor of 2"),
        ([GUIDE, "X1;ball_bushing;30;"], "factor of 2"),
        ([GUIDE, "X1;profile_guide;30;50 m"], "under 1 km"),
        ([GUIDE, "X1;ball_screw;30;"], "column 'lead': missing"),
        ([GUIDE, "X1;wear_part"], "rated_travel.*rated_cycles"),
        ([GUIDE, "X1;guide;30;50"], "column 'kind'.*profile_guide"),
        ([GUIDE, ";profile_guide;30;50"], "column 'part': missing"),
        ([GUIDE, "X1;profile_guide;2,954;50"], "comma in '2,954' is ambiguous"),
        ([GUIDE, "X1;profile_guide;2.954;50", "X2;profile_guide;3,5;50"], "line 2.*point in '2.954'"),
        ([GUIDE, "X1;profile_guide;21 200;50"], "expected a number"),
        ([GUIDE, "X1;profile_guide;nan;50"], "expected a number"),
        ([GUIDE, "X1;profile_guide;1e999;50"], "too large"),
        ([GUIDE, "X1;profile_guide;0;50"], "not above zero"),
        ([GUIDE, "X1;profile_guide;35;3;50"], "column 5: '50' has no header"),
        ([GUIDE, "X1;profile_guide;30;50", "x-1;profile_guide;31;50"], "line 3.*on line 2 already"),
        ([f"{GUIDE};preload_z1", "X1;profile_guide;30;50;6"], "share of the dynamic rating"),
        ([f"{GUIDE};bushings", "X1;profile_guide;30;50;2"], "has none"),
        ([f"{GUIDE};open", "X1;ball_bushing;30;50;maybe"], "true or false"),
        (["part;kind;dynamic_rating", "X1;bearing;2890"], "needs a unit"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_place_and_cause(lines, message):
    with pytest.raises(InputError, match=message):
        parse(*lines)


def test_the_example_in_the_manual_loads():
    manual = (Path(__file__).parents[3] / "docs" / "components.md").read_text(encoding="utf-8")
    example = re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1]
    kinds = [part.kind for part in parse(*example.splitlines(), separator=",")]
    assert kinds == ["profile_guide", "ball_screw", "wear_part"]
