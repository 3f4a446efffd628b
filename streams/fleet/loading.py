"""From the fleet file's text to a checked fleet."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from axislife.models.catalogue import Catalogue, builtin_catalogue, parse_parts
from axislife.models.errors import InputError
from axislife.streams.fleet.document import Section, parse_document, refuse_blanks
from axislife.streams.fleet.machine import Fleet
from axislife.streams.fleet.problems import validate
from axislife.streams.fleet.templates import apply_templates
from axislife.streams.text import read_rows, read_text


def load_fleet(path: str | Path) -> Fleet:
    """Reads a fleet file. Raises InputError, naming the line and the key, if it cannot be used."""
    path = Path(path)
    return parse_fleet(_read(path), str(path), path.parent)


def load_catalogue(path: Path) -> Catalogue:
    """The built-in parts and a fleet file's own, even while its machines are not yet right."""
    return _catalogue(parse_document(_read(path), str(path)), str(path), path.parent)


def _read(path: Path) -> str:
    if not path.exists():
        raise InputError(f"There is no fleet file at {path}. Name one with --fleet, or start one with `axislife init`.")
    return read_text(path)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A large fleet is millions of objects that all stay, and searching them for cycles would take the most time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_without_collecting()
def parse_fleet(text: str, source: str = "fleet", folder: Path = Path()) -> Fleet:
    """The fleet in a YAML text. Part lists that it names are looked for in `folder`."""
    refuse_blanks(text, source)
    document = parse_document(text, source)
    for key in [key for key in document if key.startswith("x-")]:
        del document[key]  # A place for anchors.
    apply_templates(document, source)
    _hand_down(document, "keep_samples")
    catalogue = _catalogue(document, source, folder)
    document.setdefault("catalogue", catalogue)
    return validate(Fleet, document, source, {"catalogue": catalogue})


def _hand_down(document: Section, key: str) -> None:
    """A top-level key holds for each machine that does not give it."""
    machines = document.get("machines")
    for machine in machines if key in document and isinstance(machines, list) else ():
        if isinstance(machine, Section) and key not in machine:
            machine.take(document, [key])


def _catalogue(document: Section, source: str, folder: Path) -> Catalogue:
    catalogue = builtin_catalogue()
    names = document.pop("catalogues", None) or []
    document["catalogues"] = names = names if isinstance(names, list) else [names]
    for name in names:
        path = folder / str(name)
        if not path.is_file():
            raise InputError(f"{source}, line {document.lines['catalogues']}: catalogues: there is no file {path}.")
        catalogue = catalogue.extended(parse_parts(read_rows(path), str(path)))
    return catalogue
