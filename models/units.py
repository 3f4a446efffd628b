"""Text such as `35.3 kN` to SI. Units exist only at the edge: everything inside is SI, with °C."""

import math
import re
from functools import cache
from typing import Any, Literal

Units = Literal["metric", "imperial"]

KGF = 9.80665
GRAVITY = 9.80665
HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365.25 * DAY
MONTH = YEAR / 12
ARC_MINUTE = math.pi / (180 * 60)
ABBA_WEAR_UNIT = 1e-3 / (KGF * 1e4 * 60)
"""One mm of wear per kgf/cm² · m/min · h, in SI."""

# The usual spellings spare most runs the half second that pint takes to start. The first is the SI unit.
USUAL_UNITS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "um": 1e-6, "µm": 1e-6, "in": 0.0254},
    "mass": {"kg": 1, "g": 1e-3, "t": 1e3},
    "force": {"N": 1, "kN": 1e3, "kgf": KGF},
    "torque": {"N*m": 1, "kN*m": 1e3, "kgf*m": KGF},
    "time": {
        "s": 1,
        "ms": 1e-3,
        "us": 1e-6,
        "ns": 1e-9,
        "min": 60,
        "h": HOUR,
        "hours": HOUR,
        "day": DAY,
        "days": DAY,
        "week": 7 * DAY,
        "weeks": 7 * DAY,
        "month": MONTH,
        "months": MONTH,
        "year": YEAR,
        "years": YEAR,
    },
    "speed": {"m/s": 1, "mm/s": 1e-3, "m/min": 1 / 60, "mm/min": 1e-3 / 60},
    "acceleration": {"m/s^2": 1, "mm/s^2": 1e-3},
    "inertia": {"kg*m^2": 1, "kg*cm^2": 1e-4},
    "damping": {"N*s/m": 1, "N*s/mm": 1e3},
    "stiffness": {"N/m": 1, "N/um": 1e6, "N/µm": 1e6, "kgf/um": KGF * 1e6},
    "current": {"A": 1, "mA": 1e-3},
    "torque per current": {"N*m/A": 1},
    "force per current": {"N/A": 1},
    "share": {"dimensionless": 1, "percent": 0.01, "%": 0.01},
    "angle": {"rad": 1, "deg": math.pi / 180, "arcmin": ARC_MINUTE},
    "temperature": {"degC": 1},
    "pressure": {"Pa": 1, "N/mm^2": 1e6, "MPa": 1e6, "kgf/cm^2": KGF * 1e4},
    "power": {"N*m/s": 1, "kgf*m/min": KGF / 60, "kgf*m/s": KGF},
    "pressure times speed": {"Pa*m/s": 1, "N/mm^2*m/s": 1e6},
    "wear rate": {"m^3/(N*m)": 1, "mm^3/(N*m)": 1e-9, "mm/(kgf/cm^2*m/min*h)": ABBA_WEAR_UNIT},
    "volume": {"m^3": 1, "cm^3": 1e-6, "ml": 1e-6},
    "flow": {"m^3/s": 1, "cm^3/h": 1e-6 / HOUR, "ml/h": 1e-6 / HOUR, "cm^3/day": 1e-6 / DAY},
}

# pint reads these as something else ("Nm" is a yarn count, "C" a coulomb) or not at all.
_WORKSHOP_SPELLINGS = {
    "Nm": "N*m",
    "kNm": "kN*m",
    "Nm/A": "N*m/A",
    "Ns/m": "N*s/m",
    "KN": "kN",
    "Kg": "kg",
    "Kgf": "kgf",
    "kgm^2": "kg*m^2",
    "C": "degC",
    "°C": "degC",
    "℃": "degC",
    "F": "degF",
    "°F": "degF",
    "°": "deg",
    "'": "arcmin",
    "′": "arcmin",
    "m/s2": "m/s^2",
    "mm/s2": "mm/s^2",
    "Arms": "A",
    "amps": "A",
    "Amps": "A",
}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# pint evaluates what it is given, so powers are held to one digit.
_PLAIN_UNIT = re.compile(r"(?:[^\W\d]|[ */()%°]|\^-?\d(?![\d^]| *\^)){1,40}")


def parse_quantity(text: object, dimension: str) -> float:
    """The SI value of a number with its unit. Raises ValueError with a message for the user.

    >>> parse_quantity("35.3 kN", "force")
    35300.0
    """
    match = _NUMBER_AND_UNIT.fullmatch(str(text).strip().replace("−", "-"))
    if not match:
        raise ValueError(f"expected a number and a unit of {dimension} ({_examples(dimension)}), not '{text}'")
    number, unit = match.groups()
    if "," in number:
        raise ValueError(f"the comma in '{text}' is ambiguous: use a decimal point and no thousands mark")
    if not unit:
        raise ValueError(f"{number} needs a unit of {dimension} ({_examples(dimension)})")
    scale, offset = conversion(unit, dimension)
    value = float(number) * scale + offset
    if not abs(value) < 1e15:
        raise ValueError(f"'{text}' is too large")
    return value


@cache
def conversion(unit: str, dimension: str) -> tuple[float, float]:
    """Scale and offset that turn readings in `unit` into SI. Raises ValueError for a unit of another kind."""
    spelling = unit.strip().replace("²", "^2").replace("³", "^3").replace("**", "^")
    spelling = re.sub(r"[·⋅.]", "*", spelling)
    spelling = _WORKSHOP_SPELLINGS.get(spelling, spelling)
    usual = USUAL_UNITS[dimension]
    if spelling in usual:
        return float(usual[spelling]), 0.0
    if dimension == "acceleration" and spelling == "g":
        return GRAVITY, 0.0
    problem = ValueError(f"'{unit}' is not a unit of {dimension} ({_examples(dimension)})")
    of_another_kind = any(spelling in units for units in USUAL_UNITS.values())
    if of_another_kind or not _PLAIN_UNIT.fullmatch(spelling):
        raise problem
    try:
        zero, one = (_registry().Quantity(x, spelling).m_as(next(iter(usual))) for x in (0.0, 1.0))
    except Exception:  # pint's parser raises anything from TokenError to AssertionError
        raise problem from None
    # "Mm" and "mM" are valid for pint, but on a machine they are slips of the shift key.
    if spelling.lower() in usual and not math.isclose(one - zero, usual[spelling.lower()]):
        raise problem
    return float(one - zero), float(zero)


def _examples(dimension: str) -> str:
    return "such as " + ", ".join([unit for unit in USUAL_UNITS[dimension] if unit != "dimensionless"][:4])


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
