"""A stored row of numbers as named sums."""

from collections.abc import Iterable

from axislife.models.friction_map import BANDS, SteadyRunning
from axislife.models.usage import AxisSums, BlockSums, PartSums, PartUsage, Sums, Usage, neutral
from axislife.streams.sums.totals import Subtotal
from axislife.streams.sums.wear import FRICTION_ROWS, WearMap, add_wear_maps


def usage_of(subtotal: Subtotal) -> Usage:
    layout, numbers, parts = subtotal.layout, subtotal.sums.tolist(), {}
    axis = _named(AxisSums, layout.axis_fields, numbers, 0)
    for part, columns in zip(layout.parts, layout.columns.values(), strict=True):
        starts = range(columns.start + len(layout.part_fields), columns.stop, len(layout.block_fields))
        own = _named(PartSums, layout.part_fields, numbers, columns.start)
        blocks = tuple([_named(BlockSums, layout.block_fields, numbers, start) for start in starts])
        parts[part.id] = PartUsage(axis, own, blocks, part.rated, layout.settings_of(part))
    return Usage(axis, parts)


def wear_of(part: str, subtotals: Iterable[Subtotal]) -> WearMap | None:
    maps = [
        subtotal.wear._replace(damage=subtotal.wear.damage[index : index + 1])
        for subtotal in subtotals
        for index, candidate in enumerate(subtotal.layout.parts)
        if subtotal.wear and candidate.id == part
    ]
    if not maps:
        return None
    total = add_wear_maps(maps)
    return total._replace(damage=total.damage.clip(0.0))  # Late data in sealed time takes a little back.


def steady_running_of(subtotals: Iterable[Subtotal]) -> SteadyRunning | None:
    maps = [
        row.wear._replace(damage=row.wear.damage[-FRICTION_ROWS:])
        for row in subtotals
        if row.wear and len(row.wear.damage) > len(row.layout.parts)
    ]
    if not maps:
        return None
    total = add_wear_maps(maps)
    bands = zip(reversed(BANDS), total.damage.reshape(len(BANDS), 4, -1), strict=True)
    bins = {
        band: {total.first + i: sums for i, sums in enumerate(rows.T.tolist()) if any(sums)} for band, rows in bands
    }
    return SteadyRunning(total.width, bins)


def _named(kind: type[Sums], fields: tuple[str, ...], numbers: list[float], start: int) -> Sums:
    """A sum that did not exist when the row was written counts as nothing."""
    values = numbers[start : start + len(fields)]
    if fields is kind._fields or fields == kind._fields:
        return tuple.__new__(kind, values)
    stored = dict(zip(fields, values, strict=True))
    return kind._make(stored.get(field, neutral(field)) for field in kind._fields)
