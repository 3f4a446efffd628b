"""How a simulated machine is described. Values are in SI."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class PartDesign:
    id: str
    part: str
    keys: str
    """Further keys of the fleet file, in YAML."""
    age_days: int
    greased_days_ago: int
    """Like `age_days`, counted back from the start of the history."""
    prior_km: float | None = None
    """Travel before the history. None lets it be extrapolated."""
    schedule: str = ""
    """Keys of `lubrication`, in YAML."""
    purchase: str = ""
    """The keys that a buyer needs, in YAML."""


@dataclass(frozen=True)
class AxisDesign:
    id: str
    mass: float
    center_of_mass: str
    lead: float
    inertia: float
    drag: float
    drag_torque: float
    rated_torque: float
    warming: float
    """Kelvin above the hall after hours of work at the usual load."""
    parts: tuple[PartDesign, ...]
    vertical: bool = False
    belt: bool = False
    friction: float = 0.005
    efficiency: float = 0.9


@dataclass(frozen=True)
class Step:
    """Axes that set off together, and the pause after the last has arrived."""

    to: Mapping[str, float]
    speed: float
    pause: float = 0.0
    cutting_force: float = 0.0
    """Against the motion of each moving axis."""
    payload: float = 0.0


@dataclass(frozen=True, eq=False)
class MachineDesign:
    name: str
    description: str
    site: str
    timezone: str
    shifts: tuple[tuple[float, float], ...]
    """Local hours at which each starts and ends."""
    rate: float
    """Samples per second while it works."""
    ramp: float
    """Seconds from rest to a step's speed."""
    axes: tuple[AxisDesign, ...] = field(repr=False)
    cycle: tuple[Step, ...] = field(repr=False)
    """Every axis starts and ends at zero."""
    described: bool = True
    """If not, it sends its positions alone, and the fleet file knows only the numbers on its parts."""

    @property
    def carries_payload(self) -> bool:
        return any(step.payload for step in self.cycle)
