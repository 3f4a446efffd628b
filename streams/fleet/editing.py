"""Adds keys to a fleet file, and leaves its comments and its order as they are."""

import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap
from ruamel.yaml.error import YAMLError

from axislife.models.errors import InputError
from axislife.streams.fleet.loading import parse_fleet
from axislife.streams.text import read_text

Additions = Mapping[tuple[str, str], Mapping[str, str]]
"""By the ids of a machine and its axis: values by their keys, such as `drive.inertia`."""


def add_to_axes(path: Path, additions: Additions, remark: str) -> None:
    """The file is replaced in one step, and only if the new one loads. No other axis gains a key."""
    text = read_text(path)
    yaml = _like(text)
    try:
        document = yaml.load(text)
    except YAMLError as error:
        raise InputError(f"{path} cannot be edited: {str(error).splitlines()[0]}. Enter the values by hand.") from None
    for (machine_id, axis_id), values in additions.items():
        machine = document["machines"][_index_of(document["machines"], machine_id)]
        axis = _own_axis(document, machine, axis_id)
        for key, value in values.items():
            *groups, name = key.split(".")
            _put(_own(document, axis, groups[0], CommentedMap()) if groups else axis, name, value, remark)
    out = io.StringIO()
    yaml.dump(document, out)
    parse_fleet(out.getvalue(), str(path), path.parent)
    draft = path.resolve().with_name(f".{path.name}.{os.getpid()}")
    draft.write_text(out.getvalue(), encoding="utf-8", newline="\r\n" if b"\r\n" in path.read_bytes() else "\n")
    draft.chmod(path.stat().st_mode)
    draft.replace(path.resolve())


def _like(text: str) -> YAML:
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 4096
    dash = re.search(r"^machines:.*\n(?:\s*(?:#.*)?\n)*( *)-", text, re.MULTILINE)
    offset = len(dash[1]) if dash else 2
    yaml.indent(mapping=2, sequence=offset + 2, offset=offset)
    return yaml


def _index_of(items: list[Any], id: str) -> int:
    """-1 if there is none. YAML may have read an id such as 010 as a number."""
    names = [str(item.get("id")).strip() for item in items]
    return next((names.index(name) for name in (id, id.lstrip("0")) if name in names), -1)


def _own_axis(document: Any, machine: Any, id: str) -> Any:
    """A machine that has the axis from a template gets an entry of its own, which the template's is merged with."""
    axes = _own(document, machine, "axes", [])
    if (index := _index_of(axes, id)) < 0:
        axes.append(CommentedMap(id=id))
    return _own(document, axes, index, None)


def _own(document: Any, holder: Any, key: Any, empty: Any) -> Any:
    """What is under a key, as something that nothing else refers to by an anchor."""
    value = holder[key] if isinstance(holder, list) else holder.get(key)
    if value is None and key not in holder:
        holder.insert(1, key, empty)  # After the id: at the end it would land beyond the comments that follow.
    elif value is None:
        holder[key] = empty
    elif _references(document, value) > 1:
        if isinstance(value, list):
            holder[key] = list(value)
        else:
            holder[key] = CommentedMap(value)
    return holder[key]


def _references(node: Any, wanted: Any) -> int:
    if node is wanted:
        return 1
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    merged = sum(source is wanted for source in getattr(node, "merge", None) or ())
    return merged + sum(_references(child, wanted) for child in children)


def _put(section: Any, key: str, value: str, remark: str) -> None:
    if key in section:
        section[key] = value
    else:
        section.insert(min(1, len(section)), key, value)
    if not section.fa.flow_style():
        section.yaml_add_eol_comment(remark, key, column=0)
