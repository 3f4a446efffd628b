"""Finds the linear axes among a recording's signals, by what the recording states or else by their names."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from axislife.streams.sources.files import SurveyedSignal
from axislife.streams.sources.files.names import dimension_of, known_unit, split_unit

Roles = dict[str, SurveyedSignal]

_WORDS = {
    "position": "position positions pos posn abs enc encoder stroke displacement weg lage istposition lageistwert 位置",
    "velocity": "velocity vel velo speed frt feedrate geschwindigkeit 速度",
    "acceleration": "acceleration accel acc",
    "load": "torque trq tq force effort load current curr iq drehmoment moment kraft strom 扭矩 电流 トルク",
    "temperature": "temperature temp temperatur 温度",
    "payload": "payload mass weight",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_ROLE_OF_TYPE = {
    **dict.fromkeys(("POSITION", "PATH_POSITION"), "position"),
    **dict.fromkeys(("AXIS_FEEDRATE", "VELOCITY"), "velocity"),
    **dict.fromkeys(("LOAD", "TORQUE", "LINEAR_FORCE", "AMPERAGE"), "load"),
    "TEMPERATURE": "temperature",
}
_ROLE_OF_DIMENSION = {
    "length": "position",
    "speed": "velocity",
    "acceleration": "acceleration",
    "temperature": "temperature",
    "mass": "payload",
    **dict.fromkeys(("force", "torque", "current"), "load"),
}
_ACTUAL = {"actual", "act", "feedback", "fb", "fbk", "ist", "meas", "measured"}
_BETTER = _ACTUAL | {"abs", "machine", "enc", "torque", "force"}
_SET_POINT = {
    *("command", "commanded", "cmd", "set", "setpoint", "setpos", "target", "des", "desired", "demand", "dem"),
    *("ref", "reference", "soll", "sollwert", "nominal", "noml", "programmed", "planned", "goal", "指令"),
}
_WORSE = {"work", "rel", "relative", "output", "digital", "raw"}
_NEVER = {
    *("error", "err", "diff", "dev", "deviation", "lag", "ffw", "limit", "cond", "offset", "program", "number"),
    *("override", "ovr", "quality", "togo", "remaining", "gain", "max", "min", "homed", "reached"),
}
_NAMES_NO_AXIS = {"analog", "filtered", "motor", "linear", "value", "data", "field", "real", "axis", "path", "drive"}
_ROTARY = re.compile(r"(?i)(?:[abcs]|sp|spindle)\d*|.*(?:wrist|elbow|shoulder|wheel|rotary|revolute|yaw|turret).*")
_AXIS_NAME = re.compile(r"(?i)[xyzuvwabcs]\d*|sp\d*|spindle\d*|(?:axis|ax|joint)\d+")
HEIDENHAIN_CURVE = re.compile(r"(?i)([svaim])[ _.]?(ist|soll|diff|actual|act|nominal|noml)\.?(?:[ _/]+(\w+))?")
_HEIDENHAIN_QUANTITIES = {"s": "position", "v": "velocity", "a": "acceleration", "i": "current", "m": "torque"}
_UNIT_ENDING = re.compile(
    r"[_ /]((?:mm|m)(?:_per_|[_/])(?:s|min)|mm|um|µm|cm|m|inch|N|kN|Nm|pct|percent|degC|kg|deg|rpm|(?<=urrent.)A)$"
)
_SINUMERIK_POSITIONS = re.compile(r"(?i)/(?:vaIm[12]?|aaIm|vaIbc|aaIb|vaIw|aaIw) ")


def find_axes(signals: Iterable[SurveyedSignal]) -> dict[str, Roles]:
    """Each axis that has an actual position, with its best signal for each role."""
    candidates: dict[str, dict[str, list[SurveyedSignal]]] = defaultdict(lambda: defaultdict(list))
    for signal in map(_with_unit_of_its_name, signals):
        if (role := _role(signal)) and (axis := _axis(signal)) is not None:
            candidates[axis][role].append(signal)
    found = {axis: {role: max(some, key=_merit) for role, some in roles.items()} for axis, roles in candidates.items()}
    axes = {axis: roles for axis, roles in found.items() if "position" in roles}
    if len(axes) == 1:  # Then signals that name no axis can only be its own.
        axes = {axis: found.get("", {}) | roles for axis, roles in axes.items()}
    unnamed = "axis" if "X" in axes else "X"
    return {axis or unnamed: {role: roles[role] for role in _WORDS if role in roles} for axis, roles in axes.items()}


def _with_unit_of_its_name(signal: SurveyedSignal) -> SurveyedSignal:
    """As in `pos_mm` or `speed_m_per_min`."""
    ending = None if signal.unit else _UNIT_ENDING.search(signal.name)
    if ending is None:
        return signal
    return replace(signal, unit=known_unit(re.sub(r"_per_|_", "/", ending[1]).replace("pct", "%")))


def words_of(signal: SurveyedSignal) -> list[str]:
    name = _UNIT_ENDING.sub("", split_unit(signal.name)[0])
    if curve := HEIDENHAIN_CURVE.fullmatch(name):
        return [_HEIDENHAIN_QUANTITIES[curve[1].lower()], curve[2].lower(), *(curve[3] or "").lower().split()]
    if _SINUMERIK_POSITIONS.search(name):
        return ["position"]
    # Of a SINUMERIK variable, only the last part says what it is.
    name = re.sub(r"^.*/!\w+/| ?\[u\d.*", "", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z])", " ", name)
    return [part for word in re.findall(r"[^\W_]+", spaced.lower()) for part in _parts(word)]


def _parts(word: str) -> tuple[str, ...]:
    """Xabs and X位置 are an axis and a word, actpos two words, and position0 a word and a number."""
    if word not in _ROLE_OF_WORD:
        for pattern in (r"([xyzuvwabcs]\d*)(?P<role>.+)", r"(act|set|cmd)(?P<role>.+)", r"(?P<role>\D+)(\d.*)"):
            if (parts := re.fullmatch(pattern, word)) and parts["role"] in _ROLE_OF_WORD:
                return parts.groups()
    return (word,)


def _traits(signal: SurveyedSignal) -> set[str]:
    return {*words_of(signal), (signal.sub_type or "").lower(), (signal.coordinate_system or "").lower()}


def _role(signal: SurveyedSignal) -> str | None:
    words, traits = words_of(signal), _traits(signal)
    if signal.type:
        role = _ROLE_OF_TYPE.get(signal.type)
    elif _NEVER.intersection(words):
        return None
    else:
        by_word = next((_ROLE_OF_WORD[word] for word in reversed(words) if word in _ROLE_OF_WORD), None)
        role = _ROLE_OF_DIMENSION.get(dimension_of(signal.unit) or "") or by_word
        role = role or ("position" if len(words) == 1 and words[0] in "xyz" else None)
    # A drive makes the current that it is asked for, but a set point of motion shows neither stops nor crashes.
    if role != "load" and traits & {*_SET_POINT, "override"}:
        return None
    # Most accelerations are those of a vibration sensor.
    if role == "acceleration" and not (signal.unit and traits & _ACTUAL):
        return None
    idle = signal.count > 1 and signal.minimum == signal.maximum == 0
    return None if role != "position" and (idle or traits & _WORSE) else role


def _axis(signal: SurveyedSignal) -> str | None:
    """Empty if it names none, and None for a rotary one."""
    if signal.element is not None:
        return "XYZ"[signal.element] if signal.element < 3 else None
    if signal.component_type:
        return signal.component if signal.component_type == "Linear" else None
    words = words_of(signal)
    telling = _BETTER | _SET_POINT | _WORSE | _NAMES_NO_AXIS
    rest = "-".join(word for word in words if word not in _ROLE_OF_WORD and word not in telling)
    named = signal.component or next((word.upper() for word in words if _AXIS_NAME.fullmatch(word)), rest)
    if _ROTARY.fullmatch(named) or signal.unit in ("deg", "rad", "rpm"):
        return None
    return f"axis-{named}" if named.isdigit() else named


def _merit(signal: SurveyedSignal) -> tuple[bool, bool, int, bool]:
    traits = _traits(signal)
    moves = not signal.count or signal.minimum != signal.maximum
    return (
        signal.element is None,
        moves,
        len(traits & _BETTER) - 3 * len(traits & (_WORSE | _SET_POINT)),
        bool(signal.unit),
    )
