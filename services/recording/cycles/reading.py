"""Tells a duty cycle from a recording, and reads it for the axis that it names."""

import logging
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from axislife.models.axis import Axis
from axislife.models.errors import InputError, suggestion
from axislife.models.settings import KeyProblem
from axislife.services.recording.cycles.moves import Cycle, phases_of
from axislife.services.recording.cycles.telemetry import Run
from axislife.streams.fleet import Fleet, Machine
from axislife.streams.fleet.document import parse_document
from axislife.streams.fleet.problems import located, validate
from axislife.streams.frame import Frame
from axislife.streams.text import read_text

_HEAD = 65536
_MOVES = re.compile(
    rb"""(?:^|[{,])(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[ \t]*+["']?moves["']?[ \t]*:\s*(?:$|[-\[#&])""", re.MULTILINE
)


def is_duty_cycle(path: str) -> bool:
    """By its list of moves. A YAML file without one can be no recording either, and is told what it lacks."""
    file = Path(path)
    if not file.is_file():
        return False
    if file.suffix.lower() in (".yaml", ".yml"):
        return True
    try:
        with file.open("rb") as opened:
            return bool(_MOVES.search(opened.read(_HEAD).replace(b"\0", b"")))
    except OSError:
        return False  # The reader of recordings says why.


class DutyCycles:
    """Frames, with the `fleet` to read them by: the axes that have a cycle, under its signals."""

    def __init__(
        self, paths: Sequence[str], fleet: Fleet, machine: str | None, start: datetime | None, end: datetime
    ) -> None:
        self._runs: dict[str, dict[str, Run]] = {}
        for path in paths:
            if not is_duty_cycle(path):
                raise InputError(f"{path} is no duty cycle. Analyze duty cycles and recordings separately.")
            owner, run = _read(path, fleet, machine)
            if self._runs.setdefault(owner.id, {}).setdefault(run.axis.id, run) is not run:
                raise InputError(
                    f"{path}: a second duty cycle for {owner.axis_id(run.axis)}. Put all its moves in one."
                )
        self._start, self._end = start, end
        machines = tuple(_running(fleet.machine(id), list(runs.values())) for id, runs in self._runs.items())
        self.fleet = Fleet.model_construct(machines=machines, catalogue=fleet.catalogue)

    def __iter__(self) -> Iterator[Frame]:
        logging.getLogger("axislife").info("These figures rest on a duty cycle, and not on measurements.")
        for machine in self.fleet.machines:
            for run in self._runs[machine.id].values():
                start = machine.instant(self._start or self._end - timedelta(seconds=run.duration))
                yield run.frame(machine.id, start)


def _read(path: str, fleet: Fleet, machine_id: str | None) -> tuple[Machine, Run]:
    document = parse_document(read_text(path), path, "`moves:`")
    if "moves" not in document and "machines" in document:
        raise InputError(f"{path} is a fleet file, and neither a recording nor a duty cycle. Name it with --fleet.")
    cycle = validate(Cycle, document, path)
    try:
        machine, axis = _axis_of(cycle, fleet, machine_id)
        return machine, Run(axis, phases_of(cycle, axis), cycle.temperature)
    except KeyProblem as problem:
        raise InputError(f"{located(document, path, problem.path)}: {problem}") from None


def _axis_of(cycle: Cycle, fleet: Fleet, machine_id: str | None) -> tuple[Machine, Axis]:
    if cycle.machine and machine_id and cycle.machine != machine_id:
        raise KeyProblem("machine", f"this cycle is for '{cycle.machine}', not for '{machine_id}'.")
    try:
        machine = fleet.machine(cycle.machine or machine_id)
    except InputError as unknown:
        raise KeyProblem("machine", str(unknown)) from None
    axes = {axis.id: axis for axis in machine.axes}
    axis = machine.axes[0] if cycle.axis is None and len(axes) == 1 else axes.get(cycle.axis or "")
    if axis is None:
        cause = f"{machine.id} has no axis '{cycle.axis}'." if cycle.axis else "missing."
        raise KeyProblem("axis", cause + (suggestion(cycle.axis or "", axes) or f" Name one of {', '.join(axes)}."))
    if axis.mass is None and any(part.law.exponent for part in axis.fitted):
        raise KeyProblem(
            "moves", f"their loads come from the `mass` of {machine.axis_id(axis)}, which the fleet file lacks."
        )
    return machine, axis


def _running(machine: Machine, runs: Sequence[Run]) -> Machine:
    """The machine without its settings for real telemetry."""
    kept: dict[str, Any] = {key: getattr(machine, key) for key in ("id", "site", "timezone", "hours_per_day")}
    return Machine.model_construct(axes=tuple(run.axis for run in runs), **kept)
