"""The unit of a signal: as the recording states it, as a standard has it, or as is usual for its controller."""

from typing import NamedTuple

from axislife.models.signals import LoadSignal
from axislife.models.units import conversion
from axislife.services.recording.starter.axes import HEIDENHAIN_CURVE, words_of
from axislife.streams.sources.files import SurveyedSignal

_DIMENSIONS = {"position": "length", "velocity": "speed", "payload": "mass"}
_MTCONNECT = {"position": "mm", "velocity": "mm/s", "temperature": "degC", "load": "percent", "torque": "N*m"}
_DRIVE_LOADS = {"torque": "N*m", "curr": "A", "current": "A", "load": "percent"}
_SET_BY_THE_FORM = {"MTConnect": _MTCONNECT, "SINUMERIK": _DRIVE_LOADS, "TNCscope": _DRIVE_LOADS}
"""By the first word of the form; then by the role, or for a load by a word of its name."""
_USUAL_POSITIONS = {
    **dict.fromkeys(("SINUMERIK", "TNCscope", "TIA", "Rockwell", "halscope", "camonitor", "TwinCAT"), "mm"),
    "ROS": "m",
}
"""These controllers can be set to other units, or to an angle, and their exports do not say so."""


class Unit(NamedTuple):
    text: str
    is_assumed: bool = False


def unit_of(signal: SurveyedSignal, role: str, form: str) -> Unit | None:
    """None where nothing tells it, or the recording states one that the role cannot have."""
    if signal.unit:
        return Unit(signal.unit) if _fits(signal.unit, role) else None
    maker = "TNCscope" if HEIDENHAIN_CURVE.fullmatch(signal.name) and "/" in signal.name else form.split()[0]
    standard = _SET_BY_THE_FORM.get(maker, {})
    keys = words_of(signal) if role == "load" else [role]
    if found := next((standard[key] for key in reversed(keys) if key in standard), None):
        return Unit(found)
    return Unit(_USUAL_POSITIONS[maker], is_assumed=True) if role == "position" and maker in _USUAL_POSITIONS else None


def _fits(unit: str, role: str) -> bool:
    try:
        if role == "load":
            LoadSignal(name="load", unit=unit)
        else:
            conversion(unit, _DIMENSIONS.get(role, role))
    except ValueError:
        return False
    return True
