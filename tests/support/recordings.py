"""A short recording with known values, and a way to read any spelling of it."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from axislife.streams.feed import Feed
from axislife.streams.frame import concatenate
from axislife.streams.sources.files import read_recording

FEED = Feed("mill", ("X_pos", "X_load"), ("X_pos",), units={"X_pos": "mm", "X_load": "N*m"})
START = datetime(2026, 1, 15, 6, tzinfo=UTC)
START_NS = 1_768_456_800 * 10**9
ROWS = [(START + timedelta(seconds=row / 4), 1200.5 + 2.25 * row, row - 3.5) for row in range(12)]
TIMES = [START_NS + row * 250_000_000 for row in range(12)]


def iso(moment):
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def table(header="time,X_pos,X_load", row=lambda t, x, load: f"{iso(t)},{x},{load}", rows=ROWS):
    return "".join(line + "\n" for line in [header, *(row(*values) for values in rows)])


class Reader:
    """Saves content and reads it back. Keyword arguments that are a feed's fields change the feed."""

    def __init__(self, folder):
        self.path = folder / "run.dat"
        self.notices = []

    def save(self, content):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.path

    def frames(self, content, feeds=None, start=None, fallback_start=None, **settings):
        feeds = feeds or [replace(FEED, **settings)]
        options = {"start": start, "fallback_start": fallback_start, "notice": self.notices.append}
        return list(read_recording(self.save(content), feeds, **options))

    def __call__(self, content, **options):
        frame = concatenate(self.frames(content, **options))
        return replace(frame.rows(np.argsort(frame.time, kind="stable")), rejects=frame.rejects)


def assert_is_the_recording(frame):
    assert frame.time.tolist() == TIMES
    assert frame.signals["X_pos"].tolist() == [x for _, x, _ in ROWS]
    assert frame.signals["X_load"].tolist() == [load for _, _, load in ROWS]
    assert frame.rejects == ()
