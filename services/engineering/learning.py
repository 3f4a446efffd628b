"""What each axis's signals tell of it, beside what the fleet file says."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from msgspec import Struct

from axislife.models.findings import figure
from axislife.models.learning import Estimate, Fit, fit_axis, given_keys, learned_keys, unexplained_offset
from axislife.models.projection import AxisProjection
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import batches, projections, select_axes
from axislife.streams.store import Store

UNITS = {"mass": "kg", "drive.inertia": "kg*m^2", "friction.drag": "N", "friction.viscous": "N*s/m"}


class LearnedKey(Struct, frozen=True):
    key: str
    learned: str
    """A range, as the fleet file takes it."""
    given: str | None


class Learned(Struct, frozen=True):
    """Exactly as its JSON. What the data cannot tell is None."""

    axis: str
    inertia_kg: float | None
    viscous_n_s_m: float | None
    coulomb_n: float | None
    offset_n: float | None
    r2: float | None
    sign_reversed: bool
    keys: list[LearnedKey]
    in_signal_units: dict[str, float | str | None] | None
    """The four terms in the load signal's own unit, while that cannot be turned into a force."""
    notes: list[str]


def learn(store: Store, fleet: Fleet, ids: Sequence[str] = (), as_of: datetime | None = None) -> list[Learned]:
    found = []
    for batch in batches(select_axes(fleet, ids)):
        with projections(store, batch, as_of or datetime.now(UTC)) as projected:
            found += [_learned(projection) for projection, _ in projected]
    return found


def write_learned(path: Path, found: Sequence[Learned]) -> int:
    """Fills in the keys that are missing. Returns how many they are."""
    from axislife.streams.fleet.editing import add_to_axes

    missing = {learned.axis: {key.key: key.learned for key in learned.keys if key.given is None} for learned in found}
    additions = {(id.split("/")[0], id.split("/")[1]): keys for id, keys in missing.items() if keys}
    if additions:
        add_to_axes(path, additions, f"learned {datetime.now(UTC):%Y-%m-%d}")
    return sum(map(len, additions.values()))


def _learned(projection: AxisProjection) -> Learned:
    axis, fit = projection.axis_as_stated, projection.condition.fit
    given, spans, load = given_keys(axis), dict(axis.spans()), axis.signals.load
    keys = []
    for key, estimate in learned_keys(fit, axis).items():
        ends = spans.get(tuple(key.split("."))) or ([given[key]] if key in given else [])
        stated = " to ".join(f"{end:g}" for end in ends)
        keys.append(LearnedKey(key, f"{_as_range(estimate)} {UNITS[key]}", f"{stated} {UNITS[key]}" if ends else None))

    notes, own_units = [fit.why_not if load else "it has no load signal"], None
    if load and axis.load_missing:
        as_read = fit_axis(projection.duty.recent).scaled(load.scale / abs(load.to_si[0]))
        terms = dict(zip(("inertia", "viscous", "coulomb", "offset"), _values(as_read), strict=True))
        own_units = {"unit": load.unit, **terms} if any(terms.values()) else None
        notes = [as_read.why_not, *notes] if own_units else [as_read.why_not]
    if fit.inertia and not {"mass", "drive.inertia"} & {*given, *(key.key for key in keys)}:
        notes.append(
            "the inertia is that of the table and the rotor together: give `mass` or `drive.inertia` to part them"
        )
    if (offset := unexplained_offset(fit, axis)) and load:
        notes.append(
            f"a constant {figure(offset)} N acts on it, and counts as load. If that is its weight, give `mounting: "
            f"vertical`; if the zero of {load.name} is elsewhere, give the signal an `offset`"
        )
    if fit.is_reversed and load and load.signed:
        notes.append(
            f"the sign of {load.name} is the wrong way round: give it `invert: {str(not load.invert).lower()}`"
        )
    inertia, viscous, coulomb, offset = _values(fit)
    return Learned(
        projection.given.axis_id,
        inertia,
        viscous,
        coulomb,
        offset,
        fit.r2,
        fit.is_reversed,
        keys,
        own_units,
        [*filter(None, notes)],
    )


def _values(fit: Fit) -> list[float | None]:
    return [term.value if term else None for term in (fit.inertia, fit.viscous, fit.coulomb, fit.offset)]


def _as_range(estimate: Estimate) -> str:
    """To the digits that its doubt earns.

    >>> _as_range(Estimate(95.13, 4.76))
    '90.4 to 99.9'
    """
    decimals = 1 - math.floor(math.log10(estimate.doubt))
    ends = (round(estimate.value + way * estimate.doubt, decimals) for way in (-1, 1))
    return " to ".join(f"{end:.{max(decimals, 0)}f}" for end in ends)
