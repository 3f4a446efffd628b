"""Finds the linear axes among a recording's signals, by what the recording states or else by their names."""

import re
from collections import defaultdict
from collections.abc import Iterable

from axislife.models.units import USUAL_UNITS
from axislife.streams.sources.files import SurveyedSignal
from axislife.streams.sources.files.names import split_unit

Roles = dict[str, SurveyedSignal]

_WORDS = {
    "position": "position pos abs enc encoder stroke displacement weg lage 位置",
    "velocity": "velocity vel velo speed geschwindigkeit 速度",
    "load": "torque trq tq force load current curr iq drehmoment moment kraft strom 扭矩 电流 トルク",
    "temperature": "temperature temp temperatur 温度",
    "payload": "payload mass weight",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_ROLE_OF_TYPE = {
    "POSITION": "position",
    "TEMPERATURE": "temperature",
    **dict.fromkeys(("LOAD", "TORQUE", "LINEAR_FORCE", "AMPERAGE"), "load"),
}
_ROLE_OF_UNIT = {
    unit: role
    for dimension, role in {
        "length": "position",
        "speed": "velocity",
        "temperature": "temperature",
        "mass": "payload",
        **dict.fromkeys(("force", "torque", "current"), "load"),
    }.items()
    for unit in USUAL_UNITS[dimension]
}
_BETTER = {"actual", "act", "abs", "machine", "feedback", "enc", "ist", "torque", "force"}
_WORSE = {"command", "commanded", "cmd", "set", "setpoint", "target", "des", "soll", "work", "output", "programmed"}
_NEVER = {"error", "err", "diff", "dev", "ffw", "limit", "cond", "offset", "program", "number", "feedrate", "override"}
_ROTARY = re.compile(r"(?i)(?:[abcs]|sp|spindle)\d*")
_AXIS_NAME = re.compile(r"(?i)[xyzuvwabcs]\d*|sp\d*|spindle\d*")


def find_axes(signals: Iterable[SurveyedSignal]) -> dict[str, Roles]:
    """Each axis that has a position, with its best signal for each role."""
    candidates: dict[str, dict[str, list[SurveyedSignal]]] = defaultdict(lambda: defaultdict(list))
    for signal in signals:
        if (role := _role(signal)) and (axis := _axis(signal)) is not None:
            candidates[axis][role].append(signal)
    found = {axis: {role: max(some, key=_merit) for role, some in roles.items()} for axis, roles in candidates.items()}
    axes = {axis: roles for axis, roles in found.items() if "position" in roles}
    if len(axes) == 1:  # Then signals that name no axis can only be its own.
        axes = {axis: found.get("", {}) | roles for axis, roles in axes.items()}
    return {axis or "X": {role: roles[role] for role in _WORDS if role in roles} for axis, roles in axes.items()}


def _words(signal: SurveyedSignal) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z])", " ", split_unit(signal.name)[0])
    words = re.findall(r"[^\W_]+", spaced.lower())
    # Xabs, xpos and X位置 are an axis and a word.
    joined = (re.fullmatch(r"([xyzuvwabcs]\d*)(.+)", word) if word not in _ROLE_OF_WORD else None for word in words)
    pairs = zip(words, joined, strict=True)
    return [w for word, parts in pairs for w in (parts.groups() if parts and parts[2] in _ROLE_OF_WORD else [word])]


def _role(signal: SurveyedSignal) -> str | None:
    words = _words(signal)
    if signal.type:
        return _ROLE_OF_TYPE.get(signal.type)
    if _NEVER.intersection(words):
        return None
    by_word = next((_ROLE_OF_WORD[word] for word in reversed(words) if word in _ROLE_OF_WORD), None)
    role = _ROLE_OF_UNIT.get(signal.unit or "") or by_word
    if role is None and len(words) == 1 and words[0] in "xyz":
        return "position"
    # A commanded speed or a reading that never leaves zero would be worse than none.
    idle = signal.count > 1 and signal.minimum == signal.maximum == 0
    return None if role != "position" and (idle or _WORSE.intersection(words)) else role


def _axis(signal: SurveyedSignal) -> str | None:
    """Empty if it names none, and None for a rotary one."""
    if signal.component_type:
        return signal.component if signal.component_type == "Linear" else None
    words = _words(signal)
    rest = [word for word in words if word not in _ROLE_OF_WORD and word not in _BETTER | _WORSE]
    named = signal.component or next((word.upper() for word in words if _AXIS_NAME.fullmatch(word)), "-".join(rest))
    return None if _ROTARY.fullmatch(named) or signal.unit in ("deg", "rad", "rpm") else named


def _merit(signal: SurveyedSignal) -> int:
    words = {*_words(signal), (signal.sub_type or "").lower(), (signal.coordinate_system or "").lower()}
    return len(words & _BETTER) - 3 * len(words & _WORSE)
