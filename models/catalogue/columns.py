"""The columns of a parts table, and how a header and a cell are read. Problems are ValueErrors."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from axislife.models.catalogue.part import Value
from axislife.models.errors import suggestion
from axislife.models.units import USUAL_UNITS, conversion

KINDS = ("profile_guide", "ball_screw", "ball_bushing", "plain_bushing", "bearing", "module", "wear_part")
_CHOICES = {
    "kind": KINDS,
    "rolling_element": ("ball", "roller"),
    "type": ("deep_groove", "angular_contact", "self_aligning", "thrust"),
}
_COLUMNS_BY_FORM = {
    "text": "part maker source note aliases guide_part",
    "choice": " ".join(_CHOICES),
    "flag": "greased_for_life open self_aligning",
    "count": "bushings ball_rows carriages rows",
    "number": "lateral_factor rated_cycles grease_constant",
    "pairs": "speed_limits",
    "force": "dynamic_rating static_rating dynamic_rating_max static_rating_max load_limit seal_drag "
    "guide_dynamic_rating guide_static_rating screw_dynamic_rating screw_static_rating",
    "length": "rating_basis size block_length raceway_length diameter lead ball_diameter nut_length "
    "root_diameter ball_circle bore length block_spacing rail_spacing rail_length rated_travel",
    "torque": "moment_roll moment_pitch moment_yaw",
    "stiffness": "nut_stiffness",
    "speed": "speed_limit",
    "acceleration": "acceleration_limit",
    "temperature": "temperature_limit",
    "volume": "grease_amount",
    "mass": "grease_mass",
    "flow": "oil_rate",
    "wear rate": "wear_rate",
    "power": "load_speed_limit",
    "pressure times speed": "pv_limit",
    "pressure": "pressure_limit",
    "angle": "contact_angle",
}
_FORMS = {name: form for form, names in _COLUMNS_BY_FORM.items() for name in names.split()}
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_MAY_BE_ZERO = ("lateral_factor", "contact_angle")

_HEADER = re.compile(r"([^\[(]*?)\s*(?:\[(.*)\]|\((.*)\))?", re.DOTALL)
_PRELOAD_CLASS = re.compile(r"preload_[a-z][a-z0-9]?")
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s].*)?")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_PAIR = re.compile(r"[1-9]\d*(?:\.\d+)?:[1-9]\d*(?:\.\d+)?")


class Column(NamedTuple):
    name: str
    form: str
    """A dimension of models/units.py, or a form without a unit."""
    unit: str = ""


def read_header(text: str) -> Column:
    """
    >>> read_header(" Dynamic rating (kN)") == read_header("dynamic_rating [kN]")
    True
    >>> read_header("lead_mm")
    Column(name='lead', form='length', unit='mm')
    """
    match = _HEADER.fullmatch(text.strip("\ufeff").strip())
    name = _identifier(match[1] if match else text)
    unit = (match[2] or match[3] or "").strip() if match else ""
    if _PRELOAD_CLASS.fullmatch(name) and name not in ("preload_n", "preload_kn"):
        column = Column(name, "share", unit)
    elif name in _FORMS:
        column = Column(name, _FORMS[name], unit)
    elif not unit and (suffixed := _with_unit_suffix(name)):
        column = suffixed
    elif name.startswith("preload"):
        raise ValueError("a preload column names a class, such as preload_z1, and holds a share of C.")
    else:
        raise ValueError(
            "unknown column."
            + (suggestion(name, _FORMS) or " Free text goes under `note`; docs/components.md lists the others.")
        )
    if column.unit:
        _conversion(column.unit, column.form)
    return column


@lru_cache(maxsize=4096)  # Most cells repeat, and every run reads the built-in tables.
def read_cell(text: str, column: Column) -> Value:
    """The value, in SI, of a cell that is not empty. A unit in the cell overrides that of the header."""
    match column.form:
        case "text":
            return text
        case "choice":
            if (choice := _identifier(text)) not in _CHOICES[column.name]:
                raise ValueError(f"'{text}' is not one of {', '.join(_CHOICES[column.name])}.")
            return choice
        case "flag":
            if text.lower() not in _FLAGS:
                raise ValueError(f"expected true or false, not '{text}'.")
            return _FLAGS[text.lower()]
        case "count":
            if not re.fullmatch(r"[1-9]\d?(\.0)?", text):
                raise ValueError(f"expected a whole number from 1, not '{text}'.")
            return int(float(text))
        case "pairs":
            if not all(map(_PAIR.fullmatch, text.split())):
                raise ValueError("expected rail lengths in mm with speeds in mm/s, such as 200:470 600:340.")
            return text
    value = _quantity(text, column)
    if column.form == "share" and not 0 <= value < 0.5:
        raise ValueError(f"expected a share of the dynamic rating, such as 0.06 or 6 %, not '{text}'.")
    may_be_zero = column.form == "share" or column.name in _MAY_BE_ZERO
    if value < 0 or (value == 0 and not may_be_zero):
        raise ValueError(f"'{text}' is not above zero. Leave the cell empty if the figure is unknown.")
    if value > 1e15:
        raise ValueError(f"'{text}' is too large.")
    return value


def _quantity(text: str, column: Column) -> float:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    digits, unit = (match[1], match[2] or column.unit) if match else ("", "")
    if _MAYBE_THOUSANDS.fullmatch(digits):
        raise ValueError(f"the comma in '{text}' is ambiguous: use a decimal point and no thousands mark.")
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        raise ValueError(f"expected a number without thousands marks, not '{text}'.") from None
    if unit:
        scale, offset = _conversion(unit, column.form)
        return number * scale + offset
    if column.form not in ("number", "share"):
        example = next(iter(USUAL_UNITS[column.form]))
        raise ValueError(f"{text} needs a unit, in the cell or in the header: {column.name} [{example}].")
    return number


@cache
def _conversion(unit: str, form: str) -> tuple[float, float]:
    if form not in USUAL_UNITS:
        raise ValueError(f"this column takes no unit, but has '{unit}'.")
    try:
        return conversion(_usual_spelling(unit, form) or unit, form)
    except ValueError as problem:
        raise ValueError(f"{problem}.") from None


def _usual_spelling(unit: str, form: str) -> str | None:
    """Headers come in one case and without signs, as `moment_roll_knm`; the dimension tells the rest."""

    def bare(text: str) -> str:
        return re.sub(r"deg(?=c)|[\s_*/^·.°-]", "", unicodedata.normalize("NFKC", text).lower())

    return next((usual for usual in USUAL_UNITS.get(form, ()) if bare(usual) == bare(unit)), None)


def _with_unit_suffix(name: str) -> Column | None:
    for known, form in _FORMS.items():
        if name.startswith(known + "_") and (unit := _usual_spelling(name.removeprefix(known), form)):
            return Column(known, form, unit)
    return None


def _identifier(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip().lower())
