"""Brings an earlier description of an axis up to date, key by key."""

from collections.abc import Sequence
from typing import Any

_IDENTITIES = "part", "kind", "name"
"""Where one of these differs, the keys beside it describe another part or another signal."""


def filled(then: Any, today: Any) -> Any:
    """`then` with the values that only `today` has."""
    if then is None:
        return today
    if isinstance(then, dict) and isinstance(today, dict):
        if is_another(then, today):
            return then
        return {key: filled(then.get(key), today.get(key)) for key in today | then}
    if _are_items(then, today):
        old, new = by_id(then), by_id(today)
        return [filled(old.get(id), new.get(id)) for id in new | old]
    return then


def edited(then: Any, since: Sequence[Any], today: Any) -> Any:
    """`then` with today's value wherever it has one that the descriptions `since` its acceptance have had too."""
    if then is None or then in since:
        return today
    if isinstance(then, dict) and isinstance(today, dict):
        since = [keys for keys in since if isinstance(keys, dict) and not is_another(then, keys)]
        if not since:
            return then
        merged = {key: edited(then.get(key), [keys.get(key) for keys in since], today.get(key)) for key in today | then}
        return {key: value for key, value in merged.items() if value is not None or key in today}
    if _are_items(then, today):
        old, new, later = by_id(then), by_id(today), [by_id(items) for items in since if _are_items(items)]
        each = (edited(old.get(id), [items.get(id) for items in later], new.get(id)) for id in new | old)
        return list(filter(None, each))
    return then


def is_another(then: dict[str, Any], now: dict[str, Any]) -> bool:
    """A number that has taken the place of some values names another part than they described."""
    if now.get("part") and not then.get("part") and any(then[key] != now.get(key) for key in then.keys() - {"kind"}):
        return True
    return any(then.get(key) and now.get(key) and then[key] != now[key] for key in _IDENTITIES)


def _are_items(*values: Any) -> bool:
    return all(isinstance(items, list) and all(isinstance(item, dict) for item in items) for items in values)


def by_id(items: list[dict[str, Any]]) -> dict[str | None, dict[str, Any]]:
    return {item.get("id"): item for item in items}
