"""A day's sealed sums under other settings: its spectrum gives each total, and the old sums each bucket's share."""

from collections.abc import Sequence

import msgspec
import numpy as np

from axislife.models.learning import FIT_FIELDS
from axislife.streams.accumulator.replay import replayed_sums
from axislife.streams.accumulator.setup import Setup
from axislife.streams.frame import Floats
from axislife.streams.sums.layout import AXIS_WIDTH, Layout, PartLayout
from axislife.streams.sums.naming import usage_of
from axislife.streams.sums.spectrum import Spectrum
from axislife.streams.sums.totals import Subtotal
from axislife.streams.sums.wear import FRICTION_ROWS, WearMap


def restated_sums(rows: Sequence[Subtotal], spectrum: Spectrum, setup: Setup) -> list[Subtotal]:
    """`rows` are of one layout. How their readings became motion cannot be done over, and the new layout says so."""
    old = rows[0].layout
    layout = msgspec.structs.replace(setup.layout, settings=old.settings)
    usages, replayed = [usage_of(row) for row in rows], replayed_sums(spectrum, setup)
    sums = np.empty((len(rows), len(layout.blank)))
    sums[:, :AXIS_WIDTH] = [usage.axis for usage in usages]
    _convert_loads(sums, old, layout)
    travel = np.array([usage.axis.travel for usage in usages]).clip(0.0)
    earlier = {part.id: part for part in old.parts}
    for part in layout.parts:
        columns, then = layout.columns[part.id], earlier.get(part.id)
        was = np.zeros_like(sums[:, columns])
        if then and then.blocks == part.blocks:
            was[:] = [np.concatenate([u.parts[part.id].part, *u.parts[part.id].blocks]) for u in usages]
        is_as_it_was = then is not None and then.mechanics == part.mechanics
        sums[:, columns] = was if is_as_it_was else _shared_out(replayed[columns], was, travel, layout.blank[columns])
    return [Subtotal(row.start, layout, new, _wear(row, new, layout)) for row, new in zip(rows, sums, strict=True)]


def _shared_out(totals: Floats, was: Floats, travel: Floats, blank: Floats) -> Floats:
    """Each column goes as it went before or, if it was empty, as the travel."""
    weights = np.nan_to_num(was, neginf=0.0).clip(0.0)
    weights = np.where(weights.any(axis=0), weights, np.where(blank == 0, travel[:, None], travel[:, None] > 0))
    whole = np.where(blank == 0, weights.sum(axis=0), weights.max(axis=0))
    shared: Floats = np.where(
        weights > 0, np.nan_to_num(totals, neginf=0.0) * weights / np.where(whole, whole, 1.0), blank
    )
    return shared


def _load_ratios(old: Layout, new: Layout) -> tuple[float, float]:
    """How many times as large a reading now is at the motor, and at the table."""
    if not (old.load_per_reading and new.load_per_reading):
        return 1.0, 1.0
    return new.load_per_reading / old.load_per_reading, new.force_per_reading / old.force_per_reading


def _convert_loads(sums: Floats, old: Layout, new: Layout) -> None:
    """The axis's own sums of the measured load go with the drive's constants."""
    load, force = _load_ratios(old, new)
    factors = {name: load ** name.count("_load") for name in FIT_FIELDS}
    factors |= {name: force for name in new.axis_fields if name.startswith("friction_work")}
    factors |= {"effort_squared": load**2, "load_agreement": np.sign(force), "odd_force_cubed": abs(force) ** 3}
    factors |= dict.fromkeys(("max_usual_force", "max_odd_force"), abs(force))
    sums[:, :AXIS_WIDTH] *= [factors.get(name, 1.0) for name in new.axis_fields]


def _wear(row: Subtotal, sums: Floats, layout: Layout) -> WearMap | None:
    if row.wear is None:
        return None
    shapes = {
        part.id: damage for part, damage in zip(row.layout.parts, row.wear.damage, strict=False) if damage.sum() > 0
    }
    usage, any_shape = usage_of(Subtotal(row.start, layout, sums, None)), row.wear.damage[:-FRICTION_ROWS].sum(axis=0)

    def damage_of(part: PartLayout) -> Floats:
        own, shape = usage.parts[part.id], shapes.get(part.id, any_shape)
        total = own.part.reverse_damage + sum(block.damage for block in own.blocks)
        scaled: Floats = shape * total / (shape.sum() or 1.0)
        return scaled

    friction = row.wear.damage[-FRICTION_ROWS:].copy()
    friction[1::2] *= _load_ratios(row.layout, layout)[1]
    return row.wear._replace(damage=np.vstack([*map(damage_of, layout.parts), friction]))
