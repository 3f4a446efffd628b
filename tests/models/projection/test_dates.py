"""Forecasts, relubrication and the maintenance log, on weeks of telemetry whose use is known."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.services.maintenance.log import log_event, withdraw
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from benchmarks.backtest import backtest
from support.motion import codes, frame, make_fleet

MONDAY = datetime(2026, 1, 5, tzinfo=UTC)
SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "10 kN", "lead": "10 mm", "load_factor": 1}
LIFE_KM = 10_000
"""Of that screw under 1 kN."""


def fleet_of(**keys):
    machine = {"max_gap": "40 min", "hours_per_day": 10}
    return make_fleet(SCREW | keys, machine=machine, signals={"load": {"name": "f", "unit": "N"}})


def shifts(days, workdays=7):
    """From 06:00, ten hours a day and 10 m a minute: 6 km a day. Over a week, it is read each half hour."""
    step = 30 if days > 7 else 1
    minutes = np.arange(0, 601, step)
    return [
        frame((day * 1440 + 360 + minutes) * 60, MONDAY, x=minutes // step % 2 * step * 10.0, f=1000)
        for day in range(days)
        if day % 7 < workdays
    ]


def day(number, hour=0):
    return MONDAY + timedelta(days=number, hours=hour)


@pytest.fixture
def store():
    with open_store(":memory:") as opened:
        yield opened


def screw_after(store, fleet, frames, as_of):
    Recorder(store, fleet).record(frames)
    return project(store, fleet, as_of).components[0]


def test_under_a_week_the_pace_is_use_per_hour_times_the_planned_hours(store):
    screw = screw_after(store, fleet_of(), shifts(1), day(0, 11))
    assert (screw.life_used, screw.remaining_hours) == pytest.approx((3 / LIFE_KM, (LIFE_KM - 3) / 0.6))
    assert (screw.end_of_life.expected, screw.end_of_life.basis) == (day((LIFE_KM - 3) / 6, 11).date(), "planned")
    assert (screw.end_of_life.earliest, screw.end_of_life.latest) == (None, None)
    assert (screw.lubrication.used, screw.lubrication.reason) == (pytest.approx(0.03), "distance")
    assert screw.lubrication.due == day(97 / 6, 11).date()
    assert screw.failure_probability == pytest.approx(1 - 0.9 ** ((3 / LIFE_KM) ** 1.5), rel=1e-6)


@pytest.mark.parametrize(("days", "worked"), [(8, 6), (17, 13), (45, 33)])
def test_with_a_week_the_pace_is_use_per_calendar_day_in_whole_weeks(store, days, worked):
    end = screw_after(store, fleet_of(), shifts(days, workdays=5), day(days)).end_of_life
    assert (end.expected, end.basis) == (day(days + (LIFE_KM - 6 * worked) / (30 / 7)).date(), "observed")
    assert end.earliest <= end.expected <= (end.latest or date.max)


def test_an_overdue_date_is_the_day_on_which_the_limit_was_crossed(store):
    screw = screw_after(store, fleet_of(dynamic_rating="2 kN"), shifts(30), day(30))
    assert (screw.life_used, screw.remaining_km) == (pytest.approx(180 / 80), 0)
    assert (screw.end_of_life.expected, screw.lubrication.due) == (day(13).date(), day(16).date())
    assert (screw.attention, screw.next_action) == ("overdue", "replace")


def test_grease_is_due_by_time_if_that_comes_first(store):
    fleet = fleet_of(lubrication={"interval": "10 days", "last": "2026-01-04"})
    grease = screw_after(store, fleet, shifts(2), day(2)).lubrication
    assert (grease.used, grease.due, grease.reason) == (pytest.approx(0.3), date(2026, 1, 14), "interval")


def test_a_part_that_is_idle_or_lasts_a_century_has_no_date(store):
    idle = screw_after(store, fleet_of(), shifts(10), day(60))
    assert (idle.idle, idle.end_of_life.expected, idle.remaining_km) == (True, None, pytest.approx(LIFE_KM - 60))
    assert "no_data" in codes(idle)
    with open_store(":memory:") as other:
        assert screw_after(other, fleet_of(dynamic_rating="100 kN"), shifts(10), day(10)).end_of_life.expected is None


@pytest.mark.parametrize("action", ["relubricate", "replace"])
@pytest.mark.parametrize("subject", ["m", "m/X", "m/X/screw"])
def test_an_event_logged_a_week_late_gives_the_same_as_one_logged_at_once(store, action, subject):
    fleet, frames, moment = fleet_of(), shifts(10), day(2, 11) + timedelta(seconds=150)
    frames[2] = shifts(3)[2]
    Recorder(store, fleet).record(frames[:3])
    log_event(store, fleet, action, subject, at=moment)
    at_once = screw_after(store, fleet, frames[3:], day(10))
    with open_store(":memory:") as other:
        Recorder(other, fleet).record(frames)
        log_event(other, fleet, action, subject, at=moment)
        late = project(other, fleet, day(10)).components[0]
    assert (late.life_used, late.lubrication.used) == pytest.approx((at_once.life_used, at_once.lubrication.used))
    assert (late.end_of_life, late.lubrication.due) == (at_once.end_of_life, at_once.lubrication.due)
    assert late.lubrication.used == pytest.approx(0.44975)
    assert late.life_used == pytest.approx((44.975 if action == "replace" else 60) / LIFE_KM)


def test_a_replaced_part_keeps_its_history_and_a_withdrawn_entry_has_no_effect(store):
    fleet = fleet_of()
    event = log_event(store, fleet, "replace", "m/X/screw", at=day(5))
    assert screw_after(store, fleet, shifts(10), day(4)).travel_km == pytest.approx(24)
    assert project(store, fleet, day(10)).components[0].travel_km == pytest.approx(30)
    withdraw(store, fleet, event.id)
    assert project(store, fleet, day(10)).components[0].travel_km == pytest.approx(60)


def test_a_replacement_by_another_part_is_rated_as_that_part(store):
    fleet = fleet_of()
    log_event(store, fleet, "replace", "m/X/screw", at=day(5), part="sfni 2510")
    screw = screw_after(store, fleet, shifts(10), day(10))
    life = 10 * (2954 * 9.80665 / 1000) ** 3
    assert (screw.part, screw.rated_life_km, screw.life_used) == (
        "SFNI02510-4",
        pytest.approx(life),
        pytest.approx(30 / life),
    )


@pytest.mark.parametrize(
    ("subject", "keys", "message"),
    [
        ("m/X/srew", {}, "Did you mean 'm/X/screw'"),
        ("m/X/screw", {"at": datetime(2099, 1, 1, tzinfo=UTC)}, "future"),
        ("m/X/screw", {"part": "SGH25A"}, "is a profile_guide"),
        ("m/X", {"part": "SFNI2510"}, "one whole component"),
    ],
)
def test_an_entry_that_cannot_be_true_is_refused(store, subject, keys, message):
    with pytest.raises(InputError, match=message):
        log_event(store, fleet_of(), "replace", subject, **keys)


def test_dates_forecast_30_days_ahead_hold_on_200_simulated_axes():
    scores = backtest(200, seed=20)
    for use in "steady", "uneven":
        assert scores[use, "relubrication"].median_error <= 3
        assert 0.7 <= scores[use, "relubrication"].held <= 0.9


@pytest.mark.parametrize("sampling", ["periodic", "on_change"])
def test_a_machine_that_reports_through_the_night_is_not_planned_to_idle_twice(store, sampling):
    machine = {"max_gap": "2 min", "hours_per_day": 10, "sampling": sampling}
    fleet = make_fleet(SCREW, machine=machine, signals={"load": {"name": "f", "unit": "N"}})
    nights = [frame((n * 1440 + np.arange(961, 1800)) * 60, MONDAY, x=0, f=0) for n in range(2)]
    screw = screw_after(store, fleet, shifts(3) + nights * (sampling == "periodic"), day(2, 16))
    assert (screw.lubrication.due, screw.lubrication.basis) == (day(2 + 82 / 6, 16).date(), "planned")


def test_a_trial_long_ago_does_not_make_a_first_day_look_like_four_idle_weeks(store):
    trial = frame([0, 60], day(-300), x=0, f=0)
    screw = screw_after(
        store, fleet_of(lubrication={"last": "2026-01-05", "interval": "9 years"}), [trial, *shifts(1)], day(0, 16)
    )
    assert (screw.lubrication.due, screw.lubrication.basis) == (day(94 / 6, 16).date(), "planned")


@pytest.mark.parametrize("as_of", [day(14, 6), day(30), day(200)])
def test_extrapolated_use_does_not_shrink_once_the_record_has_ended(store, as_of):
    fleet = fleet_of(installed=f"{day(-70, 6):%Y-%m-%dT%H:%M}", prior="extrapolate")
    assert screw_after(store, fleet, shifts(14, workdays=5), as_of).prior_km == pytest.approx(10 * 30)


def test_a_screws_rating_basis_may_be_spelt_out_in_turns(store):
    screw = screw_after(store, fleet_of(rating_basis="1e6 turns"), shifts(1), day(1))
    assert screw.rated_life_km == pytest.approx(LIFE_KM)


def test_a_due_date_is_the_day_in_the_machines_time_zone(store):
    greased = {"lubrication": {"last": "2026-01-05", "interval": "30 days", "distance": "none"}}
    fleet = make_fleet(SCREW | greased, machine={"max_gap": "2 min", "timezone": "Asia/Shanghai"})
    screw = screw_after(store, fleet, shifts(1), day(0, 16))
    assert (screw.lubrication.due, screw.lubrication.by_default) == (date(2026, 2, 4), False)


def test_a_part_is_not_called_in_order_while_its_axis_is_silent(store):
    fleet = fleet_of(lubrication="none")
    Recorder(store, fleet).record(shifts(19, workdays=5))
    sunday, monday_noon, later = (project(store, fleet, at) for at in (day(20, 12), day(21, 12), day(37)))
    assert [status.components[0].attention for status in (sunday, monday_noon, later)] == ["ok", "unknown", "unknown"]
    assert [status.axes[0].silent for status in (sunday, monday_noon)] == [False, True]


def test_a_part_is_to_be_ordered_its_lead_time_before_its_end(store):
    bought = {"lead_time": "20 weeks", "price": "420.50 EUR", "stock_number": "007", "lubrication": "none"}
    screw = screw_after(store, fleet_of(prior=f"{LIFE_KM - 903} km", **bought), shifts(1), day(0, 11))
    assert (screw.end_of_life.expected, screw.order_by) == (day(150).date(), day(10).date())
    assert (screw.attention, screw.price, screw.currency, screw.stock_number) == ("due_soon", 420.5, "EUR", "007")


def test_a_failed_part_is_overdue_until_it_is_replaced(store):
    fleet = fleet_of()
    Recorder(store, fleet).record(shifts(3))
    log_event(store, fleet, "fail", "m/X/screw", at=day(1, 8), note="seized")
    log_event(store, fleet, "skip", "m/X/screw", at=day(1, 9), note="no spare")
    log_event(store, fleet, "replace", "m/X", at=day(2, 8))
    failed, replaced = (project(store, fleet, day(number, 12)).components[0] for number in (1, 2))
    assert (failed.attention, failed.next_action, failed.next_due) == ("overdue", "replace", day(1).date())
    assert (replaced.attention, replaced.failed_at) == ("ok", None)
    with pytest.raises(InputError, match="Name the component that failed"):
        log_event(store, fleet, "replace", "m/X", failed=True)


def test_a_replacement_by_an_unlisted_part_is_logged_and_its_life_is_unknown(store):
    fleet = fleet_of()
    Recorder(store, fleet).record(shifts(2))
    log_event(store, fleet, "replace", "m/X/screw", at=day(1), part="ACME 77-Q")
    screw = project(store, fleet, day(1, 16)).components[0]
    assert (screw.part, screw.life_used, screw.missing) == ("ACME 77-Q", None, ["dynamic_rating"])
    assert screw.travel_km == pytest.approx(6)


def test_running_hours_count_only_while_the_axis_moves(store):
    minutes = np.arange(601)
    every_other_hour = np.where(minutes // 60 % 2 == 0, minutes % 2 * 10.0, 0.0)
    frames = [frame((360 + minutes) * 60, MONDAY, x=every_other_hour, f=1000)]
    greasing = screw_after(store, fleet_of(lubrication={"running_time": "50 h"}), frames, day(0, 16)).lubrication
    assert (greasing.running_hours, greasing.used) == pytest.approx((5, 0.1), rel=0.02)
    assert (greasing.reason, greasing.due) == ("running_time", day(9).date())


@pytest.mark.parametrize(("feeds", "due"), [("always", 50), ("while_running", 119)])
def test_an_automatic_lubricator_has_a_date_for_its_refill_and_no_round(store, feeds, due):
    lubricator = {"reservoir": "120 cm^3", "rate": "0.1 cm^3/h", "feeds": feeds}
    fleet = fleet_of(lubrication={"lubricator": lubricator, "name": "EP 2", "note": "behind the cover"})
    greasing = screw_after(store, fleet, shifts(1), day(0, 16)).lubrication
    assert (greasing.reason, greasing.distance_km, greasing.name) == ("refill", None, "EP 2")
    assert abs((greasing.refill_due - day(due).date()).days) <= 1
    assert greasing.due == greasing.refill_due


@pytest.mark.parametrize(("rating", "km"), [("20 kN", 3000), ("5 kN", 500), (None, 100)])
def test_the_distance_may_shorten_with_the_load(store, rating, km):
    fleet = fleet_of(dynamic_rating=rating, lubrication={"distance": "by_load", "interval": "none"})
    greasing = screw_after(store, fleet, shifts(1), day(0, 16)).lubrication
    assert (greasing.distance_km, greasing.used) == pytest.approx((km, 6 / km))
    assert greasing.by_default == (rating is None)


def test_a_lighter_duty_gives_no_grease_back(store):
    """2.5 kN allow 400 km, and 0.5 kN allow 3,000. It runs 120 km a day."""
    seconds = np.arange(0, 601, 30) * 60 + 6 * 3600
    days = [frame(n * 86400 + seconds, MONDAY, x=np.arange(21) % 2 * 6e3, f=2500 if n < 4 else 500) for n in range(34)]
    fleet = fleet_of(lubrication={"distance": "by_load", "interval": "none"})
    greasing = screw_after(store, fleet, days, day(34)).lubrication
    assert (greasing.used, greasing.distance_km) == pytest.approx((480 / 400 + 3600 / 3000, 3000))
    assert greasing.due == day(3).date()


def test_the_date_by_load_is_forecast_day_by_day_too(store):
    """6 km a day: on two days of the week 1.25 kN allow 800 km, and on five 0.3 kN allow 3,000. That is 40 weeks."""
    days = [
        replace(run, signals=run.signals | {"f": run.signals["f"] * (1.25 if n % 7 < 2 else 0.3)})
        for n, run in enumerate(shifts(14))
    ]
    greasing = screw_after(
        store, fleet_of(lubrication={"distance": "by_load", "interval": "none"}), days, day(14)
    ).lubrication
    assert abs(greasing.due - day(40 * 7).date()) <= timedelta(days=4)


def test_travel_before_the_record_counts_as_warm_as_the_record(store):
    signals = {"temperature": {"name": "c", "unit": "degC"}}
    fleet = make_fleet(SCREW | {"installed": "2025-12-01", "prior": "10 km"}, signals=signals)
    run = frame(np.arange(1001), MONDAY, x=np.arange(1001) % 2, c=100)
    assert screw_after(store, fleet, [run], day(1)).lubrication.travel_km == pytest.approx(4 * (10 + 1))


def test_an_oiled_part_keeps_a_limit_that_it_is_given(store):
    fleet = fleet_of(lubricant="oil", prior=None, lubrication={"interval": "30 days", "lubricator": "none"})
    greasing = screw_after(store, fleet, shifts(1), day(1)).lubrication
    assert (greasing.due, greasing.distance_km) == (day(30).date(), None)


def test_an_installation_that_is_moved_past_a_replacement_is_doubted_and_leaves_the_past(store):
    fleet = fleet_of(installed="2026-01-08", prior="50 km")
    log_event(store, fleet, "replace", "m/X/screw", at=day(1))
    assert "prior_doubtful" in codes(screw_after(store, fleet, shifts(5), day(5)))
    assert project(store, fleet, day(2)).components[0].life_used == pytest.approx(6 / LIFE_KM)


@pytest.mark.parametrize(
    ("hours", "stroke", "full_stroke_at", "due"),
    [(9, 0.02, None, True), (7, 0.02, None, False), (12, 0.02, 6, False), (12, 0.02, 1, True), (12, 0.3, None, False)],
)
def test_a_full_stroke_is_due_after_eight_running_hours_on_one_spot(store, hours, stroke, full_stroke_at, due):
    seconds = np.arange(0, hours * 3600, 5)
    x = seconds // 5 % 2 * stroke + 0.5 * (seconds == (full_stroke_at or -1) * 3600 + 600)
    screw = screw_after(store, fleet_of(nut_length="60 mm"), [frame(seconds, MONDAY, x=x, f=1000)], day(0, hours))
    assert ("full_stroke_due" in codes(screw)) == due


@pytest.mark.parametrize(("days", "due"), [(4, False), (8, True)])
def test_a_full_stroke_is_due_after_a_long_standstill(store, days, due):
    minutes = np.r_[:10, 30 : days * 1440 : 30]
    frames = [frame(minutes * 60, MONDAY, x=(minutes == 5) * 1.0, f=1000)]
    assert ("full_stroke_due" in codes(screw_after(store, fleet_of(), frames, day(days)))) == due


def test_a_life_factor_applies_to_all_the_past_at_once(store):
    Recorder(store, fleet_of()).record(shifts(1))
    screw = project(store, fleet_of(life_factor=0.5), day(0, 16)).components[0]
    assert (screw.rated_life_km, screw.life_used) == pytest.approx((LIFE_KM / 2, 12 / LIFE_KM))
    assert "settings_changed" not in codes(screw)


@pytest.mark.parametrize("stated", [{"id": "nut"}, {"id": "it", "part": "Q-77"}])
def test_a_catalogue_part_in_the_log_gives_a_life_where_the_fleet_file_has_none(store, stated):
    machine, signals = {"max_gap": "2 min"}, {"load": {"name": "f", "unit": "N"}}
    fleet = make_fleet(stated, machine=machine, signals=signals)
    Recorder(store, fleet).record(shifts(2))
    log_event(store, fleet, "replace", f"m/X/{stated['id']}", at=day(1), part="SFNU02510-4")
    screw = project(store, fleet, day(1, 16)).components[0]
    load_factor = 1 + 0.2 * (10 / 60) / 0.25
    assert screw.life_used == pytest.approx(6 / (10 * (2954 * 9.80665 / 1000 / load_factor) ** 3), rel=0.01)


def test_a_failed_part_has_no_life_left_and_is_to_be_ordered_at_once(store):
    fleet = fleet_of(lead_time="2 weeks")
    log_event(store, fleet, "fail", "m/X/screw", at=day(1, 8))
    screw = screw_after(store, fleet, shifts(3), day(3))
    assert (screw.end_of_life.expected, screw.order_by, screw.remaining_km) == (day(1).date(), day(1).date(), 0)
    assert screw.range.end_of_life == (day(1).date(), day(1).date())


@pytest.mark.parametrize("as_of", [day(14, 16), day(17), day(21), day(40)])
def test_the_dates_of_a_silent_axis_stay_where_its_last_reading_left_them(store, as_of):
    screw = screw_after(store, fleet_of(dynamic_rating="3 kN"), shifts(15), as_of)
    # 90 km are run at 6 km a day, of 100 km between greasings and a life of 270 km.
    assert (screw.lubrication.due, screw.end_of_life.expected) == (day(14 + 10 / 6, 16).date(), day(44).date())


def test_a_greasing_during_a_silence_counts_from_its_own_day(store):
    log_event(store, fleet_of(), "relubricate", "m", at=day(18))
    assert screw_after(store, fleet_of(), shifts(15), day(21)).lubrication.due == day(18 + 100 / 6).date()


@pytest.mark.parametrize(
    ("lost", "told"),
    [
        (slice(10, 15), "From 2026-01-19 to 2026-01-23 .* 5 days on which it usually runs .* 30 km .* 33% higher"),
        (slice(5, 19), "From 2026-01-12 to 2026-01-29 .* 14 days .* 84 km .* 233% higher"),
        (slice(8, 9), None),
        (slice(0), None),
    ],
)
def test_an_outage_that_has_ended_says_by_how_much_it_lowers_the_pace(store, lost, told):
    frames = shifts(28, workdays=5)
    del frames[lost]
    warnings = screw_after(store, fleet_of(), frames, day(28, 6)).warnings
    outages = [found.message for found in warnings if found.code == "gaps" and "standstill" in found.message]
    assert [bool(re.search(told, message)) for message in outages] == ([True] if told else [])
