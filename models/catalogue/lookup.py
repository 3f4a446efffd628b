"""Finding a part by the number that is stamped on it."""

import csv
import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, cached_property
from pathlib import Path

from axislife.models.catalogue.numbers import as_ordered, cuts, key_of, read_module, short_forms, spelling_of
from axislife.models.catalogue.part import Part
from axislife.models.catalogue.table import parse_parts
from axislife.models.errors import InputError

_LONGEST_NUMBER = 80
_MOST_NAMED = 8
_OWN_RATINGS = "An unlisted part needs its ratings on the component, or in a CSV under `catalogues`."
# The nearest numbers would mislead here: they are other parts.
_UNRATED = re.compile(r"SMS(15|20|25|30|35)[AB]")


class Catalogue:
    def __init__(self, parts: Iterable[Part] = ()) -> None:
        self._by_number = {key_of(part.name): part for part in parts}
        self.parts = tuple(self._by_number.values())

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
        if key and (longer := self._starting_with(key)):
            raise InputError(f"'{text}' is not a whole part number. Did you mean {_listed(longer)}?")
        nearest = self._nearest(key)
        hint = f"Did you mean {_listed(nearest)}?" if nearest else "`axislife parts` lists the known ones."
        raise InputError(f"unknown part '{text}'. {hint} {_OWN_RATINGS}")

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
        stems = [stem for stem in self._by_stem if stem[:2] == key[:2] or stem in self._by_number]
        close = get_close_matches(key, stems, n=12, cutoff=0.65)
        close.sort(key=lambda stem: sorted(stem) != sorted(key))  # Swapped characters come first.
        return list(dict.fromkeys(part for stem in close for part in self._by_stem[stem]))[:3]


@cache
def builtin_catalogue() -> Catalogue:
    parts: list[Part] = []
    for path in sorted((Path(__file__).parent / "data").glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            parts += parse_parts(enumerate(csv.reader(file), 1), path.name)
    return Catalogue(parts)


def _listed(parts: list[Part]) -> str:
    names = [part.name for part in parts[:_MOST_NAMED]]
    if len(parts) > _MOST_NAMED:
        names.append(f"one of {len(parts) - _MOST_NAMED} more")
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
