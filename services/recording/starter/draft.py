"""A fleet file in the making: what is known of each machine, and the remarks to write beside it."""

from dataclasses import dataclass, field
from typing import Any

UNNAMED = "machine-01"
"""The id of a machine that no file names."""
Keys = dict[str, Any]
"""As they will stand in the fleet file: text, numbers, truth values and further keys."""


@dataclass(slots=True)
class SignalDraft:
    keys: Keys
    remark: str = ""
    is_used: bool = True
    """If not, it is written as a comment, and `remark` says why."""
    is_unit_stated: bool = False
    is_unit_assumed: bool = False


@dataclass(slots=True)
class AxisDraft:
    id: str
    keys: Keys = field(default_factory=dict)
    signals: dict[str, SignalDraft] = field(default_factory=dict)
    components: list[Keys] = field(default_factory=list)
    top_speed: float | None = None
    """The fastest motion in the recordings, in m/s."""

    @property
    def used_signals(self) -> dict[str, Keys]:
        return {role: signal.keys for role, signal in self.signals.items() if signal.is_used}


@dataclass(slots=True)
class MachineDraft:
    id: str
    keys: Keys = field(default_factory=dict)
    axes: list[AxisDraft] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Remarks that are also worth a warning."""


def as_id(name: str) -> str:
    return "".join(c if c.isprintable() and c != "/" else "-" for c in name).strip()[:200] or "-"
