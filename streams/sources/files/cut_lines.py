"""Tells a last line that was cut off from one that merely lacks its line end."""

import re
from collections.abc import Sequence
from itertools import pairwise

CUT_LINE = "the last line is cut short"

_PARTS = re.compile(r"([-+]?\d+)(?:([.,])(\d*))?([eE][-+]?\d+)?", re.ASCII)


def looks_cut(cell: str, above: Sequence[str]) -> bool:
    """Whether the file's last cell looks like the beginning of one such as those above it."""
    if not above:
        return False
    if not cell:
        return all(above)
    numbers = [match for other in above if (match := _PARTS.fullmatch(other))]
    if len(numbers) * 2 <= len(above):
        return len({len(other) for other in above}) == 1 and len(cell) < len(above[0])
    last = _PARTS.fullmatch(cell)
    if not last:
        return bool(re.fullmatch(r"[-+]?[\d.,]*([eE][-+]?)?", cell))
    if all(number[4] for number in numbers):
        return len(last[4] or "") < min(len(number[4]) for number in numbers)
    decimals = {len(number[3] or "") for number in numbers}
    if len(decimals) == 1 and len(numbers) >= 5 and len(last[3] or "") < min(decimals):
        return True
    if last[2] and not last[3]:
        return True
    # Lost decimals change little. Lost digits before them, or a lost exponent, show as a leap.
    values = [float(number[0].replace(",", ".")) for number in numbers]
    usual_step = max((abs(second - first) for first, second in pairwise(values)), default=float("inf"))
    shorter = (not last[2] and len(last[1]) < len(numbers[-1][1])) or (bool(numbers[-1][4]) and not last[4])
    return shorter and abs(float(cell.replace(",", ".")) - values[-1]) > 3 * usual_step
