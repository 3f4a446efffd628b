"""SHDR, the lines that an MTConnect adapter sends: `time|name|value|name|value`."""

import re
from collections.abc import Collection
from functools import lru_cache

from axislife.streams.sources.mtconnect.observations import AVAILABILITY_NAMES, DataItem, Observation

_LINE = re.compile(r"(\d{4}-\d\d-\d\d[T ][\d:.]+[^|]{0,24})?\|\s*+(?![-+]?[\d.,]++\|)[^|]++\|")
_DEVICE_COMMAND = re.compile(r"\*\s*device\s*:\s*(.+)", re.IGNORECASE)
_MULTILINE = re.compile(r"\|\s*(--multiline--\S*)\s*$")
_CONDITION_FIELDS = 6
_SERIES = re.compile(r"([0-9]{1,7})\|([0-9]{1,9}(?:\.[0-9]*)?|)\|[-+.\d][^|]*")
"""What follows the name of a time series: the count, the rate if it is stated, and the values."""


def is_shdr(lines: list[str]) -> bool:
    """Whether these are the first lines of a log, and not of a table with bars between its cells."""
    for line in lines:
        if _LINE.match(line.strip()):
            return True
        if ("|" in line and line[:1].isalpha()) or line.startswith('"'):
            return False
    return False


class ShdrParser:
    """Reads successive lines. Conditions, assets and commands give no observations."""

    def __init__(self, wanted: Collection[str] = ()) -> None:
        """Lines that have none of the `wanted` names are passed over, unless none are given."""
        self._wanted = {name.casefold() for name in (*wanted, *AVAILABILITY_NAMES)} if wanted else set()
        self._mentions_wanted = re.compile("|".join(map(re.escape, self._wanted))).search
        self._device: str | None = None
        self._asset_end: str | None = None

    def observations(self, line: str, number: int) -> list[Observation]:
        line = line.strip().lstrip("\ufeff")
        if self._asset_end:
            # A log that broke off within an asset must not lose all that follows.
            if not (line[:1].isdigit() and _LINE.match(line)):
                self._asset_end = None if line.startswith(self._asset_end) else self._asset_end
                return []
            self._asset_end = None
        if line.startswith("*"):
            command = _DEVICE_COMMAND.fullmatch(line)
            self._device = command[1] if command else self._device
            return []
        if "--multiline--" in line and (opening := _MULTILINE.search(line)):
            self._asset_end = opening[1]
        if line.startswith("#") or not self._mentions_wanted(line.casefold()):
            return []
        stamp, *fields = map(str.strip, re.split(r"(?<!\\)\|", line) if "\\" in line else line.split("|"))
        time = stamp.partition("@")[0]
        if len(fields) == 2 and fields[0][:1] not in "@":
            return [Observation(self._item(fields[0]), time, fields[1].strip('"'), number)]
        return [
            Observation(self._item(key), time, value, number, rate=rate) for key, value, rate in self._readings(fields)
        ]

    def _readings(self, fields: list[str]) -> list[tuple[str, str, float | None]]:
        """Each name with its value, and for a time series its rate."""
        readings: list[tuple[str, str, float | None]] = []
        at = 0
        while at + 1 < len(fields) and not fields[at].startswith("@"):
            key, value = fields[at : at + 2]
            if _is_condition(fields[at : at + _CONDITION_FIELDS]):
                at += _CONDITION_FIELDS
            elif key and at + 3 < len(fields) and (series := _series(fields[at + 1 : at + 4])):
                readings.append((key, *series))
                at += 4
            elif not key or (self._is_wanted(value) and not self._is_wanted(key) and (len(fields) - at) % 2):
                # A message has three fields, which puts those after it out of step.
                at += 1
            else:
                readings.append((key, value.strip('"'), None))
                at += 2
        return readings

    def _is_wanted(self, key: str) -> bool:
        return not self._wanted.isdisjoint((key.casefold(), key.casefold().partition(":")[2]))

    def _item(self, key: str) -> DataItem:
        device, colon, name = key.partition(":")
        prefixed = colon and key.casefold() not in self._wanted
        return _data_item(device, name) if prefixed else _data_item(self._device, key)


@lru_cache(maxsize=4096)
def _data_item(device: str | None, name: str) -> DataItem:
    return DataItem(device, name)


def _series(fields: list[str]) -> tuple[str, float | None] | None:
    count, rate, values = fields
    if values.upper() == "UNAVAILABLE" and count in ("", "0") and not rate.strip("0123456789."):
        return values, None
    if not _SERIES.fullmatch("|".join(fields)):
        return None
    # Values that are fewer than the count cannot be timed, since the stamp is that of the last.
    return (values, float(rate or 0)) if len(values.split()) == int(count) else (f"{count}|{rate}|{values}", None)


def _is_condition(fields: list[str]) -> bool:
    """A condition is `name|level|code|severity|qualifier|text`. An event's value may be such a level too."""
    if len(fields) < 3 or fields[1].lower() not in ("normal", "warning", "fault", "unavailable"):
        return False
    if fields[1].lower() == "unavailable" or len(fields) < 5:
        return not fields[2]
    return fields[4].upper() in ("", "HIGH", "LOW")
