"""Load spectra in the store: one for each bucket whose samples are kept, and one for each day's sealed time."""

from collections import defaultdict
from collections.abc import Container, Iterable
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import ColumnElement, Connection, and_, bindparam, delete, or_, select

from axislife.streams.ledger.compressing import compress, decompress
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert
from axislife.streams.sums.buckets import BUCKET, DAY, round_down
from axislife.streams.sums.layout import Layout
from axislife.streams.sums.spectrum import CELL, STROKE, Records, Spectrum, add_spectra

ROWS_AT_ONCE = 200
_table = schema.spectra.c
_KEYS = select(_table.width, _table.start, _table.layout).where(_table.axis == bindparam("axis"))
_REACHING = (
    and_(_table.width == width, _table.start > bindparam(name), _table.start < bindparam("high"))
    for width, name in ((BUCKET, "buckets_after"), (DAY, "days_after"))
)
_TRAVELS = _KEYS.add_columns(_table.travel).where(or_(*_REACHING)).order_by(_table.start, _table.width, _table.layout)
_CONTENTS = _KEYS.add_columns(_table.content).where(
    among(_table.width, (BUCKET, DAY)), among(_table.start, bindparam("starts"))
)


class _StoredRecords(msgspec.Struct, array_like=True):
    names: tuple[str, ...]
    length: int
    planes: bytes
    """Column by column as 32-bit floats, with the bytes of each laid out by significance."""


_decode = msgspec.msgpack.Decoder(tuple[_StoredRecords, _StoredRecords, _StoredRecords]).decode


def _pack(records: Records) -> _StoredRecords:
    names = records.dtype.names or ()
    numbers = records.view("f8").reshape(-1, len(names)).astype("<f4")
    return _StoredRecords(names, len(records), compress(numbers.view(np.uint8).T.copy()))


def _unpack(stored: _StoredRecords, dtype: np.dtype[Any]) -> Records:
    planes = 4 * len(stored.names)
    numbers = decompress(stored.planes, planes * stored.length).reshape(planes, stored.length).T.copy().view("<f4")
    records = np.zeros(stored.length, dtype)
    for column, name in enumerate(stored.names):
        records[name] = numbers[:, column]
    return records


def _spectrum(content: bytes) -> Spectrum:
    cells, extremes, strokes = _decode(content)
    return Spectrum(_unpack(cells, CELL), _unpack(extremes, CELL), _unpack(strokes, STROKE))


def _row(axis: int, width: int, start: int, layout: str, spectrum: Spectrum) -> dict[str, Any]:
    content = msgspec.msgpack.encode([_pack(spectrum.cells), _pack(spectrum.extremes), _pack(spectrum.strokes)])
    return {
        "axis": axis,
        "width": width,
        "start": start,
        "layout": layout,
        "travel": spectrum.travel,
        "content": content,
    }


def spectrum_rows(
    axis: int, width: int, start: int, spectra: Iterable[tuple[Layout, Spectrum]]
) -> list[dict[str, Any]]:
    by_layout = defaultdict(list)
    for layout, spectrum in spectra:
        by_layout[layout.id].append(spectrum)
    return [
        _row(axis, width, start, layout, own[0] if len(own) == 1 else add_spectra(own))
        for layout, own in by_layout.items()
    ]


def take_spectra(connection: Connection, axis: int, *which: ColumnElement[bool]) -> list[tuple[int, str, Spectrum]]:
    """Removes these rows, and gives the start, the layout and the spectrum of each."""
    removal = delete(schema.spectra).where(_table.axis == axis, *which)
    rows = connection.execute(removal.returning(_table.start, _table.layout, _table.content))
    return [(start, layout, _spectrum(content)) for start, layout, content in sorted(rows)]


def add_to_days(connection: Connection, axis: int, spectra: Iterable[tuple[int, str, Spectrum]]) -> None:
    """Each goes to the sealed spectrum of its day and its layout."""
    days = defaultdict(list)
    for start, layout, spectrum in spectra:
        days[round_down(start, DAY), layout].append(spectrum)
    for (day, layout), added in days.items():
        sealed = take_spectra(connection, axis, _table.width == DAY, _table.start == day, _table.layout == layout)
        total = add_spectra([*(spectrum for _, _, spectrum in sealed), *added])
        upsert(connection, schema.spectra, [_row(axis, DAY, day, layout, total)])


def read_spectrum(
    connection: Connection, axis: int, low: int, high: int, most: int | None, layouts: Container[str]
) -> Spectrum | None:
    span = {"buckets_after": low - BUCKET, "days_after": low - DAY, "high": high}
    rows = connection.execute(_TRAVELS, {"axis": axis, **span}).all()
    rows = [row for row in rows if row.layout in layouts] if layouts else rows
    travel = np.array([row.travel for row in rows])
    if not travel.sum() > 0:
        return None
    shares = dict.fromkeys(range(len(rows)), 1.0)
    if most and len(rows) > most:
        each = travel.sum() / most
        chosen, times = np.unique(np.searchsorted(travel.cumsum(), (np.arange(most) + 0.5) * each), return_counts=True)
        shares = dict(zip(chosen.tolist(), times * each / travel[chosen], strict=True))
    wanted, total = [(tuple(rows[index][:3]), share) for index, share in shares.items()], Spectrum()
    for first in range(0, len(wanted), ROWS_AT_ONCE):
        batch = dict(wanted[first : first + ROWS_AT_ONCE])
        found = sorted(connection.execute(_CONTENTS, {"axis": axis, "starts": [start for _, start, _ in batch]}))
        read = [_spectrum(row.content).scaled(batch[row[:3]]) for row in found if row[:3] in batch]
        total = add_spectra([total, *read])
    return total
