"""Finding a part by the number that is stamped on it."""

import csv
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from pathlib import Path

from propcache.api import cached_property

from axislife.models.catalogue.numbers import as_ordered, cuts, key_of, read_module, short_forms, spelling_of
from axislife.models.catalogue.other_makers import read_order_code, stand_in
from axislife.models.catalogue.part import Part
from axislife.models.catalogue.table import parse_parts
from axislife.models.errors import InputError

_LONGEST_NUMBER = 80
_SHORTEST_MISTYPED = 5
_MOST_NAMED = 8
_OWN_RATINGS = "An unlisted part needs its ratings on the component, or in a CSV under `catalogues`."
# The nearest numbers would mislead here: they are other parts.
_UNRATED = re.compile(r"SMS(15|20|25|30|35)[AB]")


class Catalogue:
    def __init__(self, parts: Iterable[Part] = ()) -> None:
        self._by_number = {key_of(part.name): part for part in parts}
        self.parts = tuple(self._by_number.values())
        self._labels: dict[tuple[str, bool], Part] = {}

    def extended(self, parts: Iterable[Part]) -> "Catalogue":
        """With more parts, which replace those of the same number."""
        return Catalogue((*self.parts, *parts))

    def find(self, text: str) -> Part:
        """The one part that a number or an order code means. Raises InputError, and never guesses."""
        found = self._readings(text)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"'{text}' fits several parts: {_listed(found)}. Give the full number.")
        key = key_of(text)[:_LONGEST_NUMBER]
        if _UNRATED.fullmatch(key):
            raise InputError(f"'{text}' has no ratings in our copy of its maker's catalogue. {_OWN_RATINGS}")
        if read_order_code(text):
            raise InputError(f"'{text}' is another maker's number. {_OWN_RATINGS}")
        if key and (longer := self._starting_with(key)):
            raise InputError(f"'{text}' is not a whole part number. Did you mean {_listed(longer)}?")
        nearest = self._nearest(key)
        hint = f"Did you mean {_listed(nearest)}?" if nearest else "`axislife parts` lists the known ones."
        raise InputError(f"unknown part '{text}'. {hint} {_OWN_RATINGS}")

    def identify(self, text: str, *, rated: bool = False) -> Part:
        """The part, or else a label with what its number tells. A like part stands in, unless it is `rated` already.

        A label's `note` says why it is one, and its kind is empty if the number does not tell it.
        """
        if (text, rated) not in self._labels:
            self._labels[text, rated] = self._identify(text.strip(), rated)
        return self._labels[text, rated]

    def _identify(self, text: str, rated: bool) -> Part:
        try:
            return self.find(text)
        except InputError as unknown:
            note = str(unknown).removesuffix(_OWN_RATINGS).strip() if rated else str(unknown)
        if not (code := read_order_code(text)):
            return Part(text, "", note="" if rated and "Did you mean" not in note else note, is_label=True)
        label = Part(text, code.kind, "", "its order code", "" if rated else note, code.values, is_label=True)
        return label if rated else stand_in(text, code, builtin_catalogue().parts) or label

    def search(self, text: str = "") -> list[Part]:
        """What the text means as a number, then the parts that have its words in number, kind or maker."""
        key, words = key_of(text), spelling_of(text).split("-")
        found = {part.name: part for part in self._readings(text)}
        for part in self._starting_with(key):
            found.setdefault(part.name, part)
        # A number's pieces (SM, 25) are in too many others to be of use as words.
        for number, part in () if found and re.search(r"\d", key) else self._by_number.items():
            fields = f"{number} {key_of(part.kind)} {key_of(part.maker)}"
            if key in fields or all(word in fields for word in words):
                found.setdefault(part.name, part)
        return list(found.values())

    def _readings(self, text: str) -> list[Part]:
        if exact := self._by_number.get(key_of(text)):
            return [exact]
        spelling, ordered = read_module(spelling_of(text))
        if len(spelling) > _LONGEST_NUMBER:
            return []
        found: dict[str, Part] = {}
        for stem, tail in cuts(spelling):
            for part in self._by_stem.get(stem, ()):
                if read := as_ordered(part, tail):
                    found.setdefault(part.name, replace(read, values={**read.values, **ordered}))
            if found and not tail:
                break
        return list(found.values())

    @cached_property
    def _by_stem(self) -> dict[str, list[Part]]:
        """A part's own number hides the short forms of others."""
        stems: dict[str, list[Part]] = {}
        for part in self.parts:
            for stem in sorted(set(short_forms(part))):
                stems.setdefault(stem, []).append(part)
        return stems | {number: [part] for number, part in self._by_number.items()}

    def _starting_with(self, key: str) -> list[Part]:
        names = {part.name for stem, parts in self._by_stem.items() if stem.startswith(key) for part in parts}
        return [part for part in self.parts if part.name in names]

    def _nearest(self, key: str) -> list[Part]:
        """The parts that one slip of the hand would turn into this number."""
        close = [stem for stem in self._by_stem if len(key) >= _SHORTEST_MISTYPED and _one_slip_apart(key, stem)]
        close.sort(key=lambda stem: sorted(stem) != sorted(key))  # Swapped characters come first.
        return list(dict.fromkeys(part for stem in close for part in self._by_stem[stem]))[:3]


@cache
def builtin_catalogue() -> Catalogue:
    parts: list[Part] = []
    for path in sorted((Path(__file__).parent / "data").glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            parts += parse_parts(enumerate(csv.reader(file), 1), path.name)
    return Catalogue(parts)


def _one_slip_apart(typed: str, number: str) -> bool:
    """One character swapped, wrong, lost or added. Another first letter is more likely another maker's series."""
    if abs(len(typed) - len(number)) > 1:
        return False
    same = next((i for i, (a, b) in enumerate(zip_longest(typed, number)) if a != b), len(typed))
    ours, theirs = number[same:], typed[same:]
    if theirs == ours[1:2] + ours[:1] + ours[2:]:
        return True
    return same > 0 and (theirs[1:] in (ours, ours[1:]) or theirs == ours[1:])


def _listed(parts: list[Part]) -> str:
    names = [part.name for part in parts[:_MOST_NAMED]]
    if len(parts) > _MOST_NAMED:
        names.append(f"one of {len(parts) - _MOST_NAMED} more")
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
