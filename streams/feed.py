"""What a source needs to know of a machine in order to make its frames."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class Feed:
    """The reading settings of one machine, as given in the fleet file."""

    machine: str
    signals: tuple[str, ...]
    """Names of all mapped signals."""
    positions: tuple[str, ...]
    """Those of `signals` that are positions, one per axis."""
    on_change: bool = False
    timezone: str = "UTC"
    time_name: str | None = None
    """`time.name`: the column of times. None finds it."""
    time_unit: float | None = None
    """`time.unit` in seconds, for times that are numbers."""
    time_interval: float | None = None
    """`time.interval` in seconds, for rows that have no time."""
    time_format: str | None = None
    """`time.format`: a strptime pattern."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """`time.date_order`: decides dates such as 03/04/2026."""
    encoding: str | None = None
    """`files.encoding`: decides between code pages."""
    decimal: Literal[".", ","] | None = None
    """`files.decimal`: decides numbers such as 1,234."""
    units: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The fleet file's unit of each signal, to hold against a unit that a recording states."""
    elements: Mapping[str, tuple[str, int]] = field(default_factory=dict, hash=False)
    """For each of `signals` that is one number of a longer reading: that reading's name, and which number."""
    axes: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """The signals of each axis, by its id."""
    scaled: frozenset[str] = frozenset()
    """The signals that have a `scale`."""
