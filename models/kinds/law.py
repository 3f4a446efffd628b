"""A part reduced to the numbers that the per-sample loop needs."""

from typing import NamedTuple

# Each load law is one function beside its kind, and one branch of the accumulator.
GUIDE, SCREW, BALL_BUSHING, PLAIN_BUSHING, BEARING, UNLOADED = range(6)

TABLE_ROWS = 9
Column = tuple[float, ...]
_BLANK: Column = (0.0,) * TABLE_ROWS


class Law(NamedTuple):
    """A step ds under load P uses ds · (fw · P / ft)^exponent / capacity of the life."""

    code: int
    exponent: float
    capacity: float
    """Infinite where no life can be computed."""
    load_factor: float = 1.0
    """fw. Zero: by speed."""
    softens: bool = False
    """Whether ft applies."""
    preload: float = 0.0
    short_stroke: float = 0.0
    """Strokes under this length are counted, for the warning."""
    raceway_length: float = 0.0
    """Strokes under this length shorten the life by fs."""
    least_load: float = 0.0
    damage_per_stroke: float = 0.0

    lateral_factor: float = 1.0
    load_per_roll: float = 0.0
    """C0 / (n · M0) where the layout cannot turn this moment into forces."""
    load_per_pitch: float = 0.0
    load_per_yaw: float = 0.0

    opening_factor: float = 1.0
    tilt: float = 0.0
    tilt_per_load: float = 0.0

    radial_load: float = 0.0
    axial_share: float = 1.0
    x_light: float = 1.0
    """X and Y for Fa/Fr up to e are `light`, and above it `heavy`. The columns go by `axial_loads`."""
    x_heavy: float = 1.0
    axial_loads: Column = _BLANK
    e: Column = _BLANK
    y_light: Column = _BLANK
    y_heavy: Column = _BLANK
