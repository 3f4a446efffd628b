"""YAML as plain values that remember their lines.

Every scalar stays text, and the settings models give it its type. So YAML's own guesses cannot turn an
axis named `no` into false, or a machine named `010` into 8.
"""

import re
from collections.abc import Iterable
from typing import Any

import yaml

from axislife.models.errors import InputError

MAX_DEPTH = 40
BLANK = "FILL_IN"
"""What `init` leaves for the user. It stops every command, where a made-up value would give a figure."""
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Section(dict[str, Any]):
    """A mapping, with the line of each key."""

    __slots__ = ("line", "lines")

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[str, int] = {}

    def take(self, other: "Section", keys: Iterable[str]) -> None:
        for key in keys:
            self[key], self.lines[key] = other[key], other.lines[key]


def parse_document(text: str, source: str, expected: str = "`version: 1` and `machines:`") -> Section:
    try:
        root = _Builder(yaml.parse(text, Loader=_Loader), source).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        tabs = "\t" in "".join(text.splitlines()[line - 1 : line])
        hint = " Indent with spaces, not tabs." if tabs else ""
        raise InputError(f"{source}, line {line}: not valid YAML: {error.problem}.{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(root, Section) or not root:
        raise InputError(f"{source}: expected keys such as {expected}, but found none.")
    return root


def refuse_blanks(text: str, source: str) -> None:
    lines = enumerate(text.splitlines() if BLANK in text else (), 1)
    blanks = [
        f"{source}, line {number}: fill in {', '.join(keys)}."
        for number, line in lines
        if (keys := re.findall(rf"(\w+): *{BLANK}\b", re.split(r"(?:^|\s)#", line)[0]))
    ]
    if blanks:
        raise InputError("\n".join(blanks))


def line_of(document: Section, path: Iterable[str | int]) -> int:
    """The line of the deepest key on the path that is there."""
    line = document.line
    value: Any = document
    for step in path:
        if isinstance(value, Section) and step in value:
            line = value.lines[str(step)]
        elif not (isinstance(value, list) and isinstance(step, int) and step < len(value)):
            break
        value = value[step]
        if isinstance(step, int) and isinstance(value, Section):
            line = value.line
    return line


class _Builder:
    """Builds values from the parser's events, which is several times faster than through PyYAML's nodes."""

    def __init__(self, events: Iterable[Any], source: str) -> None:
        self._events = iter(events)
        self._source = source
        self._anchors: dict[str, Any] = {}

    def document(self) -> Any:
        root = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if root is not None and value is not None:
                    raise self._error(event, "a second YAML document starts here; the file must be one")
                root = root if value is None else value
        return root

    def _value(self, event: Any, depth: int) -> Any:
        value: Any
        if type(event) is yaml.ScalarEvent:
            value = None if not event.style and event.value in ("", "~", "null", "Null", "NULL") else event.value
        elif type(event) is yaml.AliasEvent:
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} has no finished &{event.anchor} before it")
            return self._anchors[str(event.anchor)]
        elif depth > MAX_DEPTH:
            raise self._error(event, f"nested more than {MAX_DEPTH} deep")
        elif type(event) is yaml.SequenceStartEvent:
            value = []
            while type(item := next(self._events)) is not yaml.SequenceEndEvent:
                value.append(self._value(item, depth + 1))
        else:
            value = self._section(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _section(self, start: Any, depth: int) -> Section:
        section = Section(start.start_mark.line + 1)
        bases: list[Section] = []
        while type(event := next(self._events)) is not yaml.MappingEndEvent:
            key, value = self._value(event, depth + 1), self._value(next(self._events), depth + 1)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a plain word")
            if value is None and start.flow_style and section and key[:1].isdigit():
                last, before = next(reversed(section.items()))
                raise self._error(event, f"{last}: the comma in '{before},{key}' ends the value: use a decimal point")
            if key == "<<":
                bases += value if isinstance(value, list) else [value]
                if not all(isinstance(base, Section) for base in bases):
                    raise self._error(event, "<< takes a mapping, or a list of mappings")
            elif key in section:
                raise self._error(event, f"'{key}' is given twice, first on line {section.lines[key]}")
            else:
                section[key], section.lines[key] = value, event.start_mark.line + 1
        for base in bases:
            section.take(base, [key for key in base if key not in section])
        return section

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._source}, line {event.start_mark.line + 1}: {problem}.")
