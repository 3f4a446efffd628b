"""MQTT payloads that are whole messages, or the values of one signal."""

from typing import Any

import msgspec
from paho.mqtt.client import topic_matches_sub

from axislife.models.errors import BadRecord
from axislife.streams.fleet.source import Source
from axislife.streams.quality_flags import quoted_number
from axislife.streams.sources.live.intake import Intake
from axislife.streams.wire import Gatherer


class Messages:
    wants_backlog = True

    def __init__(self, source: Source, intake: Intake) -> None:
        self.topics = [source.topic] if source.topic else sorted(set(source.topics.values()))
        self._intake, self._gatherer = intake, Gatherer([intake.feed, *intake.neighbours])

    def read(self, topic: str, payload: bytes, arrival: int) -> None:
        self._gatherer.add(payload, self._intake.feed.machine.encode(), arrival)

    def hand_on(self) -> None:
        gatherer, intake = self._gatherer, self._intake
        for frames, add in (gatherer.take(), intake.add), (gatherer.take_undated(), intake.add_undated):
            for frame in frames:
                if frame.machine == intake.feed.machine:
                    add(frame)


class BareValues(Messages):
    wants_backlog = False
    """They are dated by their arrival, so a backlog of them would be worse than none."""

    def __init__(self, source: Source, intake: Intake) -> None:
        super().__init__(source, intake)
        self._filters = source.topics
        self._first_topics: dict[str, str] = {}

    def read(self, topic: str, payload: bytes, arrival: int) -> None:
        value = _value(payload)
        for name, wanted in self._filters.items():
            if not topic_matches_sub(wanted, topic):
                continue
            if (first := self._first_topics.setdefault(name, topic)) != topic:
                raise BadRecord(f"'{wanted}' fits '{first}' and other topics. Name the one topic of {name}.")
            body = value | {"variable_name": name} if isinstance(value, dict) else {"signals": {name: value}}
            super().read(topic, msgspec.json.encode(body), arrival)


def _value(payload: bytes) -> Any:
    """A number, a list of them, an object such as `{"value": 1.5, "ts": …}`, or else the text."""
    text = payload.decode(errors="replace").strip()
    if (number := quoted_number(text.replace(",", "."))) is not None:
        return number
    try:
        return msgspec.json.decode(text)
    except (msgspec.DecodeError, RecursionError):
        return text or None
