import re

import pytest

from axislife.models import units
from axislife.models.axis import Axis
from axislife.models.errors import InputError
from axislife.streams.fleet import load_fleet, parse_fleet

FLEET = """\
version: 1
machines:
  - id: mill-01
    timezone: Europe/Berlin
    axes:
      - id: X
        mounting: horizontal
        mass: 700 kg
        center_of_mass: {z: 200 mm}
        signals:
          position: {name: X_pos, unit: mm}
          load: {name: X_load, unit: N*m}
        components:
          - id: guide
            part: SGH25A
            rail_spacing: 400 mm
            block_spacing: 300 mm
            installed: 2025-03-01
            lubrication: {distance: 50 km}
          - {id: screw, kind: ball_screw, dynamic_rating: 2954 kgf, lead: 10 mm}
"""


def test_values_are_held_in_si_and_override_the_catalogue():
    axis = (
        parse_fleet(FLEET.replace("part: SGH25A", "part: sgh 25a\n            dynamic_rating: 30 kN"))
        .machines[0]
        .axes[0]
    )
    guide, screw = axis.components
    assert (guide.part, guide.kind, guide.dynamic_rating, guide.rail_spacing) == (
        "SGH25A",
        "profile_guide",
        30_000,
        0.4,
    )
    assert guide.schedule == (50_000, 182.625 * 86400)
    assert screw.dynamic_rating == pytest.approx(2954 * 9.80665)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("mass: 700 kg", "mass: 700", 8, "axes[X].mass: 700 needs a unit of mass"),
        ("mass: 700 kg", "mass: 700 mm", 8, "'mm' is not a unit of mass"),
        ("mass: 700 kg", "mass: 7,5 kg", 8, "comma"),
        ("{z: 200 mm}", "{x: 0,2 m, z: 0,2 m}", 9, "x: the comma in '0,2 m' ends the value: use a decimal point"),
        ("mass: 700 kg", "mass: -5 kg", 8, "greater than or equal to 0"),
        ("mass: 700 kg", "mass: 9**9**9 kg", 8, "not a unit of mass"),
        ("mass: 700 kg", "mas: 700 kg", 8, "mas: unknown key. Did you mean 'mass'?"),
        ("mass: 700 kg", "mass: 900 to 500 kg", 8, "from the smaller value to the larger"),
        ("mass: 700 kg", "mass: 500 to 900", 8, "500 needs a unit of mass"),
        ("mass: 700 kg", "mass: 700 kg ± 150 %", 8, "greater than or equal to 0"),
        ("mass: 700 kg", "mass: 700 kg ± 0.1 t", 8, "in kg or in %"),
        ("mass: 700 kg", "mass: 1 kg to 2 m", 8, "'m' is not a unit of mass"),
        ("mass: 700 kg", "mounting: wall", 8, "'mounting' is given twice, first on line 7"),
        ("horizontal", "horizontl", 7, "Did you mean 'horizontal'?"),
        ("{z: 200 mm}", "200 mm", 9, "expected keys with values"),
        ("Europe/Berlin", "Europe/Berln", 4, "Did you mean 'Europe/Berlin'?"),
        ("unit: mm}", "unit: kg}", 11, "position.unit: 'kg' is not a unit of length"),
        ("unit: mm}", "unit: Mm}", 11, "'Mm' is not a unit of length"),
        ("unit: N*m", "unit: V", 12, "'V' is not a unit of load"),
        ("rail_spacing: 400 mm", "price: 1,200 EUR", 16, "no thousands mark"),
        ("part: SGH25A", "dynamic_rating: 20 kN\n            rows: 2", 16, "unknown key"),
        ("part: SGH25A", "kind: guide", 15, "unknown kind 'guide'"),
        ("rail_spacing: 400 mm", "rail_spaceing: 400 mm", 16, "Did you mean 'rail_spacing'?"),
        ("rail_spacing: 400 mm", "rails: two", 16, "expected a whole number, not 'two'"),
        ("rail_spacing: 400 mm", "load_factor: .nan", 16, "load_factor"),
        ("rail_spacing: 400 mm", "origin: here", 16, "unknown key"),
        ("2025-03-01", "01.03.2025", 18, "expected a date such as"),
        ("id: screw", "id: guide", 20, "'guide' is used twice"),
        ("id: screw", "id: a/b", 20, "without '/'"),
        ("version: 1", "version: 2", 1, "reads version 1"),
        ("        mass", "\tmass", 8, "not tabs"),
        ("mass: 700 kg", "mass: *heavy", 8, "*heavy"),
        ("timezone: Europe/Berlin", "template: mill", 4, "there is no 'mill'"),
    ],
)
def test_a_mistake_is_named_with_its_file_line_and_key(old, new, line, message):
    with pytest.raises(InputError, match=rf"^plant\.yaml, line {line}: .*{re.escape(message)}"):
        parse_fleet(FLEET.replace(old, new), "plant.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "500 to 900 kg",
        "500kg to 0.9 t",
        "500kg–900kg",
        "500-900 kg",
        "700 kg±200 kg",
        "500 - 900 kg",
        "5e2 to 9000e-1 kg",
        "500..900 kg",
        "700 ± 200 kg",
        "700 kg +/- 200 kg",
    ],
)
def test_a_range_stands_for_its_middle_and_keeps_its_ends(text):
    axis = parse_fleet(FLEET.replace("700 kg", text)).machines[0].axes[0]
    assert (axis.mass, dict(axis.spans())) == (700, {("mass",): (500, 900)})
    assert Axis.model_validate(axis.origin.given).digest == axis.digest


def test_any_number_may_be_a_range_but_a_name_is_never_one():
    text = FLEET.replace("{z: 200 mm}", "{z: 200 mm +- 10 %}\n        drive: {efficiency: 0.8 to 0.9}")
    axis = parse_fleet(text.replace("id: X", "id: 1 to 2").replace("lead: 10 mm", "reliability: 95 % ± 2 %"))
    axis = axis.machines[0].axes[0]
    assert axis.id == "1 to 2"
    assert dict(axis.spans()) == {("center_of_mass", "z"): (0.18, 0.22), ("drive", "efficiency"): (0.8, 0.9)}
    assert dict(axis.components[1].spans()) == {("reliability",): (93, 97)}


def test_a_name_may_be_pasted_from_anywhere():
    named = FLEET.replace("    timezone", "    name: Große\u00a0Fräse 👩\u200d🔧\n    timezone")
    assert parse_fleet(named).machines[0].display_name == "Große Fräse 👩\u200d🔧"


def test_all_mistakes_are_told_at_once():
    with pytest.raises(InputError) as raised:
        parse_fleet(FLEET.replace("700 kg", "700").replace("10 mm", "10"))
    assert re.findall(r"line (\d+)", str(raised.value)) == ["8", "20"]


@pytest.mark.parametrize(
    "text", ["", "# nothing", "- a", "t,x\n1,2", "machines:", "machines: []", "a: " + "[" * 500, "\0"]
)
def test_what_is_no_fleet_file_is_refused_in_words(text):
    with pytest.raises(InputError, match=r"^fleet"):
        parse_fleet(text)


@pytest.mark.parametrize("name", ["010", "no", "1.10", "2026-01-01"])
def test_an_id_stays_as_it_was_typed(name):
    assert parse_fleet(FLEET.replace("mill-01", name)).machines[0].id == name


def test_a_machine_states_only_what_differs_from_its_template():
    template = FLEET.replace("machines:\n  - id: mill-01\n", "templates:\n  mill:\n")
    machines = """\
machines:
  - {id: a, template: mill}
  - {id: b, template: mill}
  - id: c
    template: mill
    site: north
    axes: [{id: X, mass: 900 kg, components: [{id: guide, installed: 2026-01-01}]}]
"""
    a, b, c = parse_fleet(template + machines).machines
    assert a.axes[0] is b.axes[0]
    assert (a.axes[0].mass, c.axes[0].mass, c.site, c.timezone) == (700, 900, "north", "Europe/Berlin")
    assert [(part.id, part.installed and part.installed.year) for part in c.axes[0].components] == [
        ("guide", 2026),
        ("screw", None),
    ]
    with pytest.raises(InputError, match=r"^fleet, line 8: [^\n]*$"):
        parse_fleet(template.replace("700 kg", "700") + machines)


def test_anchors_and_merge_keys_describe_similar_machines():
    fleet = parse_fleet(
        FLEET.replace("  - id: mill-01", "  - &mill\n    id: mill-01") + "  - {<<: *mill, id: mill-02}\n"
    )
    assert [(machine.id, machine.axes[0].mass) for machine in fleet.machines] == [("mill-01", 700), ("mill-02", 700)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_fleet_file_and_its_part_list_may_be_saved_in_any_usual_encoding(tmp_path, encoding):
    text = FLEET.replace("mill-01", "Fräse").replace(
        "kind: ball_screw, dynamic_rating: 2954 kgf, lead: 10 mm", "part: KGT 25x10"
    )
    (tmp_path / "fleet.yaml").write_text(f"catalogues: [own.csv]\n{text}", encoding, newline="\r\n")
    (tmp_path / "own.csv").write_text(
        "part;kind;maker;dynamic_rating [kN];lead [mm]\nKGT 25x10;ball_screw;Müller;21,5;10\n", encoding
    )
    machine = load_fleet(tmp_path / "fleet.yaml").machines[0]
    assert (machine.id, machine.axes[0].components[1].dynamic_rating) == ("Fräse", 21_500)


@pytest.mark.parametrize("dimension", sorted(units.USUAL_UNITS.keys() - {"wear rate"}))
def test_the_usual_units_agree_with_pint(dimension):
    import pint

    registry, usual = pint.get_application_registry(), units.USUAL_UNITS[dimension]
    for unit, scale in usual.items():
        assert registry.Quantity(1.0, unit).m_as(next(iter(usual))) == pytest.approx(scale)


@pytest.mark.parametrize(
    ("text", "dimension", "si"),
    [
        ("100 lbf", "force", 444.822),
        ("2 Nm", "torque", 2),
        ("212 °F", "temperature", 100),
        ("0.5 g", "acceleration", 4.903325),
        ("5 m/s²", "acceleration", 5),
    ],
)
def test_other_spellings_of_units_are_understood(text, dimension, si):
    assert units.parse_quantity(text, dimension) == pytest.approx(si, rel=1e-5)


def test_a_machine_keeps_as_many_samples_as_the_fleet_unless_it_says_otherwise():
    machines = "machines: [{id: a, axes: [{id: X}]}, {id: b, keep_samples: 0 MB, axes: [{id: X}]}]"
    assert [m.keep_samples for m in parse_fleet(f"keep_samples: 2 GB\n{machines}").machines] == [2e9, 0]
    with pytest.raises(InputError, match=r"^fleet, line 1: .*expected a size[^\n]*$"):
        parse_fleet(f"keep_samples: lots\n{machines}")
