"""What the recorded duty would have done to a component under other settings, or at another speed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from msgspec import Struct
from pydantic import ValidationError

from axislife.models.axis import Axis
from axislife.models.errors import InputError, suggestion
from axislife.models.kinds import KINDS, keys_with_part
from axislife.models.kinds.component import Component
from axislife.models.projection import AxisProjection
from axislife.models.replaying import RecordedDuty, calibrated, share_of, worst_damage
from axislife.models.status import ComponentStatus
from axislife.models.usage import History, PartUsage, Usage, part_total
from axislife.services.engineering.explanation import find_component
from axislife.streams.fleet.document import parse_document
from axislife.streams.fleet.problems import describe

SLOWEST, FASTEST = 0.01, 10.0
_OF_THE_MOTION = ("id", "components", "signals", "deadband", "max_speed", "acceleration")
"""These keys turned the readings into the recorded duty, which is taken as it is."""
_REAL_CHANGES_OF_THE_DRIVE = ("drive.lead", "drive.offset")
"""Its other keys only tell what a measured load means, so setting one corrects the description."""


class WhatIf(Struct, frozen=True):
    before: ComponentStatus
    after: ComponentStatus


def read_settings(texts: Iterable[str]) -> dict[str, str]:
    """
    >>> read_settings(["mass=80 kg", "drive.inertia = 0.001 kg*m^2"])
    {'mass': '80 kg', 'drive.inertia': '0.001 kg*m^2'}
    """
    settings = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"Expected a setting such as mass='80 kg', not '{text}'.")
        settings[key.strip()] = value.strip()
    return settings


def read_speed(text: str) -> float:
    """
    >>> read_speed("80%"), read_speed("1.25")
    (0.8, 1.25)
    """
    try:
        speed = float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        speed = math.nan
    if not SLOWEST <= speed <= FASTEST:
        raise InputError(f"Expected a speed from 1% to 1000% of the recorded one, such as 80%, not '{text}'.")
    return speed


def what_if(projection: AxisProjection, component_id: str, settings: Mapping[str, str], speed: float = 1.0) -> WhatIf:
    """`settings` are keys of the component or its axis, with values as in the fleet file. An empty one is left out."""
    owner, component = find_component(projection, component_id)
    given, axis = projection.given, projection.axis
    id = f"{given.axis_id}/{component.id}"
    since = projection.lives[(component.members or (component,))[0].id].service.since
    # A part that has only just been put in will have the work of the one before it.
    since = since if any(usage.axis.travel for usage in projection.history.between(since, given.as_of)) else None
    recorded = given.spectra and given.spectra.since(since, axis, in_full=True)
    if not (given.spectra and recorded):
        raise InputError(f"{id} has no travel on record, so there is no duty to try.")
    if not recorded.travel:
        raise InputError(f"The history of {id} is from before load spectra were kept. Give a --recording.")

    other = _with_settings(axis, owner, settings)
    corrections = {key: value for key, value in settings.items() if _is_correction(key, axis)}
    ran = _with_settings(axis, owner, corrections) if len(corrections) < len(settings) else None
    spectra = given.spectra.on_another_axis(ran, speed)
    tried = spectra.since(since, other, in_full=True)
    assert tried is not None
    history = _OtherHistory(projection, since, recorded, other, tried.replay(other), speed)
    # The parts that the log put in are on the axis already, and must not displace one that is being tried.
    events = [replace(event, part=None) for event in given.events]
    circumstances = replace(given, events=events, spectra=spectra, speed=speed, accepted_settings=None, earlier=None)
    changed = AxisProjection(other, history, circumstances)
    # They are about the data, which is the same. Only the fit of the axis that ran does not bear on this one.
    changed.findings = [finding for finding in projection.findings if finding.code != "settings_disagree"]
    statuses = [{status.id: status for status in found.components()} for found in (projection, changed)]
    if id not in statuses[1]:
        raise InputError(f"With these settings there is no {id}.")
    return WhatIf(statuses[0][id], statuses[1][id])


def _is_correction(key: str, axis: Axis) -> bool:
    """Whether it tells more of the axis that ran, and so leaves a measured load as it is."""
    if axis.load_is_worked_out:
        return False
    was_missing = key in axis.missing or (key == "mass" and axis.mass is None)
    return was_missing or (key.startswith("drive") and not key.startswith(_REAL_CHANGES_OF_THE_DRIVE))


def _with_settings(axis: Axis, owner: Component, settings: Mapping[str, str]) -> Axis:
    of_axis = dict(axis.origin.given)
    of_part = keys_with_part(owner, settings["part"]) if settings.get("part") else dict(owner.origin.given)
    part_keys = {"kind", *KINDS.get(settings.get("kind", ""), type(owner)).known_keys()}
    for key, text in settings.items():
        path = key.split(".")
        if path[0] in _OF_THE_MOTION:
            raise InputError(f"{key} cannot be tried on the recorded duty. Edit the fleet file, and `restate`.")
        if path[0] not in (known := part_keys | Axis.known_keys()):
            raise InputError(f"'{key}' is no key of the axis or of a {owner.kind}.{suggestion(path[0], known)}")
        value = parse_document(f"value: {text}", key)["value"] if text.startswith("{") else text
        _put(of_part if path[0] in part_keys else of_axis, path, value)
    components = [of_part if part is owner else part.origin.given for part in axis.components]
    try:
        return axis.described_as(of_axis | {"components": components})
    except ValidationError as error:
        place, cause = describe(error.errors()[0])
        key = ".".join(map(str, place[2:] if place[:1] == ("components",) else place))
        raise InputError(f"{key}: {cause}") from None


def _put(keys: dict[str, Any], path: list[str], value: Any) -> None:
    key, below = path[0], path[1:]
    if below:
        keys[key] = dict(keys[key]) if isinstance(keys.get(key), Mapping) else {}
        _put(keys[key], below, value)
    elif value == "":
        keys.pop(key, None)
    else:
        keys[key] = value


class _OtherHistory:
    """The history that another axis would have had. Each stretch keeps its share of the whole's damage."""

    def __init__(
        self,
        ran: AxisProjection,
        since: datetime | None,
        recorded: RecordedDuty,
        other: Axis,
        tried: Usage,
        speed: float,
    ) -> None:
        self._history: History = ran.history
        self._lives, self._speed, self._fast_share = ran.lives, speed, tried.axis.fast_travel / tried.axis.travel
        record, replayed = ran.history.between(since, ran.given.as_of), recorded.replay(ran.axis)
        self._wholes: dict[str, PartUsage] = {}
        self._damages: dict[str, float] = {}
        for part in other.fitted:
            life = ran.lives.get(part.id)
            exact = life.usage_today(record) if life else part_total(record, part.id, part.rated)
            if life and life.part.load_known and exact.axis.travel:
                self._wholes[part.id] = calibrated(
                    life.part.component, exact, replayed.parts[part.id], tried.parts[part.id]
                )
                self._damages[part.id] = worst_damage(life.part.component, exact)
            else:
                self._wholes[part.id] = tried.parts[part.id]

    def between(self, after: datetime | None, until: datetime | None) -> list[Usage]:
        return list(map(self._changed, self._history.between(after, until)))

    def periods(self, width: timedelta, after: datetime, until: datetime) -> dict[datetime, list[Usage]]:
        periods = self._history.periods(width, after, until)
        return {start: list(map(self._changed, usages)) for start, usages in periods.items()}

    def steady_running(self, after: datetime | None, until: datetime | None) -> None:
        """Friction was measured on the axis that ran, and tells nothing of this one."""

    def _changed(self, usage: Usage) -> Usage:
        sums, speed = usage.axis, self._speed
        axis = sums._replace(
            max_speed=sums.max_speed * speed,
            max_acceleration=sums.max_acceleration * speed**2,
            running_time=sums.running_time / speed,
            fast_travel=sums.travel * self._fast_share,
        )
        return Usage(
            axis, {id: share_of(whole, axis, self._of_damage(id, usage)) for id, whole in self._wholes.items()}
        )

    def _of_damage(self, id: str, usage: Usage) -> float | None:
        if not self._damages.get(id):
            return None
        life = self._lives[id]
        return worst_damage(life.part.component, life.usage_today([usage])) / self._damages[id]
