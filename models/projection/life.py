"""How much of a part's rated life is used, and when the rest will be."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta

from propcache.api import cached_property

from axislife.models.duty import Duty
from axislife.models.forecast import Pace, forecast
from axislife.models.kinds.component import Fitted
from axislife.models.projection.service import Service, day_of_crossing
from axislife.models.replaying import share_of
from axislife.models.status import BlockStatus, Forecast
from axislife.models.units import DAY, HOUR, YEAR
from axislife.models.usage import NO_PART_USE, History, PartUsage, Usage, axis_total, part_total

_DAY = timedelta(days=1)


class Life:
    """Lists hold one value for each block, and are empty where it cannot be known."""

    def __init__(
        self,
        part: Fitted,
        service: Service,
        history: History,
        duty: Duty,
        now: datetime,
        restate: bool,
        as_of_today: Callable[[Usage], Usage],
        replayed: PartUsage | None = None,
    ) -> None:
        """With `replayed`, each stretch has its share of that by travel, in place of the sums that the ledger holds."""
        self._replayed, self.as_of_today = replayed, as_of_today
        self.part, self.service, self.duty = part, service, duty
        self._history, self._now, self._as_of, self._restate = history, now, now.astimezone(UTC), restate
        self.lifetime = self.usage(history.between(service.since, self._as_of))

    @cached_property
    def recent(self) -> PartUsage:
        """It may reach back before a replacement or a change of the machine: the work will be the same."""
        return self.usage_today(self.duty.running)

    def usage_today(self, usages: Sequence[Usage]) -> PartUsage:
        """What this work would do under today's settings, whatever it did then."""
        return self.usage(list(map(self.as_of_today, usages)))

    def usage(self, usages: Sequence[Usage]) -> PartUsage:
        if self._replayed and (sums := axis_total(usages)).travel:
            return share_of(self._replayed, sums)
        total = part_total([] if self._replayed else usages, self.part.id, self.part.rated, restate=self._restate)
        if self.part.load_known:
            return total
        # Loads that were summed without a mass or a constant mean nothing.
        return total._replace(blocks=(), part=NO_PART_USE._replace(short_stroke_travel=total.part.short_stroke_travel))

    def damage(self, usage: PartUsage) -> list[float]:
        """By the blocks that the part has today."""
        damages = None if self.part.missing else self.part.component.life_used(usage)
        if damages is None:
            return []
        count, damages = len(self.part.blocks), [damage / self.part.component.life_factor for damage in damages]
        # After a change of layout, old blocks cannot be matched with new ones, so the worst stands for all.
        return damages if len(damages) == count else [max(damages, default=0.0)] * count

    @cached_property
    def used_per_metre(self) -> list[float]:
        """Over the part's own service, or else at the recent duty."""
        return self._per_metre(self.lifetime) or self._per_metre(self.recent)

    @cached_property
    def used_before_record(self) -> list[float]:
        if not self.service.prior:
            return [0.0] * len(self.part.blocks)
        return [self.service.prior * rate for rate in self.used_per_metre]

    @cached_property
    def used(self) -> list[float]:
        not_yet_installed = self.service.since is not None and self.service.since > self._as_of
        if not_yet_installed or not (self.service.first_sample or self.service.replaced):
            return []
        return [a + b for a, b in zip(self.used_before_record, self.damage(self.lifetime), strict=False)]

    @cached_property
    def metres_left(self) -> list[float]:
        """At the recent duty. Infinite for a block that carries nothing."""
        rates = self._per_metre(self.recent)
        return [
            max(1 - used, 0.0) / rate if rate else float("inf") for used, rate in zip(self.used, rates, strict=False)
        ]

    @property
    def remaining(self) -> float | None:
        least = min(self.metres_left, default=float("inf"))
        return least if least < 1e30 else None

    @property
    def remaining_hours(self) -> float | None:
        running = self.recent.axis
        return self.remaining and self.remaining / running.travel * running.covered / self.duty.speed / HOUR

    @property
    def worst_block(self) -> int:
        return self.used.index(max(self.used))

    def end(self, wear: float = 1.0, used: float = 1.0) -> Forecast:
        """With factors, if each metre wore the part so many times as much, and it had used so many times as much."""
        if used * max(self.used, default=0.0) >= 1 and self.service.first_sample:
            start = self.service.since or self.service.first_sample
            day = day_of_crossing(lambda moment: used * self.used_by(moment), start, self._now)
            return Forecast(day, basis="observed" if self.duty.weeks else "planned")
        if self.remaining is None:
            return Forecast()
        block = self.metres_left.index(self.remaining)
        left = (1 - used * self.used[block]) / max(wear, 1e-30)
        return forecast(left, self._pace, self.duty.goes_on_from(self._now, self.service.since))

    @cached_property
    def _pace(self) -> Pace:
        """Of the block that will end first."""
        block = self.metres_left.index(min(self.metres_left))
        return self.duty.pace(lambda usages: (self.damage(self.usage_today(usages)) or [0.0] * (block + 1))[block])

    def chances_within_a_year(self) -> list[float]:
        """That each block flakes at the recent duty, given that it has not yet."""
        if self.remaining is None:
            return []
        rates = self._per_metre(self.recent)
        metres = self._pace.per_day / rates[self.metres_left.index(self.remaining)] * YEAR / DAY
        chance = self.part.component.failure_probability
        chances = (chance(used + metres * rate, used) for used, rate in zip(self.used, rates, strict=True))
        return [chance for chance in chances if chance is not None]

    def used_by(self, moment: datetime) -> float:
        """Of the worst block, at some time in this service."""
        since, first = self.service.since, self.service.first_sample
        if first and moment <= first:
            share = (moment - since) / (first - since) if since and since < first else 1.0
            return max(share, 0.0) * max(self.used_before_record, default=0.0)
        return self._used_with(self.damage(self.usage(self._history.between(since, moment))))

    @property
    def recorded_since(self) -> datetime | None:
        """Where the record of this service begins. None if its life is not known."""
        first = self.service.first_sample
        return max(self.service.since or first, first) if first and self.used else None

    def curve(self) -> list[tuple[datetime, float]]:
        """Life used at the start of the record and at the end of each UTC day with data, up to now."""
        since, start = self.service.since, self.recorded_since
        if not start:
            return []
        points = [(since, 0.0)] if since and since < start else []
        points.append((start, max(self.used_before_record)))
        days = self.recorded_by_day(start)
        return points + [(min(midnight + _DAY, self._as_of), self._used_with(damages)) for midnight, damages in days]

    def recorded_by_day(self, after: datetime) -> Iterator[tuple[datetime, list[float]]]:
        """For each UTC day with data from `after` on: its start, and the damage recorded in this service by its end."""
        if not (start := self.recorded_since):
            return
        so_far = self._history.between(self.service.since, after) if after > start else []
        for midnight, usages in self._history.periods(_DAY, max(start, after), self._as_of).items():
            total = self.usage(so_far + usages)
            so_far = [Usage(total.axis, {self.part.id: total._replace(rated=self.part.rated)})]
            yield midnight, self.damage(total)

    def blocks(self) -> list[BlockStatus]:
        places, sums = self.part.component.places(), self.lifetime.blocks
        loaded = self.part.law.exponent and len(sums) == len(self.part.blocks)
        return [
            BlockStatus(
                block=i + 1,
                x_mm=places[i][0] * 1000 if places else None,
                y_mm=places[i][1] * 1000 if places else None,
                equivalent_load_n=self.lifetime.equivalent_load(sums[i]) if loaded else None,
                peak_load_n=sums[i].max_load if loaded and sums[i].max_load >= 0 else None,
                rated_life_km=1e-3 / rate if self.used and (rate := self._rate(i)) > 1e-30 else None,
                life_used=self.used[i] if self.used else None,
            )
            for i in range(len(self.part.blocks))
        ]

    def _rate(self, block: int) -> float:
        return self.used_per_metre[block] if self.used_per_metre else 0.0

    def _used_with(self, damages: Sequence[float]) -> float:
        return max((a + b for a, b in zip(self.used_before_record, damages, strict=False)), default=0.0)

    def _per_metre(self, usage: PartUsage) -> list[float]:
        return [damage / usage.axis.travel for damage in self.damage(usage)] if usage.axis.travel else []
