"""Which alerts an axis's status calls for. An open one holds to a lower threshold, so that none flaps."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from axislife.models.findings import Finding
from axislife.models.quality import DATA_CODES, DOUBTFUL_CODES
from axislife.models.status import AxisStatus, ComponentStatus
from axislife.models.units import DAY, HOUR, Units
from axislife.services import wording
from axislife.services.wording import percent
from axislife.streams.fleet.alerting import Alerting, Severity
from axislife.streams.status.projecting import Projected

SEVERITY: dict[str, Severity] = {
    "failed": "critical",
    "shock": "critical",
    "life_warning": "warning",
    "life_reached": "critical",
    "relubrication_due": "info",
    "relubrication_overdue": "warning",
    "order_due": "warning",
    "friction_rising": "warning",
    "silent": "warning",
    "doubtful_load": "warning",
}
"""Of the alerts that end as soon as their cause does. All others repeat a limit warning."""
LIMIT_SEVERITY: dict[str, Severity] = {
    **dict.fromkeys(("static_safety", "overload", "binding"), "critical"),
    **dict.fromkeys(("short_stroke", "underload", "grease_speed", "full_stroke_due"), "info"),
}
SUPERSEDED_BY = {"life_warning": "life_reached", "relubrication_due": "relubrication_overdue"}

HOLD_USE, HOLD_LEVEL = 0.95, 0.5
"""The share of its threshold down to which an open alert holds: for a use that adds up, and for a level."""
LEAST_USED_WHEN_DUE = 0.5
"""Or a part that is greased every week would always be due."""
FRICTION_SCATTERS = 4
LONG_WEEKEND, LONG_SHUTDOWN = 4 * DAY, 28 * DAY


class Condition(NamedTuple):
    subject: str
    code: str
    message: str | None
    """None where it cannot be told just now: an open alert then stays as it is."""

    @property
    def severity(self) -> Severity:
        return SEVERITY.get(self.code) or LIMIT_SEVERITY.get(self.code, "warning")


class Rules(NamedTuple):
    settings: Alerting
    now: datetime
    live: Container[tuple[str, str]]
    """The subject and code of each alert that is not resolved."""
    units: Units

    def conditions(self, status: Projected, on_change: bool) -> Iterator[Condition]:
        """A load from doubtful data must stop no machine. It gets one warning that names the doubt."""
        doubts, withheld = [w for w in status.axis.warnings if w.code in DOUBTFUL_CODES], []
        for condition in self._called_for(status, on_change):
            if doubts and condition.severity == "critical" and condition.code != "failed":
                withheld.append(f"{condition.code} on {condition.subject}")
                yield condition._replace(message=None)
            else:
                yield condition
        if withheld:
            text = f"The loads would raise {', '.join(withheld)}, but the data is in doubt. {doubts[0].message}"
            yield Condition(status.axis.id, "doubtful_load", text)

    def _called_for(self, status: Projected, on_change: bool) -> Iterator[Condition]:
        axis = status.axis
        yield from self._silence(axis, on_change)
        yield from self._friction(axis)
        limits = {condition.code: condition for condition in _limits(axis.id, axis.warnings)}
        limits.pop("friction_rising", None)
        if not all(shock.inspected for shock in axis.shocks):
            # Doubtful data hides the warning, and that is no inspection.
            limits.setdefault("shock", Condition(axis.id, "shock", None))
        yield from limits.values()
        for part in status.components:
            if not part.member_of:
                yield from self._life(part)
                yield from self._order(part)
                yield from self._lubrication(part)
                yield from _limits(part.id, (own for own in part.warnings if own not in axis.warnings))

    def _reaches(self, subject: str, code: str, value: float | None, limit: float | None, hold: float) -> bool:
        if value is None or limit is None:
            return False
        return value >= limit * (hold if (subject, code) in self.live else 1.0)

    def _life(self, part: ComponentStatus) -> Iterator[Condition]:
        if part.failed_at:
            when = wording.local_time(part.failed_at, part.timezone)
            yield Condition(part.id, "failed", f"It was found failed at {when}. Replace it, and log that.")
        for code in ("life_reached", "life_warning"):
            if self._reaches(part.id, code, part.life_used, getattr(self.settings, code), HOLD_USE):
                end = part.end_of_life.expected
                verb = "was reached" if (part.life_used or 0.0) >= 1 else "is expected to end"
                when = f" It {verb} on {end}." if end and not part.failed_at else ""
                if part.range and not part.failed_at and (part.life_used or 0.0) < 1 and (doubt := wording.doubt(part)):
                    when += f" Range: {wording.end_of_life_range(part, wording.today(part, self.now))}. {doubt}."
                text = f"{percent(part.life_used)} of the rated life is used.{when}"
                yield Condition(part.id, code, f"{text} Reaching it is not a failure.")
                return

    def _order(self, part: ComponentStatus) -> Iterator[Condition]:
        if part.order_by and self._is_near(part, "order_due", part.order_by, self.settings.order_due):
            facts = {"Lead time": f"{part.lead_time_days:.0f} days", "Stock number": part.stock_number}
            facts["Price"] = wording.price(part)
            known = "".join(f" {name}: {value}." for name, value in facts.items() if value)
            when = "now, as it has failed" if part.failed_at else f"by {part.order_by}"
            yield Condition(part.id, "order_due", f"Order {part.part or 'a spare'} {when}.{known}")

    def _is_near(self, part: ComponentStatus, code: str, day: date | None, notice: float | None) -> bool:
        if notice is None or day is None:
            return False
        # Once open, it outlasts a forecast that slips by a quiet week.
        ahead = 2 * notice + 7 * DAY if (part.id, code) in self.live else notice
        return (day - wording.today(part, self.now)).total_seconds() <= ahead

    def _lubrication(self, part: ComponentStatus) -> Iterator[Condition]:
        if not (grease := part.lubrication):
            return
        work = "The lubricator's refill" if grease.reason == "refill" else "Relubrication"
        amount = f" Amount: {grease.amount} each." if grease.amount and grease.reason != "refill" else ""
        amount += f" Lubricant: {grease.name}." if grease.name else ""
        limit, notice = self.settings.relubrication_overdue, self.settings.relubrication_due
        if self._reaches(part.id, "relubrication_overdue", grease.used, limit, HOLD_USE):
            text = f"{work} is overdue{f' since {grease.due}' if grease.due else ''}.{amount}"
            yield Condition(part.id, "relubrication_overdue", text)
        elif self._is_near(part, "relubrication_due", grease.due, notice) and self._reaches(
            part.id, "relubrication_due", grease.used, LEAST_USED_WHEN_DUE, HOLD_USE
        ):
            yield Condition(part.id, "relubrication_due", f"{work} is due on {grease.due}.{amount}")

    def _friction(self, axis: AxisStatus) -> Iterator[Condition]:
        """One alert for a rise over the whole stroke, and for one in a place."""
        code, limit = "friction_rising", self.settings.friction_rising
        if limit is None:
            return
        force, baseline = axis.friction_n, axis.friction_baseline_n
        texts = [warning.message for warning in axis.warnings if warning.code == code]
        noise = FRICTION_SCATTERS * (axis.friction_scatter_n or 0.0)
        if (
            force is not None
            and baseline is not None
            and self._reaches(axis.id, code, axis.friction_rise, limit, HOLD_LEVEL)
            and self._reaches(axis.id, code, force - baseline, noise, HOLD_LEVEL)
        ):
            now, then = (wording.quantity(value, "N", self.units) for value in (force, baseline))
            whole = (
                f"Friction at steady speed is {now} against a baseline of {then}, "
                f"a rise by {percent(axis.friction_rise)} of the guides' part."
            )
            texts = [whole, *(texts or ["Look for a dry, dirty or damaged guide or screw."])]
        if texts or (force is None and baseline is not None):
            yield Condition(axis.id, code, " ".join(texts) or None)

    def _silence(self, axis: AxisStatus, on_change: bool) -> Iterator[Condition]:
        limit = self.settings.silent_on_change if on_change else self.settings.silent
        if limit is None or axis.last_sample is None:
            return
        silence = (self.now - axis.last_sample).total_seconds()
        if on_change:
            measures = [(silence, limit)]
        elif axis.missed_hours is None:
            measures = [(silence, max(limit, LONG_WEEKEND))]
        else:
            measures = [(axis.missed_hours * HOUR, limit), (silence, max(limit, LONG_SHUTDOWN))]
        if any(self._reaches(axis.id, "silent", value, most, HOLD_LEVEL) for value, most in measures):
            text = (
                f"There are no readings since {wording.local_time(axis.last_sample, axis.timezone)}. "
                "Whatever runs meanwhile is not counted, so its dates may be too late."
            )
            yield Condition(axis.id, "silent", text)


def _limits(subject: str, warnings: Iterable[Finding]) -> Iterator[Condition]:
    messages = defaultdict(list)
    for warning in warnings:
        if warning.code not in DATA_CODES:
            messages[warning.code].append(warning.message)
    return (Condition(subject, code, " ".join(texts)) for code, texts in messages.items())
