"""The kinds of component. Each is one module here and one entry in KINDS."""

from collections.abc import Mapping
from typing import Any

from axislife.models.catalogue import Catalogue, Part
from axislife.models.errors import InputError, suggestion
from axislife.models.kinds.ball_bushing import BallBushing
from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.bearing import Bearing
from axislife.models.kinds.component import Component, Origin
from axislife.models.kinds.module import Module
from axislife.models.kinds.plain_bushing import PlainBushing
from axislife.models.kinds.profile_guide import ProfileGuide
from axislife.models.kinds.wear_part import WearPart
from axislife.models.settings import KeyProblem

_ALL: tuple[type[Component], ...] = (ProfileGuide, BallScrew, BallBushing, PlainBushing, Bearing, Module, WearPart)
KINDS = {kind.kind: kind for kind in _ALL}

# These are given in one form and held in another, so `values_of` has the last word on them.
_RESOLVED_WITH_THE_PART = ("preload", "moment_ratings")
# These describe one part, and must not pass to another just because its catalogue row lacks them.
_OF_ONE_PART = frozenset(
    {
        *("static_rating", "rating_basis", "rolling_element", "lateral_factor", "block_length", "raceway_length"),
        *("diameter", "ball_diameter", "root_diameter", "ball_circle", "nut_length", "ball_rows"),
        *("guide_static_rating", "screw_dynamic_rating", "screw_static_rating"),
        *("load_limit", "load_speed_limit", "pv_limit", "pressure_limit", "rated_travel", "rated_cycles"),
        *("grease_amount", "grease_mass", "oil_rate", "factors"),
    }
)


def make_component(given: Mapping[str, Any], catalogue: Catalogue) -> Component:
    """A component from its keys in the fleet file, which override those of its catalogue part."""
    part = _find_part(given, catalogue)
    name = given.get("kind") or (part and part.kind)
    if not name:
        raise KeyProblem("kind", f"missing. Give a `part`, or one of: {', '.join(KINDS)}.")
    if not isinstance(name, str) or name not in KINDS:
        hint = suggestion(str(name), KINDS) or f" The kinds are: {', '.join(KINDS)}."
        raise KeyProblem("kind", f"unknown kind '{name}'.{hint}")
    keys = {key: value for key, value in given.items() if key != "kind"}
    if part:
        if part.kind != name:
            raise KeyProblem("kind", f"{part.name} is a {part.kind}, not a {name}.")
        printed = KINDS[name].values_of(part, given)
        resolved = {key: printed[key] for key in _RESOLVED_WITH_THE_PART if key in printed}
        keys = printed | keys | resolved | {"part": part.name}
    return KINDS[name].model_validate({"origin": Origin(given, part, catalogue)} | keys)


def with_part(component: Component, part: str) -> Component:
    """The same installation with another catalogue part in it. Raises ValueError if that cannot be."""
    origin = component.origin
    assert origin.catalogue is not None
    kind = type(component)
    replacement = origin.catalogue.find(part)
    # Ratings and dimensions that the fleet file gives describe the old part; its layout stays.
    of_the_part = (kind.values_of(replacement, {}).keys() | _OF_ONE_PART) - {"rail_spacing", "block_spacing"}
    kept = {key: value for key, value in origin.given.items() if key not in of_the_part}
    return make_component(kept | {"kind": kind.kind, "part": part}, origin.catalogue)


def _find_part(given: Mapping[str, Any], catalogue: Catalogue) -> Part | None:
    if not given.get("part"):
        return None
    try:
        return catalogue.find(str(given["part"]))
    except InputError as unknown:
        raise KeyProblem("part", str(unknown)) from None
