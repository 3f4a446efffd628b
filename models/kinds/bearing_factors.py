"""X, Y and e of rotary ball bearings, from MISUMI's tables 1 and 2.

Cells that are lost in the source follow from P being continuous at Fa/Fr = e, and are marked.
"""

import math
from typing import NamedTuple

from axislife.models.factors import interpolate
from axislife.models.kinds.law import TABLE_ROWS, Column


class BearingFactors(NamedTuple):
    """P = X · Fr + Y · Fa, with the `light` pair up to Fa/Fr = e and the `heavy` pair above it."""

    ratios: Column
    """Fa/C0, by which the other columns are entered."""
    e: Column
    x_light: float
    y_light: Column
    x_heavy: float
    y_heavy: Column


_RATIOS = (0.014, 0.028, 0.056, 0.084, 0.11, 0.17, 0.28, 0.42, 0.56)
_RATIOS_10 = (0.014, 0.029, 0.057, 0.086, 0.11, 0.17, 0.29, 0.43, 0.57)
_RATIOS_15 = (0.015, 0.029, 0.058, 0.087, 0.12, 0.17, 0.29, 0.44, 0.58)
_E_10 = (0.29, 0.32, 0.36, 0.38, 0.40, 0.44, 0.49, 0.54, 0.54)
_E_15 = (0.38, 0.40, 0.43, 0.46, 0.47, 0.50, 0.55, 0.56, 0.56)
_NONE = (0.0,) * TABLE_ROWS


def constant(e: float, x_light: float, y_light: float, x_heavy: float, y_heavy: float) -> BearingFactors:
    """Factors that do not depend on the load."""
    rows = TABLE_ROWS
    return BearingFactors(_RATIOS, (e,) * rows, x_light, (y_light,) * rows, x_heavy, (y_heavy,) * rows)


def _double_row(ratios: Column, e: Column, x_heavy: float, y_heavy: Column) -> BearingFactors:
    """The light Y follows from continuity, and matches every printed cell to its rounding."""
    y_light = tuple(y - (1 - x_heavy) / limit for y, limit in zip(y_heavy, e, strict=True))
    return BearingFactors(ratios, e, 1.0, y_light, x_heavy, y_heavy)


DEEP_GROOVE = BearingFactors(
    _RATIOS,
    (0.19, 0.22, 0.26, 0.28, 0.30, 0.34, 0.38, 0.42, 0.44),
    1.0,
    _NONE,
    0.56,
    (2.30, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1.00),
)

# Angle: e, then X and Y of a single row, then the light Y and the heavy X and Y of a double row.
_STEEP = {
    20: (0.57, 0.43, 1.00, 1.09, 0.70, 1.63),
    25: (0.68, 0.41, 0.87, 0.92, 0.67, 1.41),
    30: (0.80, 0.39, 0.76, 0.79, 0.63, 1.24),
    35: (0.95, 0.37, 0.66, 0.66, 0.60, 1.07),
    40: (1.14, 0.35, 0.57, 0.55, 0.57, 0.93),
    45: (1.34, 0.33, 0.50, 0.47, 0.54, 0.81),
}
_SINGLE_ROW = {
    5: DEEP_GROOVE,
    10: BearingFactors(_RATIOS_10, _E_10, 1.0, _NONE, 0.46, (1.88, 1.71, 1.52, 1.41, 1.34, 1.23, 1.10, 1.01, 1.0)),
    # The first Y is (1 − X) / e.
    15: BearingFactors(_RATIOS_15, _E_15, 1.0, _NONE, 0.44, (1.47, 1.40, 1.30, 1.23, 1.19, 1.12, 1.02, 1.0, 1.0)),
    **{angle: constant(e, 1.0, 0.0, x, y) for angle, (e, x, y, *_) in _STEEP.items()},
}
_DOUBLE_ROW = {
    5: _double_row(
        _RATIOS,
        (0.23, 0.26, 0.30, 0.34, 0.36, 0.40, 0.45, 0.50, 0.52),
        0.78,
        (3.74, 3.23, 2.78, 2.52, 2.36, 2.13, 1.87, 1.69, 1.63),
    ),
    10: _double_row(_RATIOS_10, _E_10, 0.75, (3.06, 2.78, 2.47, 2.29, 2.18, 2.00, 1.79, 1.64, 1.63)),
    15: _double_row(_RATIOS_15, _E_15, 0.72, (2.39, 2.28, 2.11, 2.00, 1.93, 1.82, 1.66, 1.63, 1.63)),
    **{angle: constant(e, 1.0, light, x, y) for angle, (e, _, _, light, x, y) in _STEEP.items()},
}

# Angle: e, the heavy X (its Y is 1), and the light X and Y of a double row.
_THRUST = {
    45: (1.25, 0.66, 1.18, 0.59),
    50: (1.49, 0.73, 1.37, 0.57),
    55: (1.79, 0.81, 1.60, 0.56),
    60: (2.17, 0.92, 1.90, 0.55),
    65: (2.68, 1.06, 2.30, 0.54),
    70: (3.43, 1.28, 2.90, 0.53),
    75: (4.67, 1.66, 3.89, 0.52),
    80: (7.09, 2.43, 5.86, 0.52),
    85: (14.29, 4.80, 11.75, 0.51),
}


def angular_contact(degrees: float, rows: int) -> BearingFactors:
    """For 5° to 45°."""
    return _between(degrees, _SINGLE_ROW if rows == 1 else _DOUBLE_ROW)


def thrust(degrees: float, rows: int) -> BearingFactors:
    """For 45° to 90°. The table has no light pair for a single row, which keeps its heavy one."""
    if degrees > 85:
        return constant(0.0, 0.0, 1.0, 0.0, 1.0)
    table = {
        angle: constant(e, *((x_light, y_light) if rows == 2 else (x, 1.0)), x, 1.0)
        for angle, (e, x, x_light, y_light) in _THRUST.items()
    }
    return _between(degrees, table)


def self_aligning(degrees: float, rows: int) -> BearingFactors:
    tangent = math.tan(math.radians(degrees))
    if rows == 1:
        return constant(1.5 * tangent, 1.0, 0.0, 0.40, 0.4 / tangent)
    return constant(1.5 * tangent, 1.0, 0.42 / tangent, 0.65, 0.65 / tangent)


def _between(degrees: float, by_angle: dict[int, BearingFactors]) -> BearingFactors:
    def blend(values: tuple[float, ...]) -> float:
        return interpolate(degrees, list(by_angle), values)

    def blend_column(columns: tuple[Column, ...]) -> Column:
        return tuple(map(blend, zip(*columns, strict=True)))

    ratios, e, x_light, y_light, x_heavy, y_heavy = zip(*by_angle.values(), strict=True)
    return BearingFactors(
        blend_column(ratios),
        blend_column(e),
        blend(x_light),
        blend_column(y_light),
        blend(x_heavy),
        blend_column(y_heavy),
    )
