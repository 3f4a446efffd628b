"""Templates: a machine that names one starts from its keys, and states only what differs."""

from typing import Any

from axislife.models.errors import InputError, suggestion
from axislife.streams.fleet.document import Section


def apply_templates(document: Section, source: str) -> None:
    templates = document.pop("templates", None) or {}
    machines = document.get("machines")
    if not isinstance(templates, dict):
        raise InputError(f"{source}, line {document.lines['templates']}: templates: expected a name for each.")
    if isinstance(machines, list):
        document["machines"] = [_expand(machine, templates, source, ()) for machine in machines]


def _expand(body: Any, templates: dict[str, Any], source: str, within: tuple[str, ...]) -> Any:
    if not isinstance(body, Section) or "template" not in body:
        return body
    name = str(body["template"])
    place = f"{source}, line {body.lines['template']}: template"
    if not isinstance(templates.get(name), Section):
        raise InputError(f"{place}: there is no '{name}' under `templates`.{suggestion(name, templates)}")
    if name in within:
        raise InputError(f"{place}: '{name}' is built on itself.")
    merged = _merge(_expand(templates[name], templates, source, (*within, name)), body)
    del merged["template"]
    return merged


def _merge(base: Any, own: Any) -> Any:
    """Mappings merge key by key, and lists of things with ids merge by id. Anything else is replaced."""
    if isinstance(base, Section) and isinstance(own, Section):
        merged = Section(own.line)
        merged.take(base, base)
        merged.take(own, own)
        merged.update({key: _merge(base[key], own[key]) for key in own if key in base})
        return merged
    if _has_ids(base) and _has_ids(own):
        changes = {item["id"]: item for item in own}
        if len(changes) == len(own):
            kept = [_merge(item, changes.pop(item["id"])) if item["id"] in changes else item for item in base]
            return kept + list(changes.values())
    return own


def _has_ids(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(i, Section) and isinstance(i.get("id"), str) for i in items)
