"""Rated parts by their numbers: the makers' tables in `data/`, and users' own."""

from axislife.models.catalogue.lookup import Catalogue, builtin_catalogue
from axislife.models.catalogue.part import Part
from axislife.models.catalogue.shafts import shaft_factors
from axislife.models.catalogue.table import parse_parts

__all__ = ["Catalogue", "Part", "builtin_catalogue", "parse_parts", "shaft_factors"]
