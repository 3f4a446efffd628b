"""The clock rules of all live sources."""

import numpy as np
import pytest

from axislife.streams.feed import Feed
from axislife.streams.frame import Frame
from axislife.streams.sources.live.intake import Bookmark, Intake
from support.live import at, rows_of

FEED = Feed("m", ("x",), ("x",), on_change=True)


def readings(*rows):
    return Frame("m", np.array([at(second) for second, _ in rows]), {"x": np.array([float(x) for _, x in rows])})


@pytest.fixture
def play(our_clock):
    """Takes rows of arrival, stamp and value."""

    def play(rows, intake=None):
        intake = intake or Intake(FEED, Bookmark())
        for our_clock.seconds, stamp, x in rows:
            intake.add(readings((stamp, x)))
        return intake

    return play


def test_rows_are_handed_on_at_once_and_in_their_order(play):
    assert rows_of(play([(0, 2, 1), (0, 1, 2), (0, 3, 3)]).take()[0]) == [(2, 1), (1, 2), (3, 3)]


@pytest.mark.parametrize("offset", [-36000, 3600, 400 * 86400, 0, 20])
def test_a_clock_that_keeps_its_distance_from_ours_is_told(play, offset):
    intake = play([(second, second + offset, second) for second in range(10)])
    intake.lost()
    frame, _ = intake.take()
    assert frame.clock_offset == (offset if abs(offset) > 30 else 0)
    assert rows_of(frame)[-1] == (9 + offset, None)


def test_a_backlog_with_a_standstill_in_it_is_neither_an_offset_nor_a_gap(play):
    live = [(second, second, 0) for second in range(10)]
    frame, _ = play([*live, *((7200 + n, stamp, 1) for n, stamp in enumerate([20, 60, 7000, 7203]))]).take()
    assert (frame.clock_offset, None in dict(rows_of(frame)).values()) == (0, False)


def test_the_time_that_a_clock_skips_is_a_gap(play):
    frame, _ = play([(second, second - 36000 * (second < 10), second) for second in range(12)]).take()
    assert rows_of(frame)[9:] == [(9 - 36000, 9), (9 - 36000, None), (10, 10), (11, 11)]


def test_after_a_clock_is_set_back_the_heartbeat_follows_it(play, our_clock):
    intake = play([(second, second + 3600 * (second < 10), second) for second in range(20)])
    our_clock.seconds = 19 + 3605
    intake.alive()
    assert rows_of(intake.take()[0])[-1] == (19 + 3600, 19)


def test_a_clock_that_is_set_far_back_is_continued_where_it_was_until_it_is_put_right(play):
    frame, bookmark = play([(second, second - 36000 * (second >= 10), second) for second in range(17)]).take()
    assert rows_of(frame)[14:] == [(14 - 36000, 14), (15 - 36000, None), (9, None), (15, 15), (16, 16)]
    assert frame.clock_offset == -36000
    frame, bookmark = play([(20, 16 - 36000, 16), (21, 21, 21)], Intake(FEED, bookmark)).take()
    assert (rows_of(frame), bookmark.shift) == ([(16, 16), (21, 21)], 0)


def test_readings_that_begin_to_come_late_keep_their_stamps(play):
    frame, _ = play([(second + 100 * (second >= 10), second, second) for second in range(20)]).take()
    assert rows_of(frame) == [(second, second) for second in range(20)]


def test_one_wild_stamp_does_not_date_a_later_gap(play):
    intake = play([(second, second + 7200 * (second == 10), second) for second in range(20)])
    intake.lost()
    assert rows_of(intake.take()[0])[-1] == (19, None)


def test_a_frozen_stamp_is_continued_by_our_clock_also_after_a_restart(play):
    frame, bookmark = play([(second, -500, second) for second in range(5)]).take()
    assert (rows_of(frame), frame.coarse_time) == ([(-500, 0), (-500, 1), (-498, 2), (-497, 3), (-496, 4)], True)
    frame, _ = play([(60, -500, 7), (61, -500, 8)], Intake(FEED, bookmark)).take()
    assert rows_of(frame)[-1] == (-439, 8)


def test_a_late_resend_is_not_taken_for_a_frozen_stamp(play):
    frame, _ = play([(0, 0, 1), (9, 0, 1)]).take()
    assert (rows_of(frame), frame.coarse_time) == ([(0, 1), (0, 1)], False)


def test_readings_that_arrive_in_bursts_are_spread_and_called_coarse(our_clock):
    intake = Intake(FEED, Bookmark(at(0)))
    intake.add_undated(readings((0.5, 1), (0.5, 2), (1, 3), (1, 4)))
    frame, _ = intake.take()
    assert (rows_of(frame), frame.coarse_time) == ([(0.25, 1), (0.5, 2), (0.75, 3), (1, 4)], True)
