"""Sparkplug B on MQTT. A birth names an edge node's metrics, data refers to them by alias, and a death is a gap."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from axislife.models.errors import BadRecord
from axislife.streams.fleet.source import SPARKPLUG, Source
from axislife.streams.sources.live.intake import Intake
from axislife.streams.sources.live.sparkplug_payload import leaves, read_payload, rebirth_request, value_of
from axislife.streams.wire.blocks import Readings, samples_frame, sources_in
from axislife.streams.wire.times import LATEST

REBIRTH_EVERY = 30.0
"""Seconds between two requests to one edge node."""
_KINDS = ("NBIRTH", "NDATA", "NDEATH", "DBIRTH", "DDATA", "DDEATH")
_MILLISECOND = 10**6


@dataclass
class _EdgeNode:
    """What its births have said. Its own metrics are those of the device ""."""

    born: bool = False
    session: int | None = None
    """`bdSeq`, which a death repeats."""
    sequence: int | None = None
    aliases: dict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    types: dict[tuple[str, str], int] = field(default_factory=dict)


class Sparkplug:
    wants_backlog = False
    """Its data is sent at QoS 0, and means nothing without the births before it."""

    def __init__(self, source: Source, intake: Intake, publish: Callable[[str, bytes], object]) -> None:
        _, group, _, node, device = [*str(source.topic).replace("#", "+").split("/"), "+", "+", "+"][:5]
        # All of the node's messages, since they share one sequence of numbers.
        self.topics = [f"{SPARKPLUG}/{group}/+/{node}/#"]
        self._device, self._intake, self._publish = device, intake, publish if source.rebirth else None
        self._named = None if "+" in (group, node) else (group, node)
        self._nodes: dict[tuple[str, str], _EdgeNode] = defaultdict(_EdgeNode)
        self._asked: dict[tuple[str, str], float] = {}
        self._senders: dict[str, tuple[str, str, str]] = {}
        """The group, node and device that each signal comes from."""
        self._dated: list[tuple[int, Readings]] = []
        self._undated: list[tuple[int, Readings]] = []

    def read(self, topic: str, payload: bytes, arrival: int) -> None:
        _, group, kind, name, device = [*topic.split("/", 4), ""][:5]
        if kind not in _KINDS:
            return
        message, sender = read_payload(payload), (group, name, device)
        session = next((m.long_value or m.int_value for m in message.metrics if m.name == "bdSeq"), None)
        node = self._nodes[group, name]
        if kind == "NBIRTH" or (kind == "NDEATH" and (None in (session, node.session) or session == node.session)):
            if kind == "NDEATH" or node.session != session:
                self._lose(group, name)
            node = self._nodes[group, name] = _EdgeNode(kind == "NBIRTH", session)
        if kind == "NDEATH":
            return  # One of an earlier session, which the broker sent late, changes nothing.
        if message.HasField("seq"):
            if node.sequence is not None and (message.seq - node.sequence) % 256 > 1 and self._lose(group, name):
                self._ask_for_births(group, name)
            node.sequence = message.seq
        if kind == "DDEATH":
            self._lose(*sender)
        elif self._device in ("+", device):
            if not node.born:
                self._ask_for_births(group, name)
            self._read_metrics(message, node, sender, kind.endswith("BIRTH"), arrival)

    def hand_on(self) -> None:
        self._add_samples()
        if self._named and self._named not in self._asked and not self._nodes[self._named].born:
            self._ask_for_births(*self._named)
        # Until its death, an edge node vouches for the values that it has sent.
        if self._senders and all(self._nodes[group, name].born for group, name, _ in self._senders.values()):
            self._intake.alive()

    def _read_metrics(self, message: Any, node: _EdgeNode, sender: tuple[str, str, str], birth: bool, now: int) -> None:
        feed, device, problem, held = self._intake.feed, sender[2], None, False
        for name, metric in leaves(message.metrics, node.aliases[device]):
            if name and not (signals := sources_in([name], feed)):
                continue
            try:
                if name is None:
                    raise KeyError
                if metric.datatype:
                    node.types[device, name] = metric.datatype
                value = value_of(metric, node.types.get((device, name), 0))
            except KeyError:
                self._ask_for_births(*sender[:2])
                problem = "Sparkplug data came before the birth that explains it."
                continue
            held = True
            if any((first := self._senders.setdefault(signal, sender)) != sender for signal in signals):
                problem = f"'{name}' comes from '{'/'.join(first)}' and from others. Name one device in `topic`."
                continue
            # A birth's metric may be dated by its last change, but we know only that it holds from now on.
            stamp = (message.timestamp or metric.timestamp) if birth else (metric.timestamp or message.timestamp)
            if 0 < stamp * _MILLISECOND < LATEST:
                self._dated.append((stamp * _MILLISECOND, {name: value}))
            else:
                self._undated.append((now, {name: value}))
        if birth and device == self._device and not held and not problem:
            problem = f"The birth holds none of the signals mapped for {feed.machine}: {', '.join(feed.signals)}."
        if problem:
            raise BadRecord(problem)

    def _add_samples(self) -> None:
        for rows, add in (self._dated, self._intake.add), (self._undated, self._intake.add_undated):
            if rows:
                add(samples_frame(self._intake.feed, *zip(*rows, strict=True)))
                rows.clear()

    def _lose(self, *sender: str) -> bool:
        """Marks a gap if a signal comes from this node or device."""
        if ours := any(known[: len(sender)] == sender for known in self._senders.values()):
            self._add_samples()
            self._intake.lost()
        return ours

    def _ask_for_births(self, group: str, node: str) -> None:
        now = time.monotonic()
        if self._publish and now >= self._asked.get((group, node), -REBIRTH_EVERY) + REBIRTH_EVERY:
            self._asked[group, node] = now
            self._publish(f"{SPARKPLUG}/{group}/NCMD/{node}", rebirth_request(time.time_ns() // _MILLISECOND))
