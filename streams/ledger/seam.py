"""A seam: a stretch of an axis's time that is still open to samples.

All time outside the seams is counted for good, and its samples are gone. A seam lies around each silence,
and at both ends of the record. It keeps the few samples whose sums a late neighbour could still change.
"""

import secrets
from dataclasses import dataclass, field

import msgspec
import numpy as np

from axislife.streams.accumulator.samples import CHANNELS, NO_SAMPLES, Samples
from axislife.streams.accumulator.state import FRESH_STATE, NO_PAST, POINT, STATE, Edge
from axislife.streams.frame import NO_READING
from axislife.streams.sums.buckets import BEGINNING, END, bucket_of

SETTLED = 0
"""In place of a seam's id, on the ledger's rows that are final."""


def new_seam_id() -> int:
    return 1 + secrets.randbits(62)


@dataclass(frozen=True, slots=True, eq=False)
class Seam:
    start: int = BEGINNING
    end: int = END
    """It is open to instants after `start`, up to and including `end`."""
    id: int = field(default_factory=new_seam_id)
    """Marks its provisional rows in the ledger, so that they can be taken back."""
    layout: str = ""
    edge: Edge = NO_PAST
    """Where the accumulator stood at `start`."""
    rows: Samples = NO_SAMPLES
    ahead: Samples = NO_SAMPLES
    """The first rows after `end`. They are counted elsewhere, but this seam's last steps look at them."""

    @property
    def reach(self) -> tuple[int, int]:
        """The time within which a new sample can change this seam's sums."""
        return (
            self.edge.points["time"].item(0) if len(self.edge.points) else self.start,
            self.ahead.time.item(-1) if self.ahead.size else self.end,
        )

    @property
    def buckets(self) -> tuple[int, int]:
        """The first and last bucket in which it can have provisional rows."""
        return bucket_of(self.start + 1), bucket_of(self.rows.time.item(-1))

    @property
    def longest_silence(self) -> int:
        if self.start == BEGINNING or self.end == END:
            return END
        return int(np.diff(self.rows.time, prepend=self.start, append=self.end).max())


class _StoredSamples(msgspec.Struct):
    time: bytes
    channels: list[bytes]
    """Empty for a channel without readings."""


class _StoredEdge(msgspec.Struct):
    times: list[int]
    positions: list[float]
    velocities: list[float]
    state: dict[str, int | float]
    """By name, so that a later version can carry more."""
    stroke_damage: list[float]


class _StoredSeam(msgspec.Struct):
    layout: str
    edge: _StoredEdge
    rows: _StoredSamples
    ahead: _StoredSamples


_decode = msgspec.msgpack.Decoder(_StoredSeam).decode


def pack_seam(seam: Seam) -> bytes:
    return msgspec.msgpack.encode(_StoredSeam(seam.layout, _pack_edge(seam.edge), _pack(seam.rows), _pack(seam.ahead)))


def unpack_seam(start: int, end: int, seam_id: int, content: bytes) -> Seam:
    stored = _decode(content)
    return Seam(
        start, end, seam_id, stored.layout, _unpack_edge(stored.edge), _unpack(stored.rows), _unpack(stored.ahead)
    )


def _pack_edge(edge: Edge) -> _StoredEdge:
    times, positions, velocities = (edge.points[name].tolist() for name in ("time", "position", "velocity"))
    state = dict(zip(FRESH_STATE, edge.state.item(), strict=True))
    return _StoredEdge(times, positions, velocities, state, edge.stroke_damage.tolist())


def _unpack_edge(stored: _StoredEdge) -> Edge:
    points = np.zeros(len(stored.times), POINT)
    points["time"], points["position"], points["velocity"] = stored.times, stored.positions, stored.velocities
    state = tuple(stored.state.get(name, fresh) for name, fresh in FRESH_STATE.items())
    return Edge(points, np.array([state], STATE), np.array(stored.stroke_damage, float))


def _pack(samples: Samples) -> _StoredSamples:
    if not samples.size:
        return _StoredSamples(b"", [])
    values = samples.values.astype("<f8")
    silent = np.isnan(values).all(axis=1).tolist()
    channels = [b"" if is_silent else channel.tobytes() for channel, is_silent in zip(values, silent, strict=True)]
    return _StoredSamples(samples.time.astype("<i8").tobytes(), channels)


def _unpack(stored: _StoredSamples) -> Samples:
    if not stored.time:
        return NO_SAMPLES
    time = np.frombuffer(stored.time, "<i8")
    values = np.full((CHANNELS, len(time)), NO_READING)
    for channel, content in enumerate(stored.channels):
        if content:
            values[channel] = np.frombuffer(content, "<f8")
    return Samples(time, values)
