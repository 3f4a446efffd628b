"""Remaining rated life and relubrication dates from the telemetry of linear axes.

These names are the Python interface, together with `axislife.producer`. All else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from axislife.models.errors import AxislifeError, InputError, Outage
    from axislife.models.status import FleetStatus
    from axislife.services.recording.analysis import analyze
    from axislife.streams.fleet import load_fleet

__all__ = ["AxislifeError", "FleetStatus", "InputError", "Outage", "analyze", "load_fleet"]

# Imported on first use, so that `axislife --help` does not wait for them.
_HOMES = {
    "AxislifeError": "models.errors",
    "FleetStatus": "models.status",
    "InputError": "models.errors",
    "Outage": "models.errors",
    "analyze": "services.recording.analysis",
    "load_fleet": "streams.fleet",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'axislife' has no attribute '{name}'")
    return getattr(import_module(f"axislife.{_HOMES[name]}"), name)
