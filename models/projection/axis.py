"""The status of one axis and of each component on it."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial

from msgspec.structs import replace
from propcache.api import cached_property

from axislife.models.axis import Axis
from axislife.models.duty import Duty, instant
from axislife.models.factors import any_of
from axislife.models.findings import Finding
from axislife.models.kinds.component import Component, Fitted
from axislife.models.maintenance import as_maintained, latest
from axislife.models.projection.attention import with_attention
from axislife.models.projection.condition import Condition
from axislife.models.projection.full_stroke import full_stroke_due
from axislife.models.projection.greasing import Greasing
from axislife.models.projection.life import Life
from axislife.models.projection.modules import as_one, shortness
from axislife.models.projection.past import as_of_today, changed_settings
from axislife.models.projection.ranges import Spread, find_spreads
from axislife.models.projection.service import Circumstances, service_of
from axislife.models.quality import DOUBTFUL_CODES, axis_findings
from axislife.models.silence import is_silent, missed_hours
from axislife.models.status import AxisStatus, ComponentStatus, LubricationStatus
from axislife.models.units import DAY, HOUR
from axislife.models.usage import AxisSums, History, PartUsage, axis_total, part_total


class AxisProjection:
    def __init__(self, axis: Axis, history: History, given: Circumstances) -> None:
        self.axis_as_stated = axis
        self.axis = as_maintained(axis, given.axis_id, given.events)
        self.history, self.given = history, given
        self._record = history.between(None, given.as_of)
        self.whole = axis_total(self._record)
        self.duty = self._duty(self.whole)
        self.lives: dict[str, Life] = {}
        """By the part's id on the axis."""
        self._owners = {part.id: owner for owner in self.axis.components for part in owner.members or (owner,)}
        self._members: dict[str, list[Life]] = {}
        for component in self.axis.components:
            self._members[component.id] = [self._life(component, part) for part in self.axis.parts_of(component)]
            self.lives |= {life.part.id: life for life in self._members[component.id]}

    @cached_property
    def findings(self) -> list[Finding]:
        found = axis_findings(self.axis, self.whole, self.duty, self.given.hours_per_day, self.given.as_of)
        of_the_data = [*found, *self.given.findings]
        is_doubtful = any(finding.code in DOUBTFUL_CODES for finding in of_the_data)
        return [*of_the_data, *self.condition.findings(is_doubtful)]

    @cached_property
    def condition(self) -> Condition:
        return Condition(self.axis, self.history, self.given, self.whole, self.duty, self.lives)

    @cached_property
    def _missed_hours(self) -> float | None:
        return missed_hours(self.history, self.whole, self.given.as_of)

    @property
    def silent(self) -> bool:
        return is_silent(self.whole, self._missed_hours, self.given.as_of)

    def status(self) -> AxisStatus:
        whole = self.whole
        share = min(whole.measured_travel / whole.travel, 1.0) if whole.travel else None
        measured = share if share is not None else float(self.axis.signals.load is not None)
        timed = all(usage.axis.running_time or not usage.axis.travel for usage in self._record)
        chances = [
            chance
            for life in self.lives.values()
            for used in life.used
            if (chance := life.part.component.failure_probability(used)) is not None
        ]
        return AxisStatus(
            id=self.given.axis_id,
            samples=round(whole.samples),
            rejected=round(whole.rejected) + self.given.rows_left_out,
            covered_hours=whole.covered / HOUR,
            travel_km=whole.travel / 1000,
            load_source=("measured" if measured > 0.99 else "mixed" if measured else "estimated")
            if whole.covered
            else None,
            warnings=self.findings,
            measured_share=share,
            gaps=round(whole.gaps),
            position_jumps=round(whole.jumps),
            first_sample=instant(whole.min_time) if whole.covered else None,
            last_sample=instant(whole.max_time) if whole.covered else None,
            failure_probability=any_of(chances),
            site=self.given.site,
            missed_hours=self._missed_hours,
            silent=self.silent,
            strokes=round(whole.strokes),
            running_hours=whole.running_time / HOUR if timed else None,
            mean_speed_m_s=whole.travel / whole.running_time if timed and whole.travel else None,
            top_speed_m_s=whole.max_speed if whole.travel else None,
            timezone=str(self.given.timezone),
            as_of=self.given.as_of,
            **self.condition.fields(),
        )

    def components(self) -> list[ComponentStatus]:
        rows = [row for component in self.axis.components for row in self._rows(component)]
        return [with_attention(row, self.given.now.date(), silent=self.silent) for row in rows]

    @property
    def undersampled(self) -> bool:
        return any(finding.code == "undersampled" for finding in self.findings)

    @cached_property
    def spreads(self) -> dict[str, Spread]:
        """By the id of each part that has a life."""
        starts = [life.service.since for life in self.lives.values() if life.used and life.lifetime.axis.travel]
        if not (self.given.spectra and any(life.used for life in self.lives.values())):
            return {}
        duty = self.given.spectra.since(min(filter(None, starts)) if starts and all(starts) else None, self.axis)
        return find_spreads(self.axis, self.lives, duty, self.undersampled) if duty else {}

    def lubrication(self) -> dict[str, LubricationStatus]:
        """By the full id of each component that needs any."""
        found = {self._id(component.id): self._lubrication(component) for component in self.axis.components}
        return {id: status for id, status in found.items() if status}

    def _lubrication(self, component: Component) -> LubricationStatus | None:
        lives = self._members[component.id]
        since = self._last_greased(component, lives)
        return Greasing(component, lives, since, self.history, self.given.now).status()

    def _failed_at(self, life: Life) -> datetime | None:
        ids = [self._id(life.part.id), self._id(self._owners[life.part.id].id)]
        event, since = latest(self.given.events, ("fail", "replace"), ids), life.service.since
        return event.at if event and event.action == "fail" and not (since and since > event.at) else None

    def _id(self, local_id: str) -> str:
        return f"{self.given.axis_id}/{local_id}"

    def _duty(self, record: AxisSums) -> Duty:
        given, unseen = self.given, self.silent and not self.given.on_change
        return Duty(self.history, given.as_of, given.hours_per_day, record, given.speed, silent=unseen)

    def _life(self, owner: Component, part: Fitted) -> Life:
        ids = self._id(owner.id), self._id(part.id)
        record = part_total(self._record, part.id, part.rated).axis
        # A part that the fleet file gained later has a shorter record, and so another recent duty.
        same_record = record.min_time == self.whole.min_time
        given = self.given
        duty = self.duty if same_record else self._duty(record)
        service = service_of(part.component, latest(self.given.events, ("replace",), ids), record, duty, self.given)
        replayed = None
        if not part.missing and any(stated.missing for stated in self.axis_as_stated.fitted if stated.id == part.id):
            # A part in the log supplies what the fleet file lacks, so the ledger has summed no damage for this one.
            spectra = given.spectra and (
                given.spectra.since(service.since, self.axis) or given.spectra.since(None, self.axis)
            )
            replayed = spectra.replay(self.axis).parts[part.id] if spectra and spectra.travel else None
            part = part if replayed else part.lacking(["part"], for_the_load=True)
        is_logged, today = self._logged_part(owner) is not None, partial(as_of_today, part, self.axis, given, duty)
        return Life(part, service, self.history, duty, given.now, is_logged, today, replayed)

    def _logged_part(self, component: Component) -> str | None:
        put_in = [e.part for e in self.given.events if e.part and e.subject == self._id(component.id)]
        return put_in[-1] if put_in else None

    def _rows(self, component: Component) -> Iterator[ComponentStatus]:
        lives = self._members[component.id]
        rows = [self._life_row(life) for life in lives]
        row, life = min(zip(rows, lives, strict=True), key=lambda pair: shortness(pair[0]))
        since = self._last_greased(component, lives)
        own = [warning for member in rows for warning in member.warnings]
        if component.members:
            yield from (
                replace(member, member_of=self._id(component.id), warnings=member.warnings + self.findings)
                for member in rows
            )
            own += component.findings(self.axis.table, life.lifetime, self._under_load(life))
            row = replace(as_one(rows), id=self._id(component.id), kind=component.kind, part=component.part)
        if not self.silent:
            own += full_stroke_due(self.history, self.whole, component.full_stroke, since)
        price, lead_time, end = component.price, component.lead_time, row.end_of_life.expected
        yield replace(
            row,
            lubrication=self._lubrication(component),
            stand_in=component.stand_in,
            part_note=component.part_note,
            lead_time_days=lead_time and lead_time / DAY,
            order_by=end - timedelta(days=math.ceil(round(lead_time / DAY, 6))) if end and lead_time else None,
            price=price.amount if price else None,
            currency=price.currency if price else None,
            stock_number=component.stock_number,
            warnings=[*dict.fromkeys(own), *self._history_findings(component, life, since), *self.findings],
        )

    def _life_row(self, life: Life) -> ComponentStatus:
        component, lifetime, recent = life.part.component, life.lifetime, self._under_load(life)
        blocks = life.blocks()
        worst = max(blocks, key=lambda block: (block.life_used or 0.0, block.equivalent_load_n or 0.0))
        peak = max((block.max_load for block in lifetime.blocks), default=-1.0)
        return ComponentStatus(
            id=self._id(life.part.id),
            kind=component.kind,
            part=component.part,
            travel_km=lifetime.axis.travel / 1000,
            equivalent_load_n=worst.equivalent_load_n,
            peak_load_n=peak if peak >= 0 and life.part.law.exponent else None,
            static_safety=component.static_safety(lifetime),
            rated_life_km=worst.rated_life_km,
            life_used=worst.life_used,
            remaining_km=life.remaining and life.remaining / 1000,
            remaining_hours=life.remaining_hours,
            failure_probability=None if worst.life_used is None else component.failure_probability(worst.life_used),
            end_of_life=life.end(),
            lubrication=None,
            warnings=list(component.findings(self.axis.table, lifetime, recent)),
            blocks=blocks,
            idle=life.duty.idle,
            site=self.given.site,
            in_service_since=life.service.since or life.service.first_sample,
            prior_km=(life.service.prior or 0.0) / 1000,
            missing=list(life.part.missing),
            range=spread.around(life) if (spread := self.spreads.get(life.part.id)) else None,
            failure_probability_next_year=any_of(life.chances_within_a_year()),
            failed_at=self._failed_at(life),
            timezone=str(self.given.timezone),
            **component.particulars(lifetime, recent),
        )

    def _under_load(self, life: Life) -> PartUsage:
        """The recent running that this very part has seen, which a replacement cuts short."""
        return life.lifetime if life.lifetime.axis.min_time > life.recent.axis.min_time else life.recent

    def _last_greased(self, component: Component, lives: Sequence[Life]) -> datetime | None:
        ids = [self._id(component.id), *(self._id(life.part.id) for life in lives)]
        event = latest(self.given.events, ("relubricate",), ids)
        stated = self.given.local(component.lubrication.last)
        fitted = [life.service.since for life in lives]
        moments = [event and event.at, stated if stated and stated <= self.given.as_of else None]
        # A module is greased as one, so it is fresh only once all its members are.
        moments.append(min(filter(None, fitted)) if all(fitted) else None)
        return max((moment for moment in moments if moment), default=lives[0].service.first_sample)

    def _history_findings(self, component: Component, life: Life, greased: datetime | None) -> Iterator[Finding]:
        service, first = life.service, life.service.first_sample
        if service.since and service.since > self.given.as_of:
            yield Finding(
                "no_data", f"The part is installed on {self.given.day(service.since)}, after the time of these figures."
            )
        elif first and service.prior is None:
            if service.replaced:
                remedy = "Give `prior: extrapolate`. A distance there is of the part before the logged replacement."
            elif service.since:
                remedy = "Give `prior`: a distance, or extrapolate."
            else:
                remedy = "`prior: extrapolate` needs `installed`."
            yield Finding(
                "unknown_history",
                f"Its use before {self.given.day(first)} is not known, so life is overstated. {remedy}",
            )
        elif first and greased and component.schedule.distance and service.travel_before_record(greased) is None:
            yield Finding(
                "unknown_history",
                f"Its travel from the greasing on {self.given.day(greased)} until {self.given.day(first)} is not "
                "known, so the next may be due sooner. Give `installed` and `prior`.",
            )
        replacement = latest(self.given.events, ("replace",), [self._id(component.id), self._id(life.part.id)])
        if replacement and service.prior and not service.replaced and first and service.since and service.since > first:
            yield Finding(
                "prior_doubtful",
                "Its `prior` is counted, though `installed` is later than a logged replacement. If that was the old "
                "part's travel, put the old `installed` back: the log starts the new life.",
            )
        usages = self.history.between(service.since, self.given.as_of)
        yield from changed_settings(life.part.id, usages, self.given)
        logged = self._logged_part(component)
        if logged and logged != component.part:
            yield Finding(
                "part_differs",
                f"The log says that {logged} was put in, but it does not fit the fleet file, whose part is rated here.",
            )
