"""The catalogues' examples for guides and screws, through telemetry."""

import numpy as np
import pytest

from support.examples import THK_SCREW_LIFE_KM, thk_screw, thk_screw_cycle
from support.motion import analyze, make_fleet, shuttle

KGF = 9.80665
FORCE = {"load": {"name": "f", "unit": "N"}}
VELOCITY = {"velocity": {"name": "v", "unit": "m/s"}}


def guide(**keys):
    return {"id": "guide", "kind": "profile_guide"} | keys


@pytest.mark.parametrize("measured", [False, True])
def test_slm_drilling_head_lasts_30193_km(measured):
    process = {"point": {"z": "250 mm"}} | ({} if measured else {"force": {"x": "1 kN"}})
    fleet = make_fleet(
        guide(dynamic_rating="38.74 kN", load_factor=2, block_spacing="600 mm", rail_spacing="400 mm"),
        mounting="vertical",
        mass=f"{15000 / KGF} kg",
        center_of_mass={"z": "200 mm"},
        process=process,
        signals=FORCE if measured else None,
    )
    motion = shuttle(0.3, 0.02, 0.5, cycles=2, dt=0.01)
    (result,) = analyze(fleet, motion.t, x=motion.x, f=14000).components
    assert result.equivalent_load_n == pytest.approx(2292, rel=0.002)
    assert result.rated_life_km == pytest.approx(30_193, rel=0.002)


def test_slm_screw_under_four_loads_lasts_16804_hours():
    fleet = make_fleet({"id": "screw", "part": "SFNI02510-4", "load_factor": 2}, mass=None, signals=FORCE)
    steps = [1000, 5000, 3000, 1000]
    force = np.repeat(np.array([70, 170, 270, 370]) * KGF, steps)
    speed = np.repeat(np.array([1000, 600, 200, 100]) * 0.01 / 60, steps)
    (result,) = analyze(fleet, np.arange(10_000) * 0.01, x=np.cumsum(speed) * 0.01, f=force).components
    assert result.equivalent_load_n == pytest.approx(189.4 * KGF, rel=0.002)
    assert result.rated_life_km == pytest.approx(4739, rel=0.002)
    assert result.remaining_hours == pytest.approx(16_804, rel=0.002)


@pytest.mark.parametrize("signals", [None, VELOCITY], ids=["position", "velocity"])
@pytest.mark.parametrize(("dt", "phase"), [(0.001, 0), (0.001, 0.0004), (0.002, 0), (0.01, 0)])
def test_thk_table_with_two_masses_lasts_20600_km(signals, dt, phase):
    ratings = {"dynamic_rating": "50.2 kN", "static_rating": "81.4 kN", "load_factor": 1.5}
    fleet = make_fleet(
        guide(block_spacing="600 mm", rail_spacing="400 mm", **ratings),
        mass="500 kg",
        center_of_mass={"z": "200 mm"},
        payload={"center_of_mass": {"x": "120 mm", "y": "50 mm", "z": "350 mm"}},
        signals={"payload": {"name": "m", "unit": "kg"}} | (signals or {}),
    )
    motion = shuttle(1.45, 0.5, 0.05, 0.15, cycles=3, dt=dt, phase=phase)
    (result,) = analyze(fleet, motion.t, x=motion.x, v=motion.v, m=800).components
    assert result.equivalent_load_n == pytest.approx(4492, rel=0.01)
    assert result.rated_life_km == pytest.approx(20_600, rel=0.01)
    assert result.static_safety == pytest.approx(10.2, rel=0.01)
    assert len(result.blocks) == 4


@pytest.mark.parametrize("method", THK_SCREW_LIFE_KM)
@pytest.mark.parametrize(("dt", "dwell"), [(0.0002, 0.2), (0.001, 0.2), (0.001, 0), (0.005, 0.2), (0.01, 0.2)])
def test_thk_screw_lasts_as_each_method_says(method, dt, dwell):
    motion = thk_screw_cycle(dt=dt, dwell=dwell)
    (result,) = analyze(thk_screw(method), motion.t, x=motion.x).components
    assert result.rated_life_km == pytest.approx(THK_SCREW_LIFE_KM[method], rel=0.02)


def test_iko_slide_under_a_skew_force_lasts_4429_km():
    fleet = make_fleet(
        guide(
            dynamic_rating="18.1 kN", load_factor=1.5, lateral_factor=0.6, block_spacing="100 mm", rail_spacing="150 mm"
        ),
        mass="20 kg",
        center_of_mass={"x": "37.5 mm", "y": "40 mm", "z": "55.5 mm"},
        process={
            "point": {"x": "60 mm", "y": "50 mm", "z": "83 mm"},
            "force": {"x": "1000 N", "y": "2000 N", "z": "-1000 N"},
        },
        drive={"offset": {"y": "150 mm", "z": "10 mm"}},
        friction={"coefficient": 0},
    )
    motion = shuttle(0.1, 0.01, 0.5, cycles=2, dt=0.01)
    (result,) = analyze(fleet, motion.t, x=motion.x).components
    assert result.equivalent_load_n == pytest.approx(2707, rel=0.002)
    assert result.rated_life_km == pytest.approx(4429, rel=0.005)
