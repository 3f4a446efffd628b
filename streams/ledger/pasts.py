"""The settings that an axis's past was counted under: which are to be filled in, and which draw no warning."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy import Connection, select

from axislife.models.usage import Usage
from axislife.streams.accumulator.setup import Setup
from axislife.streams.instants import to_datetime
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.sharing import of_axes
from axislife.streams.store import schema
from axislife.streams.sums.layout import digest

Acceptance = tuple[str, int]
"""The description of the axis when its past was accepted, and the last instant of that past."""

_FIELDS_OF_0003 = {"Sensing": 13, "Table": 14, "Law": 25, "Block": 3}
_SIGNALS_OF_0003 = 5
_PASTS = of_axes(select(*schema.settings.c["axis", "id", "layout", "description"]))
_restated = schema.restatements.c
_ACCEPTANCES = of_axes(
    select(_restated.axis, _restated.description, _restated.accepted_until)
    .where(_restated.accepted_until.is_not(None))
    .order_by(_restated.id)
)


class Past(NamedTuple):
    """Settings that some of an axis's history was counted under."""

    id: str
    layout: str
    description: str


def read_pasts(connection: Connection, axes: Sequence[int]) -> dict[int, list[Past]]:
    found = defaultdict(list)
    for axis, *past in sorted(connection.execute(_PASTS, {"axes": axes})):
        found[axis].append(Past(*past))
    return found


def fillings(pasts: Sequence[Past], today: AxisSettings) -> dict[Past, AxisSettings]:
    """The settings that lacked a value or a component which is given today, each with that filled in."""
    plan = {}
    for past in (past for past in pasts if past.description != today.description):
        then, filled = today.of_the_past(past.description), today.filling(past.description)
        if then and filled and filled.setup.layout != then.setup.layout:
            plan[past] = filled
    return plan


def read_acceptances(connection: Connection, axes: Sequence[int]) -> dict[int, Acceptance]:
    """The latest of each axis that has one."""
    rows = connection.execute(_ACCEPTANCES, {"axes": axes})
    return {axis: (description, until) for axis, description, until in rows}


def settings_of_that_time(connection: Connection, axis: int, start: int) -> str | None:
    """For late samples in a past that was accepted as it is: the id of the settings of the nearest sums."""
    acceptance, sums, table = read_acceptances(connection, [axis]).get(axis), schema.buckets.c, schema.settings.c
    if not acceptance or start >= acceptance[1]:
        return None
    nearest = select(sums.layout).where(sums.axis == axis).limit(1)
    layout = connection.scalar(nearest.where(sums.start <= start).order_by(sums.start.desc()))
    layout = layout or connection.scalar(nearest.order_by(sums.start))
    return connection.scalar(select(table.id).where(table.axis == axis, table.layout == layout).order_by(table.id))


def accepted_layouts(history: AxisHistory, acceptance: Acceptance | None) -> set[str]:
    """The ids of those under which the accepted past was counted."""
    return {row.layout.id for row in history.by_layout(None, to_datetime(acceptance[1]))} if acceptance else set()


def accepted_settings(today: AxisSettings, history: AxisHistory, acceptance: Acceptance | None) -> set[tuple[str, str]]:
    """Pairs of a part's id and a digest of settings. An edit ends the acceptance for the parts that it concerns."""
    present = present_settings(today.setup)
    if not (acceptance and (then := today.filling(acceptance[0]))):
        return set(present)
    layout, past = then.setup.layout, history.between(None, to_datetime(acceptance[1]))
    unedited = {part.id for part in layout.parts if (part.id, layout.settings_of(part)) in present}
    return {*present, *((id, part.settings) for usage in past for id, part in usage.parts.items() if id in unedited)}


@lru_cache(maxsize=8192)
def present_settings(setup: Setup) -> frozenset[tuple[str, str]]:
    layout, as_released = setup.layout, _digest_as_of_0003(setup)
    return frozenset((part.id, own) for part in layout.parts for own in (layout.settings_of(part), as_released))


def is_of_0003(usage: Usage) -> bool:
    """Its settings have one digest, where later ones have two."""
    return all(len(part.settings) == len(digest(b"")) for part in usage.parts.values())


def _digest_as_of_0003(setup: Setup) -> str:
    """What schema 0003 stored with its sums, had it been given these settings: the digest of their `repr`."""

    class AsItWas:
        def __init__(self, values: tuple[object, ...]) -> None:
            name = type(values).__name__
            fields, known = list(values._asdict().items()), _FIELDS_OF_0003[name]  # type: ignore[attr-defined]
            shown = (f"{key}={value!r}" for index, (key, value) in enumerate(fields) if index < known or value)
            self.text = f"{name}({', '.join(shown)})"

        def __repr__(self) -> str:
            return self.text

    axis, sensing = (
        setup.axis,
        setup.sensing._replace(mapped=setup.sensing.mapped[:_SIGNALS_OF_0003], hardest_acceleration=0.0),
    )
    scales = [signal and signal.to_si for signal in axis.signals.channels[:_SIGNALS_OF_0003]], axis.load_conversion
    parts = [(AsItWas(part.law), tuple(map(AsItWas, part.blocks))) for part in axis.fitted]
    return digest(repr((AsItWas(sensing), AsItWas(axis.table), scales, parts)).encode())
