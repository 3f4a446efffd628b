"""An engineer who redoes the sheet on paper, from its printed digits, must get its result."""

import pytest
from pytest import approx

from axislife.models.errors import InputError
from axislife.services.engineering.explanation import explain
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.store import open_store
from support.motion import GUIDE, SCREW, START, frame, make_fleet, shuttle
from support.parts import LAYOUT, steady
from support.projected import projected

HEAT = {"temperature": {"name": "heat", "unit": "degC"}}
OFF_CENTRE = {"mass": "300 kg", "center_of_mass": {"x": "40 mm", "y": "30 mm", "z": "200 mm"}}


def sheet(component, motion=None, heat=20.0, id="it", **axis):
    fleet = make_fleet(component | {"id": "it"}, signals=HEAT, **OFF_CENTRE | axis)
    with projected(fleet, motion or shuttle(cycles=2), heat=heat) as projection:
        return explain(projection, f"m/X/{id}")


def rows(explanation):
    return [row for section in explanation.sections for row in section.rows]


def printed(explanation):
    """The numbers as they are printed, by symbol and by label. A later row takes an earlier one's place."""
    numbers = [row for row in rows(explanation) if row.number is not None]
    return {key: float(row.value.split()[0].replace(",", "")) for row in numbers for key in (row.symbol, row.label)}


def rated_life(n, load):
    return n["basis"] * n["c1"] * n["c2"] * (n["fh"] * n["fc"] * n["C"] / load) ** n["p"]


@pytest.mark.parametrize(
    ("component", "heat"),
    [
        (GUIDE, 20),
        (GUIDE | {"part": "SRH25A", "preload": "ZA", "reliability": 95, "hardness": 55}, 160),
        ({"part": "LBCR 20 D", "shaft": "LJMR", "misalignment": "8 arcmin", **LAYOUT}, 20),
    ],
)
def test_the_printed_inputs_give_the_printed_results(component, heat):
    n = printed(sheet(component | {"installed": "2025-01-01", "prior": "3 km"}, heat=heat))
    life = rated_life(n, n["k"] * n["P"])
    assert n["L"] == approx(life, rel=1e-3)
    assert n["D"] == approx((n["s0"] + n["s"]) / life, rel=1e-3)
    assert n["S0"] == approx(n["fh0"] * n["fc"] * n["C0"] / n["P0"], rel=1e-3)
    assert n["Remaining hours"] == approx((1 - n["D"]) * n["Lr"] / n["vr"], rel=1e-3)
    assert n["vd"] == approx(n["vr"] * n["hours_per_day"], rel=1e-3)


def test_a_preloaded_screw_can_be_redone_flank_by_flank():
    n = printed(sheet(SCREW | {"preload": "1.5 kN"}, mounting="vertical"))
    flanks = [n["s"] / rated_life(n, n[load]) for load in ("P+", "P−")]
    assert flanks == approx([n["D+"], n["D−"]], rel=1e-3)
    assert n["L"] == approx(n["s"] / sum(d ** (10 / 9) for d in flanks) ** 0.9, rel=1e-3)


def test_a_plain_bushing_can_be_redone_in_abbas_units():
    n = printed(sheet({"part": "SM 25", **LAYOUT}))
    assert n["q"] == approx(n["P"] / 9.80665 / (n["bore"] * n["length"] / 100), rel=1e-3)
    assert n["L"] == approx(0.06 * n["W"] / (n["K"] * n["q"]), rel=1e-3)


def test_the_factors_in_effect_are_those_of_the_speed_the_heat_and_the_stroke():
    assert printed(sheet(GUIDE, steady(1.5)))["fw"] == approx(1.75)
    assert printed(sheet(SCREW | {"load_factor": 1.3}, heat=200))["ft"] == approx(0.8)
    motion = shuttle(stroke=0.0138, speed=0.05, up=0.05, cycles=100, dt=0.005)
    bushing = {"part": "LBCR 20 D", "load_factor": 1.2, **LAYOUT}
    assert printed(sheet(bushing, motion))["fs"] == approx(0.54, rel=0.01)


def test_each_value_says_where_it_came_from():
    found = sheet(GUIDE | {"static_rating": "40 kN", "hardness": 50, "preload": "Z1"})
    origins = {row.label: row.origin for row in rows(found)}
    assert origins["static_rating"] == origins["mass"] == "fleet file"
    assert origins["dynamic_rating"] == origins["preload"] == "catalogue"
    assert origins["rails"] == origins["friction.coefficient"] == origins["lubrication.distance"] == "default"
    assert (origins["hardness_factor"], origins["Travel"]) == ("computed", "telemetry")


def test_a_module_is_explained_member_by_member():
    module = {"part": "SHKK6010"}
    ratings = [(row.number, row.origin) for row in rows(sheet(module)) if row.symbol == "C"]
    assert ratings == [(13_230, "catalogue"), (2107, "catalogue")]
    assert printed(sheet(module, id="it.guide"))["C"] == 13_230


@pytest.mark.parametrize(
    "component",
    [
        GUIDE,
        SCREW,
        {"part": "SLM60"},
        {"part": "LPAR 20", **LAYOUT},
        {"part": "LBCR 20 D", "misalignment": "20 arcmin", **LAYOUT},
        {"kind": "wear_part", "rated_cycles": 10},
        {"kind": "ball_screw"},
        {"kind": "plain_bushing"},
        {"kind": "module"},
        {"part": "HGH25CA", "lubrication": {"distance": "by_load", "running_time": "9 h"}},
        {"kind": "bearing", "type": "thrust", "dynamic_rating": "9 kN", "installed": "2030-01-01"},
    ],
)
def test_no_data_standstill_and_motion_all_give_a_sheet_without_nan(component, tmp_path):
    fleet = make_fleet(component | {"id": "it"}, drive={"lead": "10 mm"})
    still, moving = steady(0.0), shuttle(cycles=1)
    with open_store(str(tmp_path / "store.db")) as store:
        for frames in [], [frame(still.t, x=still.x)], [frame(moving.t + 2.01, x=moving.x)]:
            Recorder(store, fleet).record(frames)
            with projections(store, select_axes(fleet), START.replace(hour=7)) as found:
                values = [row.value for row in rows(explain(found[0][0], "it"))]
            assert len(values) > 20
            assert not {"nan", "inf", "-inf"} & {value.split()[0] for value in values}


def test_a_change_of_settings_is_said_to_spoil_the_sum_on_paper(tmp_path):
    motion = steady()
    with open_store(str(tmp_path / "store.db")) as store:
        for offset, fw in (0, 1), (600, 2):
            fleet = make_fleet(GUIDE | {"load_factor": fw})
            Recorder(store, fleet).record([frame(motion.t + offset, x=motion.x)])
        with projections(store, select_axes(fleet), START.replace(hour=7)) as found:
            explanation = explain(found[0][0], "guide")
    assert any("settings changed" in section.note for section in explanation.sections)
    assert printed(explanation)["k"] == approx(4.5 ** (1 / 3), rel=1e-3)


def test_an_unknown_component_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'm/X/it'"):
        sheet(GUIDE, id="its")
