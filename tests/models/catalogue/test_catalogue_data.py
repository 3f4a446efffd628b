"""The tables came from OCR text, so they are held against each other and against that text."""

import re
import subprocess
import sys
from collections import defaultdict
from itertools import pairwise

import pytest

from axislife.models.catalogue import builtin_catalogue, shaft_factors
from axislife.models.errors import InputError

KGF = 9.80665
PARTS = builtin_catalogue().parts
RATINGS = ("dynamic_rating", "static_rating")
MOMENTS = ("moment_roll", "moment_pitch", "moment_yaw")


def of_kind(kind):
    return [part for part in PARTS if part.kind == kind]


def grouped(parts, key):
    groups = defaultdict(list)
    for part in parts:
        groups[key(part)].append(part)
    return groups.values()


def ratings(part, keys=RATINGS):
    """As printed: for the whole unit."""
    return [part.values[key] * part.values.get("bushings", 1) for key in keys if key in part.values]


PRINTED = {
    "SGH25A": {
        "dynamic_rating": 35330,
        "static_rating": 44340,
        "moment_roll": 600,
        "moment_pitch": 490,
        "block_length": 0.085,
        "raceway_length": 0.061,
        "rating_basis": 50e3,
        "preload_z0": 0,
        "preload_z1": 0.06,
    },
    "SMH30B": {"dynamic_rating": 48500, "static_rating": 71870, "preload_z2": 0.11},
    "SRH35BL": {
        "dynamic_rating": 73100,
        "rating_basis": 100e3,
        "rolling_element": "roller",
        "preload_z0": 0.03,
        "preload_za": 0.08,
        "grease_amount": 14e-6,
        "oil_rate": 0.23e-6 / 3600,
    },
    "SVN12H": {"dynamic_rating": 3720, "moment_roll": 38.22, "lateral_factor": 0.5},
    "SFNI02510-4": {
        "dynamic_rating": 2954 * KGF,
        "static_rating": 7295 * KGF,
        "lead": 0.010,
        "nut_length": 0.080,
        "root_diameter": 0.02186,
    },
    "SFH02005-3.8": {"diameter": 0.020, "lead": 0.005, "ball_diameter": 0.003175, "dynamic_rating": 1484 * KGF},
    "SFNI05010-4": {"diameter": 0.050, "lead": 0.010, "static_rating": 19614 * KGF},
    "SFH04010-3.8": {"size": 0.040, "diameter": 0.038},
    "SFI0205T-4": {"lead": 0.00508},
    "XSVR01210B1": {"dynamic_rating": 411 * KGF, "ball_circle": 0.01285, "preload_p1": 25 / 411},
    "SHKK6010": {"guide_dynamic_rating": 13230, "screw_dynamic_rating": 2107, "carriages": 1, "speed_limit": 0.67},
    "SHKK6010P-S2": {
        "guide_dynamic_rating": 7173,
        "screw_dynamic_rating": 2410,
        "moment_roll": 241,
        "carriages": 2,
        "block_spacing": 367 / 11574,
    },
    "SHKK8020P": {"screw_static_rating": 7655, "speed_limits": "340:1480 440:1480 540:1480 640:1480 740:1480 940:1220"},
    "SLM60": {"guide_part": "SGH20A", "lead": 0.125, "speed_limit": 0.85},
    "LQCD 20 D": {
        "dynamic_rating": 4550 / 4,
        "dynamic_rating_max": 6700 / 4,
        "static_rating_max": 7200 / 4,
        "block_spacing": 0.085,
        "rail_spacing": 0.072,
        "raceway_length": 0.0276,
        "self_aligning": True,
        "open": False,
        "rating_basis": 100e3,
        "grease_mass": 20 * 45 * 6 * 0.00003 / 1000,
    },
    "LQCD 50": {"dynamic_rating": 21200 / 4},
    "LBCT 60 A": {"open": True, "ball_rows": 6, "grease_mass": 60 * 125 * 6 * 0.000075 / 1000},
    "LUCT 30 BH": {"ball_rows": 10, "raceway_length": 0.0477},
    "LBBR 12": {"greased_for_life": True, "speed_limit": 5, "acceleration_limit": 100, "temperature_limit": 80},
    "LUJR 20": {"speed_limit": 3},
    "LTCT 16 PA": {"static_rating": 11700 / 2, "length": 0.026, "pv_limit": 0.4e6, "pressure_limit": 14e6},
    "SM 25": {
        "bore": 0.025,
        "length": 0.059,
        "load_limit": 1000 * KGF,
        "load_speed_limit": 52.8 * KGF,
        "wear_rate": 1e-10 / (KGF * 1e4 * 60),
    },
}


@pytest.mark.parametrize("name", PRINTED)
def test_a_part_has_its_printed_figures_in_si(name):
    values = builtin_catalogue().find(name).values
    for key, printed in PRINTED[name].items():
        wanted = printed if isinstance(printed, str | bool) else pytest.approx(printed, rel=1e-3, abs=0)
        assert values[key] == wanted, key


def test_ratings_rise_with_size_in_every_series_of_guides_and_bushings():
    falls = set()
    parts = of_kind("profile_guide") + of_kind("ball_bushing") + of_kind("plain_bushing")
    for series in grouped(parts, lambda part: re.sub(r"\d+( [AD]$)?", "#", part.name, count=1)):
        for small, large in pairwise(sorted(series, key=lambda part: part.values["size"])):
            if any(a > b for a, b in zip(ratings(small), ratings(large), strict=True)):
                falls.add((small.name, large.name))
    # Size 50 is of an older design, whose open bushings are weaker toward the opening.
    older_design = {(a, b) for a, b in falls if re.match(r"L..[TF] 50|LZAU 50", b)}
    assert len(older_design) == 12
    assert falls - older_design == {("SGS20B", "SGS25B"), ("SGS20BS", "SGS25BS")}


def test_a_block_is_rated_alike_in_both_styles_unless_a_note_says_otherwise():
    differing = set()
    for styles in grouped(of_kind("profile_guide"), lambda part: re.sub(r"(?<=\d)[AB]", "", part.name)):
        first = ratings(styles[0], RATINGS + MOMENTS)
        differing |= {p for p in styles if ratings(p, RATINGS + MOMENTS) != pytest.approx(first, rel=0.05)}
    assert {part.name for part in differing} == {"SGS25B", "SGS30B", "SGS35B"}
    assert all("A style" in part.note for part in differing)


def test_a_longer_block_bears_more_unless_a_note_says_otherwise():
    doubtful = set()
    for blocks in grouped(of_kind("profile_guide"), lambda part: part.name.rstrip("LSCH")):
        for short, long in pairwise(sorted(blocks, key=lambda part: part.values["raceway_length"])):
            if ratings(short) >= ratings(long):
                doubtful.add(short)
    assert {part.name for part in doubtful} == {"SGS15BS", "SGS20AS", "SGS20BS"}
    assert all("short block" in part.note for part in doubtful)


def test_a_guides_figures_are_in_proportion():
    for part in of_kind("profile_guide"):
        v = part.values
        assert 1.1 < v["static_rating"] / v["dynamic_rating"] < 2.4, part.name
        assert 0.25 < v["moment_roll"] / (v["static_rating"] * v["size"]) < 1.6, part.name
        assert v["moment_pitch"] == v["moment_yaw"], part.name
        assert 0.4 < v["raceway_length"] / v["block_length"] < 0.8, part.name


def test_a_screws_number_gives_its_diameter_and_lead():
    for part in of_kind("ball_screw"):
        v = part.values
        size, lead = round(v["size"] * 1000), round(v["lead"] * 1000, 2)
        digits = rf"0*{size}" + {5.08: "5T", 2.5: r"2\.5"}.get(lead, f"{round(lead):02}")
        assert re.match(rf"[A-Z]+{digits}(?!\d)", part.name)
        assert 0 <= v["size"] - v["diameter"] < 0.0021, part.name
        assert 0.04 < v["ball_diameter"] / v["diameter"] < 0.26, part.name
        assert 1.4 < v["static_rating"] / v["dynamic_rating"] < 4.6, part.name
        assert v.get("nut_length", 1) > v["lead"], part.name


def test_nuts_with_the_same_balls_and_circuits_are_rated_alike_and_bear_more_on_a_larger_screw():
    def design(part):
        return part.values["lead"], part.values["ball_diameter"], part.name.partition("-")[2]

    for nuts in grouped([part for part in of_kind("ball_screw") if design(part)[2]], design):
        for small, large in pairwise(sorted(nuts, key=lambda part: part.values["diameter"])):
            if small.values["diameter"] == large.values["diameter"]:
                assert ratings(small) == ratings(large), (small.name, large.name)
            else:
                assert all(a < b for a, b in zip(ratings(small), ratings(large), strict=True)), large.name


def test_a_unit_is_rated_as_the_bushings_inside_it():
    """n ball bushings bear n^0.7 times the dynamic load of one, and n times the static load."""

    def design(part):
        return tuple(map(part.values.get, ("bore", "length", "ball_rows", "open", "self_aligning")))

    differing = set()
    ewellix = [part for part in PARTS if part.maker == "Ewellix"]
    for alike in grouped(ewellix, design):
        single = next(part for part in alike if part.name[1] in "BP")
        for unit in alike:
            for key in {*RATINGS, "dynamic_rating_max", "static_rating_max"} & unit.values.keys():
                share = unit.values["bushings"] ** -0.3 if "dyn" in key and "ball" in unit.kind else 1
                if unit.values[key] != pytest.approx(single.values[key] * share, rel=0.04):
                    differing.add(unit)
    assert {part.name for part in differing if "HV6" not in part.name} == {"LUCS 50"}
    assert all(part.note for part in differing)


def test_a_ball_bushings_minimum_rating_is_not_above_its_maximum():
    for part in of_kind("ball_bushing"):
        assert all(1 <= part.values[f"{key}_max"] / part.values[key] < 2.5 for key in RATINGS), part.name


def test_a_plain_bushings_ratings_follow_from_its_bearing_area():
    for part in of_kind("plain_bushing"):
        v = part.values
        area = v["bore"] * v["length"]
        if part.maker == "ABBA":
            assert v["load_limit"] / area == pytest.approx(70 * KGF * 1e4, rel=0.06), part.name
            assert v["load_speed_limit"] / area == pytest.approx(3.5 * KGF * 1e4, rel=0.05), part.name
        else:
            assert v["dynamic_rating"] * 0.1 / area == pytest.approx(v["pv_limit"], rel=0.02), part.name
            assert v.get("static_rating", 14e6 * area) / area == pytest.approx(14e6, rel=0.02), part.name


def test_a_modules_precision_grade_bears_more_and_its_plain_speed_limit_is_the_lowest():
    for part in of_kind("module"):
        if "P" in part.name:
            normal = builtin_catalogue().find(part.name.replace("P", ""))
            for key in ("screw_dynamic_rating", "screw_static_rating"):
                assert 1 < part.values[key] / normal.values[key] < 1.5, part.name
        if "speed_limits" in part.values:
            speeds = [int(pair.split(":")[1]) / 1000 for pair in part.values["speed_limits"].split()]
            assert speeds == sorted(speeds, reverse=True)
            assert part.values["speed_limit"] == pytest.approx(speeds[-1])


def printed_rows(shared, maker):
    """The numbers on each table row of a maker's text, by the part numbers on that row."""
    path = next((shared / "catalogues").glob(f"{maker.lower()}-*.txt"))
    text = re.sub(r"<sup>.*?</sup>| [\da-z]\)", "", path.read_text(encoding="utf-8"))
    rows = defaultdict(list)
    for line in text.replace("B5HR", "BSHR").splitlines():
        cells = [re.sub(r"[][ *]", "", cell).replace(",", ".") for cell in line.split("\t")]
        numbers = [float(cell) for cell in cells if re.fullmatch(r"\d+(\.\d+)?", cell)]
        for name in filter(None, cells if len(numbers) > 2 else ()):
            rows[name].append(numbers)
    return rows


@pytest.mark.parametrize("maker", ["SLM", "Ewellix", "ABBA"])
def test_every_rating_stands_on_its_parts_row_in_the_makers_text(shared, maker):
    rows = printed_rows(shared, maker)
    # Modules and XSV screws are printed over several rows.
    for part in (p for p in PARTS if p.maker == maker and p.kind != "module" and p.name[:3] != "XSV"):
        unit = {"profile_guide": 1000, "ball_screw": KGF}.get(part.kind, KGF if maker == "ABBA" else 1)
        figures = ratings(part, (*RATINGS, "dynamic_rating_max", "static_rating_max", "load_speed_limit"))
        wanted = {round(figure / unit, 4) for figure in figures}
        assert any(wanted <= set(row) for row in rows[part.name.replace(" ", "")]), part.name


def test_every_rating_of_a_module_or_xsv_screw_is_in_the_makers_text(shared):
    text = (shared / "catalogues" / "slm-guides-screws-modules.txt").read_text(encoding="utf-8")
    for part in PARTS:
        if part.name.startswith("XSV"):
            dynamic, static = (round(rating / KGF) for rating in ratings(part))
            assert re.search(rf"Ca \(kgf\)\t{dynamic}\n.*\t{static}\n[^X]*{part.name}", text)
        if part.name.startswith("SHKK"):
            start = text.index(re.match(r"SHKK\d+", part.name)[0] + "\t")
            cells = " ".join(text[start:].splitlines()[:2]).replace("75655", "7655").split()
            keys = [f"{member}_{key}" for member in ("guide", "screw") for key in RATINGS]
            assert {f"{figure:g}" for figure in ratings(part, (*keys, *MOMENTS))} <= set(cells), part.name


@pytest.mark.parametrize(
    ("maker", "number"),
    [
        ("SLM", r"S[GMR][HS]\d\d[AB][LS]?|SV[NW]\d+[CH]|([SDO]F|[SX]CN?[HI]|BSH|XS[UY])[A-Z]*\d{4}.*"),
        ("Ewellix", r"L(B[BCH]|P|[UTQVZ])[A-Z]+\d.*"),
        ("ABBA", r"SM[A-Z]*\d+L?"),
    ],
)
def test_every_part_in_the_makers_tables_is_found_but_for_the_sms_blocks_with_lost_ratings(shared, maker, number):
    printed = [name for name in printed_rows(shared, maker) if re.fullmatch(number, name)]
    missing = set()
    for name in printed:
        try:
            builtin_catalogue().find(name)
        except InputError:
            missing.add(name)
    lost = {f"SMS{size}{style}" for size in (15, 20, 25, 30, 35) for style in "AB"}
    assert len(printed) > 50
    assert missing == (lost if maker == "SLM" else set())


def test_loading_the_catalogue_does_not_start_pint():
    code = "import sys, axislife.models.catalogue as c; c.builtin_catalogue(); print('pint' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    ("name", "factors"),
    [("LJMR", (0.69, 0.582)), ("ljms 20", (0.66, 0.532)), ("LJMH12", (1, 1)), ("LJT 20x1500 ESSC 2", (1, 1))],
)
def test_a_shaft_has_ewellixs_hardness_factors(name, factors):
    assert shaft_factors(name) == factors


@pytest.mark.parametrize("name", ["LJMX 20", "", "20"])
def test_an_unknown_shaft_is_refused_with_the_known_ones(name):
    with pytest.raises(InputError, match="LJMR"):
        shaft_factors(name)


def test_a_nuts_stiffness_stands_on_its_row_in_the_makers_text(shared):
    rows = printed_rows(shared, "SLM")
    stiff = [part for part in of_kind("ball_screw") if "nut_stiffness" in part.values]
    assert len(stiff) > 250
    for part in stiff:
        printed = [row[-1] for name, own in rows.items() if name.startswith(part.name) for row in own]
        assert round(part.values["nut_stiffness"] / KGF / 1e6, 6) in printed, part.name
