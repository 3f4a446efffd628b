"""The settings under which samples came, kept as the fleet file described them, so that they can be applied again."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import msgspec
from propcache.api import cached_property
from sqlalchemy import Connection, select

from axislife.models.axis import Axis
from axislife.models.catalogue import Catalogue, builtin_catalogue
from axislife.streams.accumulator.setup import Setup, build_setup
from axislife.streams.fleet import Machine
from axislife.streams.ledger.kept.descriptions import by_id, edited, filled, is_another
from axislife.streams.ledger.rows import save_layouts
from axislife.streams.store import schema
from axislife.streams.store.bulk import insert_new
from axislife.streams.sums.layout import Layout, digest

_MACHINE_KEYS = "sampling", "max_gap"
_MOST_REMEMBERED = 50_000


@dataclass(frozen=True)
class AxisSettings:
    description: str
    """JSON of the keys that were given: the axis's under `axis`, and those of its machine that bear on its sums."""
    setup: Setup
    catalogue: Catalogue

    @cached_property
    def id(self) -> str:
        return digest((self.description + self.setup.layout.id).encode())

    def of_the_past(self, description: str) -> "AxisSettings | None":
        """Earlier settings, with today's catalogue. None if they no longer make an axis."""
        return self if description == self.description else _rebuilt(description, self.catalogue)

    def filling(self, description: str) -> "AxisSettings | None":
        """Earlier settings, with the values and components that were missing then and are given today."""
        then, today = msgspec.json.decode(description), msgspec.json.decode(self.description)
        # A part that had no life has no past worth keeping, whatever it was called.
        past = self.of_the_past(description)
        lifeless = {part.id for part in past.setup.axis.fitted if not part.rated.capacity} if past else set()
        if components := then["axis"].get("components"):
            named = {part.get("id"): part for part in today["axis"].get("components") or ()}
            then["axis"]["components"] = [named.get(p["id"], p) if p["id"] in lifeless else p for p in components]
        return self.of_the_past(describe(filled(then, today)))

    def correcting(self, description: str, since: Sequence[str] = (), replaced: Container[str] = ()) -> "AxisSettings":
        """Today's settings for earlier samples. Those of a signal that has since given way to another keep its unit.

        With the descriptions `since` they were accepted, they take only the edits among those. Components that were
        later `replaced` by another part stay as they were.
        """
        then, today = msgspec.json.decode(description), msgspec.json.decode(self.description)
        own_components = {key: value for key, value in today["axis"].items() if key == "components"}
        if since:
            today = edited(then, list(map(msgspec.json.decode, since)), today)
        if components := today["axis"].get("components"):
            old = by_id(then["axis"].get("components") or [])
            today["axis"]["components"] = [
                was if part["id"] in replaced and (was := old.get(part["id"])) and is_another(was, part) else part
                for part in components
            ]
        signals = today["axis"].get("signals") or {}
        for channel, signal in (then["axis"].get("signals") or {}).items():
            if signal and signals.get(channel) and signal["name"] != signals[channel]["name"]:
                signals[channel] = signal
        # An old value may not go with an edit, as a class of preload does not with ratings in place of a number.
        fallback = today | {"axis": today["axis"] | own_components}
        return self.of_the_past(describe(today)) or self.of_the_past(describe(fallback)) or self


_remembered: dict[tuple[Any, ...], AxisSettings] = {}


def settings_of(machine: Machine, axis: Axis) -> AxisSettings:
    given = {key: getattr(machine, key) for key in _MACHINE_KEYS if key in machine.model_fields_set}
    key = id(axis), *given.items()  # Machines of one template share their axes. The value keeps the axis alive.
    if (found := _remembered.get(key)) is None:
        if len(_remembered) > _MOST_REMEMBERED:
            _remembered.clear()
        catalogue = axis.components[0].origin.catalogue or builtin_catalogue()
        description = describe(given | {"axis": axis.origin.given})
        found = _remembered[key] = AxisSettings(description, build_setup(machine, axis), catalogue)
    return found


def describe(given: Mapping[str, Any]) -> str:
    def plain(value: Any) -> Any:
        return float(value) if isinstance(value, float) else str(value)

    return msgspec.json.encode(given, enc_hook=plain, order="sorted").decode()


@lru_cache(maxsize=4096)
def _rebuilt(description: str, catalogue: Catalogue) -> AxisSettings | None:
    given = msgspec.json.decode(description)
    try:
        axis = Axis.model_validate(given.pop("axis"), context={"catalogue": catalogue})
    except ValueError:
        return None
    return AxisSettings(description, build_setup(Machine.model_construct(**given), axis), catalogue)


def settings_row(axis: int, settings: AxisSettings, layout: Layout | None = None) -> dict[str, Any]:
    layout_id = (layout or settings.setup.layout).id
    return {"axis": axis, "id": settings.id, "layout": layout_id, "description": settings.description}


def save_settings(connection: Connection, used: Iterable[tuple[int, AxisSettings]]) -> None:
    used = list(used)
    save_layouts(connection, (settings.setup.layout for _, settings in used))
    insert_new(connection, schema.settings, [settings_row(axis, settings) for axis, settings in used])


class SettingsHistory:
    """One axis's settings by their id, for the length of a transaction."""

    def __init__(self, connection: Connection, axis: int, today: AxisSettings) -> None:
        self._connection, self._axis, self.today = connection, axis, today
        self._found = {today.id: today}

    def __getitem__(self, id: str) -> AxisSettings:
        """Settings whose part has left the catalogue give way to today's."""
        if id not in self._found:
            table = schema.settings.c
            query = select(table.description).where(table.axis == self._axis, table.id == id)
            description = self._connection.scalar(query.limit(1))
            self._found[id] = (self.today.of_the_past(description) if description else None) or self.today
        return self._found[id]
