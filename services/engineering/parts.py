"""Catalogue parts as plain records, with each unit in the name of its field."""

from typing import Any

from axislife.models.catalogue import Catalogue, Part, builtin_catalogue
from axislife.models.catalogue.columns import KINDS, read_header
from axislife.models.errors import InputError, suggestion
from axislife.models.units import HOUR, USUAL_UNITS

# The suffix of a field, and the size of that unit in SI.
_UNITS = {
    "force": ("n", 1.0),
    "length": ("mm", 1e-3),
    "torque": ("nm", 1.0),
    "stiffness": ("n_per_um", 1e6),
    "speed": ("m_per_s", 1.0),
    "acceleration": ("m_per_s2", 1.0),
    "temperature": ("degc", 1.0),
    "volume": ("cm3", 1e-6),
    "mass": ("g", 1e-3),
    "flow": ("cm3_per_h", 1e-6 / HOUR),
    "wear rate": ("mm3_per_nm", 1e-9),
    "power": ("nm_per_s", 1.0),
    "pressure times speed": ("mpa_m_per_s", 1e6),
    "pressure": ("mpa", 1e6),
    "angle": ("deg", USUAL_UNITS["angle"]["deg"]),
}
_IN_KM = ("rating_basis", "rated_travel")


def find_parts(catalogue: Catalogue, text: str = "", kind: str | None = None) -> list[dict[str, Any]]:
    if kind and kind not in KINDS:
        hint = suggestion(kind, KINDS) or f" The kinds are: {', '.join(KINDS)}."
        raise InputError(f"unknown kind '{kind}'.{hint}")
    return [describe(part) for part in catalogue.search(text) if not kind or part.kind == kind]


def describe(part: Part) -> dict[str, Any]:
    """A module has its guide's ratings. Those of a unit are of the whole unit, as its maker prints them."""
    values = dict(part.values)
    if "guide_part" in values:
        guide = builtin_catalogue().find(str(values["guide_part"])).values
        values |= {f"guide_{key}": guide[key] for key in ("dynamic_rating", "static_rating") if key in guide}
    record: dict[str, Any] = {"part": part.name, "kind": part.kind, "maker": part.maker}
    for key in ("dynamic_rating", "static_rating"):
        record[f"{key}_n"] = None
        if f"guide_{key}" in values:
            values[key] = values[f"guide_{key}"]
    for key, value in values.items():
        if not isinstance(value, float):
            record[key] = value
            continue
        form = read_header(key).form
        suffix, size = ("km", 1e3) if key in _IN_KM else _UNITS.get(form, ("", 1.0))
        count = int(values.get("bushings", 1)) if form in ("force", "power") else 1
        record[f"{key}_{suffix}" if suffix else key] = float(f"{value * count / size:.12g}")
    return record | {"source": part.source, "note": part.note or None}
