"""The kinds of component. Each is one module here and one entry in KINDS."""

import re
from collections.abc import Mapping
from typing import Any

from axislife.models.catalogue import Catalogue, Part
from axislife.models.errors import suggestion
from axislife.models.kinds.ball_bushing import BallBushing
from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.bearing import Bearing
from axislife.models.kinds.component import Component, Origin
from axislife.models.kinds.module import Module
from axislife.models.kinds.plain_bushing import PlainBushing
from axislife.models.kinds.profile_guide import ProfileGuide
from axislife.models.kinds.unidentified import Unidentified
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
        *("grease_amount", "grease_mass", "oil_rate", "factors", "price", "stock_number"),
        *("nut_stiffness", "play", "seal_drag"),
    }
)
_LAYOUT = frozenset({"rail_spacing", "block_spacing"})
_RATINGS = frozenset({"dynamic_rating", "guide_dynamic_rating"})
_KIND_BY_WORD = {
    "ball_screw": "screw|nut",
    "bearing": "bearing|support",
    "profile_guide": "guide|rail|block|carriage",
}


def make_component(given: Mapping[str, Any], catalogue: Catalogue) -> Component:
    """A component from its keys in the fleet file, which override those of its catalogue part."""
    part = None
    if number := given.get("part"):
        if not isinstance(number, str | int):
            raise KeyProblem("part", "expected a part number.")
        part = catalogue.identify(str(number), rated=not _RATINGS.isdisjoint(given))
    kind = _kind_of(given, part)
    keys = {key: value for key, value in given.items() if key != "kind"}
    if part:
        if part.kind not in ("", kind.kind):
            if not part.is_label:
                raise KeyProblem("kind", f"{part.name} is a {part.kind}, not a {kind.kind}.")
            part = Part(part.name, "", is_label=True)  # The user knows better than our reading of an order code.
        printed = kind.values_of(part, given)
        resolved = {key: printed[key] for key in _RESOLVED_WITH_THE_PART if key in printed}
        keys = printed | keys | resolved | {"part": part.name}
    return kind.model_validate({"origin": Origin(given, part, catalogue)} | keys)


def with_part(component: Component, part: str) -> Component:
    """The same installation with another part in it. Raises ValueError if that cannot be."""
    assert component.origin.catalogue is not None
    return make_component(keys_with_part(component, part), component.origin.catalogue)


def keys_with_part(component: Component, part: str) -> dict[str, Any]:
    origin = component.origin
    assert origin.catalogue is not None
    replacement = origin.catalogue.identify(part)
    # Ratings and dimensions that the fleet file gives describe the old part; its layout stays.
    of_the_part = type(component).values_of(replacement, {}).keys() | _OF_ONE_PART | _RATINGS
    kept = {key: value for key, value in origin.given.items() if key not in of_the_part - _LAYOUT}
    if replacement.is_label:
        kept = _for_a_label(component, kept, replacement)
    kind = {} if isinstance(component, Unidentified) else {"kind": component.kind}
    return kept | kind | {"part": part}


def _for_a_label(old: Component, kept: dict[str, Any], label: Part) -> dict[str, Any]:
    """A nut that fits has the old one's lead. A class of preload is one maker's own."""
    if old.travel_per_turn and "lead" not in label.values:
        kept = {"lead": f"{old.travel_per_turn!r} m"} | kept
    preload = str(kept.get("preload", ""))
    if preload[:1].isalpha() and f"preload_{preload.lower()}" not in label.values:
        del kept["preload"]
    return kept


def _kind_of(given: Mapping[str, Any], part: Part | None) -> type[Component]:
    """As it is stated, or else by the part's number, by keys that only one kind has, or by a word in the id."""
    if name := given.get("kind") or (part and part.kind):
        if not isinstance(name, str) or name not in KINDS:
            hint = suggestion(str(name), KINDS) or f" The kinds are: {', '.join(KINDS)}."
            raise KeyProblem("kind", f"unknown kind '{name}'.{hint}")
        return KINDS[name]
    keys = given.keys() - {"kind"}
    possible = [kind for kind in _ALL if keys <= kind.known_keys()]
    named = [KINDS[name] for name, words in _KIND_BY_WORD.items() if re.search(words, str(given.get("id")), re.I)]
    if len(possible) == 1:
        return possible[0]
    if named and (named[0] in possible or not possible):
        return named[0]
    if possible and not keys <= Unidentified.known_keys():
        raise KeyProblem("kind", f"missing. These keys fit: {', '.join(kind.kind for kind in possible)}.")
    return Unidentified
