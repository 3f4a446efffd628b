"""Between one message body and frames, whatever its form."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from axislife.models.errors import BadRecord, InputError
from axislife.streams.frame import Frame
from axislife.streams.wire.arrow_form import ARROW_STARTS, encode_arrow, read_arrow
from axislife.streams.wire.blocks import Block, Piece, Sample, samples_block
from axislife.streams.wire.json_form import read_json
from axislife.streams.wire.limits import MAX_BODY_BYTES, check_cells
from axislife.streams.wire.times import TimezoneOf


def read_pieces(body: bytes | None, key: bytes | None, timezone_of: TimezoneOf, undated: bool) -> Sequence[Piece]:
    """With `undated`, a sample without a time is taken, and has the time UNDATED."""
    if not body:
        raise BadRecord("The message is empty.")
    if len(body) > MAX_BODY_BYTES:
        raise BadRecord(f"The message has {len(body):,} bytes, and the limit is {MAX_BODY_BYTES:,}.")
    if body.startswith(ARROW_STARTS):
        return (read_arrow(body, key, timezone_of),)
    return read_json(body, key, timezone_of, undated)


def decode(body: bytes, key: bytes | None = None, timezone_of: TimezoneOf | None = None) -> list[Frame]:
    """One frame for each machine in a body. Raises BadRecord if the body, or a metric in it, cannot be used.

    The key names the machine where the body does not. A time without an offset is in the zone that
    `timezone_of` gives for the machine, or else in UTC.
    """
    frames: list[Frame] = []
    samples: dict[str, list[Sample]] = {}
    for piece in read_pieces(body, key, timezone_of or (lambda machine: "UTC"), False):
        if isinstance(piece, BadRecord):
            raise piece
        if isinstance(piece, Block):
            frames.append(piece.frame())
        else:
            samples.setdefault(piece[0], []).append(piece)
    for machine, own in samples.items():
        _, times, readings = zip(*own, strict=True)
        names = dict.fromkeys(name for sample in readings for name in sample)
        check_cells(sum(map(len, samples.values())), len(names))
        frames.append(samples_block(machine, times, readings, names).frame())
    return frames


def split(frame: Frame, encode: Callable[[Frame], bytes] = encode_arrow) -> Iterator[bytes]:
    """Bodies within the size limit that hold a frame's rows, in their order, and each reject once."""
    if len(frame) or frame.rejects:
        yield from _fitting(frame, encode)


def _fitting(frame: Frame, encode: Callable[[Frame], bytes]) -> Iterator[bytes]:
    may_fit = len(frame) <= 1 or 8 * len(frame) * (len(frame.signals) + 1) <= MAX_BODY_BYTES
    if may_fit and len(body := encode(frame)) <= MAX_BODY_BYTES:
        yield body
        return
    if len(frame) <= 1 and len(frame.rejects) <= 1:
        raise InputError(f"One row of {frame.machine} does not fit in a message of {MAX_BODY_BYTES:,} bytes.")
    row, reject = len(frame) // 2, (len(frame.rejects) + 1) // 2
    yield from _fitting(replace(frame.rows(slice(row)), rejects=frame.rejects[:reject]), encode)
    yield from _fitting(replace(frame.rows(slice(row, None)), rejects=frame.rejects[reject:]), encode)
