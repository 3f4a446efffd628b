"""The fleet file: machines, their axes and the parts on them."""

from axislife.streams.fleet.loading import load_fleet, parse_fleet
from axislife.streams.fleet.machine import Fleet, Machine

__all__ = ["Fleet", "Machine", "load_fleet", "parse_fleet"]
