"""A quantity that is known only within bounds: `500 to 900 kg`, `700 kg ± 20 %` or `700 +- 200 kg`."""

import re
from decimal import Decimal
from typing import NamedTuple

_NUMBER = r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?)"
_TWO_VALUES = re.compile(rf"{_NUMBER}(.*?)((?<![a-zA-Z])to|(?<=[\d ])-|–|\.\.\.?|…|±|\+/?-)\s*{_NUMBER}(.*)")
_LONGEST = 120
_PERCENT = ("%", "percent")


class SpanText(NamedTuple):
    """Each is a single value with its unit."""

    low: str
    middle: str | None
    """None where the two ends have different units."""
    high: str


def split_span(text: str) -> SpanText | None:
    """None for a text that is no range. Raises ValueError for one that cannot be read.

    >>> split_span("500 to 900 kg")
    SpanText(low='500 kg', middle='700 kg', high='900 kg')
    >>> split_span("700 kg +- 20 %")
    SpanText(low='560 kg', middle='700 kg', high='840 kg')
    """
    match = len(text) <= _LONGEST and _TWO_VALUES.fullmatch(text.strip().replace("−", "-").replace("..", " .."))
    if not match:
        return None
    first, second = Decimal(match[1]), Decimal(match[4])
    unit, second_unit = match[2].strip() or match[5].strip(), match[5].strip() or match[2].strip()
    if match[3][0] not in "±+":
        middle = _written((first + second) / 2, unit) if unit == second_unit else None
        return SpanText(_written(first, unit), middle, _written(second, second_unit))
    if match[5].strip() in _PERCENT and match[2].strip() not in _PERCENT:
        unit, second = match[2].strip(), abs(first) * second / 100
    elif unit != second_unit:
        raise ValueError(f"give the tolerance of '{text}' in {unit} or in %")
    return SpanText(_written(first - second, unit), _written(first, unit), _written(first + second, unit))


def _written(number: Decimal, unit: str) -> str:
    return f"{number:f} {unit}".strip()
