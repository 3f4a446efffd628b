"""Ewellix's shafts, whose hardness scales the ratings of the bushings that run on them."""

import re

from axislife.models.catalogue.numbers import key_of
from axislife.models.errors import InputError

# Ewellix 3.7.1. LJMR and LJMS are stainless, and softer than the HRC 58 that the ratings assume.
_FACTORS = {"LJM": (1.0, 1.0), "LJMH": (1.0, 1.0), "LJMR": (0.69, 0.582), "LJMS": (0.66, 0.532), "LJT": (1.0, 1.0)}
_TYPE_AND_SIZE = re.compile(r"([A-Z]+)(?:\d.*)?")


def shaft_factors(name: str) -> tuple[float, float]:
    """fh and fh0. A diameter, length and machining code may follow the type.

    >>> shaft_factors("LJMR 20x1500 ESSC 2")
    (0.69, 0.582)
    """
    match = _TYPE_AND_SIZE.fullmatch(key_of(name))
    if not match or match[1] not in _FACTORS:
        raise InputError(f"unknown shaft '{name}'. Name one of {', '.join(_FACTORS)}, or give its `hardness`.")
    return _FACTORS[match[1]]
