"""What `analyze` takes: files that each begin at zero, a motor's angle, and the times of other libraries."""

from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

import axislife
from support.motion import make_fleet, shuttle, write_csv

LONG, SHORT = shuttle(0.5, dt=0.01, cycles=2), shuttle(0.2, dt=0.01, cycles=2)
"""2 m and 0.8 m."""


@pytest.mark.parametrize(
    ("files", "measured"),
    [(["Lxf", "Sx"], 2.0), (["Lx", "Sxf"], 0.8), (["Lx", "Lf", "Sx", "Sf"], 2.8), (["Lx", "Sx", "Lf", "Sf"], 2.8)],
)
def test_runs_follow_each_other_whatever_signals_their_files_have(tmp_path, files, measured):
    def written(name):
        motion, force = (LONG, 500) if name[0] == "L" else (SHORT, 700)
        columns = {"x": motion.x, "f": force + 0 * motion.t}
        return write_csv(tmp_path / f"{name}.csv", t=motion.t, **{signal: columns[signal] for signal in name[1:]})

    fleet = make_fleet(signals={"load": {"name": "f", "unit": "N"}})
    (axis,) = axislife.analyze(list(map(written, files)), fleet).axes
    assert (axis.travel_km * 1000, axis.measured_share, axis.rejected) == pytest.approx(
        (2.8, measured / 2.8, 0), rel=1e-3
    )


def test_a_motors_angle_is_a_position_only_with_a_scale():
    def travel(**keys):
        fleet = make_fleet(signals={"position": {"name": "x", "unit": "mm", **keys}})
        return axislife.analyze({"t": LONG.t, "x [deg]": LONG.x * 36_000}, fleet).axes[0].travel_km

    assert travel(scale=10 / 360) == pytest.approx(0.002, rel=1e-3)
    with pytest.raises(axislife.InputError, match="in deg"):
        travel()


@pytest.mark.parametrize(
    "as_of", [date(2026, 1, 6), pd.Timestamp("2026-01-06", tz="UTC"), np.datetime64("2026-01-06T00:00:00.000000000")]
)
def test_a_time_may_be_any_librarys(as_of):
    status = axislife.analyze({"t": LONG.t, "x": LONG.x}, make_fleet(), start=date(2026, 1, 5), as_of=as_of)
    assert (status.as_of, status.to_dict()["as_of"]) == (datetime(2026, 1, 6, tzinfo=UTC), "2026-01-06T00:00:00Z")


def test_a_single_column_is_refused():
    with pytest.raises(axislife.InputError, match="not Series"):
        axislife.analyze(pd.Series(LONG.x), make_fleet())


def test_two_exports_of_one_run_with_other_decimals_count_once(tmp_path):
    with_load = write_csv(tmp_path / "a.csv", t=LONG.t, x=LONG.x.round(4), f=500 + 0 * LONG.t)
    without = write_csv(tmp_path / "b.csv", t=LONG.t, x=LONG.x.round(6))
    fleet = make_fleet(signals={"load": {"name": "f", "unit": "N"}})
    assert axislife.analyze([with_load, without], fleet).axes[0].travel_km == pytest.approx(0.002, rel=1e-3)
