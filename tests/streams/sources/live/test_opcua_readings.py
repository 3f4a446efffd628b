"""A value changes each second, and reaches us 0.25 s later."""

import pytest

from axislife.streams.feed import Feed
from axislife.streams.sources.live.intake import Bookmark, Intake
from axislife.streams.sources.live.opcua_readings import Change, Dating
from support.live import at, rows_of

BAD, OVERFLOW = 0x8000_0000, 0x480
SECONDS = range(1, 6)


@pytest.fixture
def play(our_clock):
    def play(source, server, status=lambda second: 0, seconds=SECONDS):
        intake = Intake(Feed("m", ("x",), ("x",)), Bookmark())
        dating = Dating(intake, at(0), None)
        for second in [0, *seconds]:
            our_clock.seconds = second + 0.25
            stamps = (None if (stamp := clock(second)) is None else at(stamp) for clock in (source, server))
            dating.add([Change("x", second, status(second), *stamps, at(our_clock.seconds))])
        return intake.take()[0]

    return play


@pytest.mark.parametrize(
    ("source", "offset"),
    [
        (lambda t: t, 0),
        (lambda t: t - 36000, -36000),
        (lambda t: t + 3600, 3600),
        (lambda t: None, 0),
        (lambda t: -9e5, 0),
    ],
    ids=["right", "behind", "ahead", "missing", "frozen"],
)
def test_whatever_the_source_stamp_does_a_good_server_clock_gives_the_true_times(play, source, offset):
    frame = play(source, lambda t: t)
    assert (rows_of(frame), frame.clock_offset, frame.coarse_time) == ([(t, t) for t in range(6)], offset, False)


def test_with_both_clocks_ahead_the_steps_are_kept_and_nothing_lies_in_the_future(play):
    frame = play(lambda t: t + 3600, lambda t: t + 3600)
    assert (rows_of(frame), frame.clock_offset) == ([(0, 0), *((t + 0.25, t) for t in SECONDS)], 3600)


def test_a_clock_that_is_put_right_makes_no_covered_time(play):
    assert rows_of(play(lambda t: t - 36000 * (t < 3), lambda t: t)) == [(t, t) for t in range(6)]


def test_a_small_step_back_is_left_for_the_ledger_to_find(play):
    assert [time for time, _ in rows_of(play(lambda t: t - 10 * (t > 3), lambda t: t))] == [0, 1, 2, 3, -6, -5]


def test_without_stamps_the_order_is_kept_and_the_times_are_called_coarse(play):
    frame = play(lambda t: None, lambda t: None)
    assert ([x for _, x in rows_of(frame)], frame.coarse_time) == (list(range(6)), True)
    assert (frame.time[1:] > frame.time[:-1]).all()


def test_the_whole_time_that_an_overflow_dropped_is_a_gap(play):
    frame = play(lambda t: t, lambda t: t, lambda t: OVERFLOW * (t == 4), [1, 4, 5])
    assert rows_of(frame) == [(0, 0), (1, 1), (1, None), (4, 4), (5, 5)]


def test_a_value_that_turns_bad_under_its_old_stamp_is_unavailable_from_when_the_server_saw_that(play):
    frame = play(lambda t: 2 if t == 3 else t, lambda t: t, lambda t: BAD * (t == 3))
    assert rows_of(frame) == [(0, 0), (1, 1), (2, 2), (3, None), (4, 4), (5, 5)]
