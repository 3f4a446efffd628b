"""What an axis's signals say of its state and of its description, beside rated life: shocks, friction and the fit."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from propcache.api import cached_property

from axislife.models.axis import Axis
from axislife.models.duty import Duty, instant
from axislife.models.findings import Finding, figure
from axislife.models.friction import FALL, Friction, compare_friction
from axislife.models.friction_map import FrictionBin, friction_map, local_rise
from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.screw_precision import preload_torque
from axislife.models.learning import Fit, at_the_table, disagreements, fit_axis, given_keys, learned_keys
from axislife.models.maintenance import latest
from axislife.models.mechanics import drive_force_from_torque
from axislife.models.projection.life import Life
from axislife.models.projection.service import Circumstances
from axislife.models.shocks import LEAST_EXCESS, find_shocks
from axislife.models.status import Shock
from axislife.models.usage import AxisSums, History, Usage, axis_total


class Condition:
    def __init__(
        self, axis: Axis, history: History, given: Circumstances, whole: AxisSums, duty: Duty, lives: Mapping[str, Life]
    ) -> None:
        self._axis, self._history, self._given, self._whole, self._lives = axis, history, given, whole, lives
        self._duty = duty

    def fields(self) -> dict[str, Any]:
        """Of the axis's status."""
        return self._friction.trend._asdict() | {
            "friction_place_mm": self._local_rise and self._local_rise[:2],
            "shocks": self.shocks,
            "to_learn": [key for key in learned_keys(self.fit, self._axis) if key not in given_keys(self._axis)],
        }

    def findings(self, data_is_doubtful: bool) -> Iterator[Finding]:
        """A load that may be the data's invention says nothing of the machine."""
        if not data_is_doubtful:
            yield from self._shock_findings()
            yield from self._friction_findings()
            yield from disagreements(self.fit, self._axis)

    @cached_property
    def fit(self) -> Fit:
        """Of the recent running, at the table."""
        earlier, id = self._given.earlier, self._given.axis_id
        if self._axis.signals.load and earlier and earlier.misread_since(self._duty.recent_since):
            return Fit(why_not=f"its recent signals were read by other settings: see what `axislife restate {id}` says")
        return at_the_table(fit_axis(self._duty.recent), self._axis) if self._axis.signals.load else Fit()

    @cached_property
    def shocks(self) -> list[Shock]:
        least_excess = 0.0 if self._axis.load_missing else LEAST_EXCESS
        found = find_shocks(self._history, self._whole, self._duty.recent, self._given.as_of, least_excess)
        return [self._shock(usages, usual) for usages, usual in found]

    def _shock(self, usages: list[Usage], usual: float) -> Shock:
        sums, is_known = axis_total(usages), not self._axis.load_missing
        time = instant(sums.max_odd_force_time)
        safeties = [
            life.part.component.static_safety(life.usage(usages))
            for life in self._lives.values()
            if life.part.load_known
        ]
        # A dead stop that only the position shows is in no part's sums.
        driven = [life.part.component for life in self._lives.values() if life.part.component.loaded_by == "drive"]
        safeties += [(part.static_capacity or 0.0) / sums.max_odd_force for part in driven if is_known]
        return Shock(
            time,
            sums.max_odd_force_position * 1000,
            sums.max_odd_force if is_known else None,
            usual if is_known else None,
            min(filter(None, safeties), default=None),
            inspected=self._inspected_since(time),
        )

    def _inspected_since(self, time: datetime) -> bool:
        """An inspection of anything on the axis counts, and so does a replacement of all of it."""
        later = [event for event in self._given.events if event.at >= time]
        ids = (f"{self._given.axis_id}/{component.id}" for component in self._axis.components)
        return any(event.action == "inspect" for event in later) or all(latest(later, ("replace",), [id]) for id in ids)

    def _shock_findings(self) -> Iterator[Finding]:
        if not (unseen := [shock for shock in self.shocks if not shock.inspected]):
            return
        worst = max(unseen, key=lambda shock: shock.peak_n or 0.0)
        force = f" of {figure(worst.peak_n)} N, where {figure(worst.usual_n or 0)} N is usual," if worst.peak_n else ""
        safety = f" Static safety was {figure(worst.static_safety)}." if worst.static_safety else ""
        others = f" There have been {len(unseen)} since the last inspection." if len(unseen) > 1 else ""
        yield Finding(
            "shock",
            f"A shock{force} came on {worst.time.astimezone(self._given.timezone):%Y-%m-%d at %H:%M:%S}, at "
            f"{worst.position_mm:,.0f} mm.{safety}{others} Look for dents, play and noise there, then run "
            f"`axislife log inspect {self._given.axis_id}`.",
        )

    @cached_property
    def _friction(self) -> Friction:
        if self._axis.load_missing:
            return Friction()
        table = self._axis.table
        drag = drive_force_from_torque(table, 2 * table.drag_torque, 0.0, 1.0) if self._axis.load_conversion[1] else 0.0
        replaced = [life.service.since for life in self._lives.values() if life.service.replaced]
        return compare_friction(
            self._history, self._whole, max(filter(None, replaced), default=None), self._given.as_of, drag
        )

    @cached_property
    def friction_map(self) -> list[FrictionBin]:
        """Of the last running hours beside the baseline or, until there are both, of all running so far."""
        baseline, lately = self._friction.baseline, self._friction.lately
        if self._axis.load_missing or not self._axis.signals.load:
            return []
        if not (baseline and lately):
            return friction_map(self._history.steady_running(None, self._given.as_of))
        return friction_map(self._history.steady_running(*lately), self._history.steady_running(*baseline))

    @cached_property
    def _local_rise(self) -> tuple[float, float, float] | None:
        return local_rise(self.friction_map) if self._friction.lately else None

    def _friction_findings(self) -> Iterator[Finding]:
        if self._local_rise:
            low, high, rise = self._local_rise
            yield Finding(
                "friction_rising",
                f"Friction between {low:,.0f} and {high:,.0f} mm has risen by up to {100 * rise:.0f} % against the "
                "rest of the stroke. Look there for dirt, a dent, a dry spot or a cover that rubs.",
            )
        force, baseline, scatter = self._friction.trend[:3]
        if force is not None and baseline and baseline - force > max(FALL * baseline, 4 * (scatter or 0.0)):
            yield Finding(
                "friction_falling",
                f"Friction at steady speed is {figure(force)} N, {100 - 100 * force / baseline:.0f} % under the "
                f"{figure(baseline)} N of the first days, as when a nut or a block has lost its preload."
                f"{self._preload_remark()} Measure the play.",
            )

    def _preload_remark(self) -> str:
        for screw in (life.part.component for life in self._lives.values()):
            if isinstance(screw, BallScrew) and screw.preload and screw.lead and screw.diameter:
                torque = preload_torque(screw.preload, screw.lead, screw.diameter)
                force = 2 * math.pi * torque / screw.lead
                return f" The preload of {screw.id} should take {figure(torque)} N·m, which is {figure(force)} N."
        return ""
