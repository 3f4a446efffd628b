"""From a part's life and its recent duty to the dates of its replacement and its greasing."""

from collections.abc import Sequence
from datetime import datetime

from msgspec.structs import replace

from axislife.models.duty import Duty
from axislife.models.projection.life import Life
from axislife.models.status import ComponentStatus, LubricationStatus
from axislife.models.units import DAY, HOUR
from axislife.models.usage import Usage, axis_total
from axislife.services.engineering.calculation.rows import Origin, Row, Section, digits, row


def forecast_section(life: Life, status: ComponentStatus, hours_per_day: float) -> Section:
    recent, end = life.recent.axis, status.end_of_life
    rows = []
    if life.remaining is not None:
        block = life.metres_left.index(life.remaining)
        recent_life = recent.travel / life.damage(life.recent)[block] / 1e3
        if len(life.used) > 1:
            rows.append(row("D", f"Life used of block {block + 1}, the first to end", life.used[block], "", "computed"))
        rows += [
            row(
                "Lr",
                "Rated life at the recent duty",
                recent_life,
                "km",
                "telemetry",
                "as L, with today's settings, over the last four weeks or, if it stood still, all history",
            ),
            row("sr", "Remaining travel", status.remaining_km, "km", "computed", "(1 − D) · Lr"),
            row("vr", "Travel per covered hour", recent.travel / 1e3 / (recent.covered / HOUR), "km/h", "telemetry"),
            _in_millions(row("", "Remaining hours", status.remaining_hours, "h", "computed", "sr / vr")),
        ]
        if not life.duty.weeks:
            rows.append(
                row("", "hours_per_day", hours_per_day, "h", "default" if hours_per_day == 24 else "fleet file")
            )
        rows.append(_per_day("vd", "Travel per day", life.duty, "travel"))
    overdue = (status.life_used or 0) >= 1
    rule = "the day on which D reached 1" if overdue else "after sr / vd days of use; none if idle or past 100 years"
    rows.append(row("", "End of rated life", end.expected or "none", "", "computed", rule))
    if end.earliest:
        rows.append(
            row(
                "",
                "80 % interval",
                f"{end.earliest} to {end.latest or 'open'}",
                "",
                "computed",
                "from how the weeks differ",
            )
        )
    if status.failure_probability_next_year is not None:
        rule = "of any block, at the recent duty, if none has flaked yet"
        rows.append(
            row("", "Chance of flaking within a year", status.failure_probability_next_year, "", "computed", rule)
        )
    return Section("Forecast", rows)


def _in_millions(hours: Row) -> Row:
    millions = (hours.number or 0) / 1e6
    return replace(hours, value=f"{digits(millions)} million h") if millions >= 1 else hours


def doubt_section(status: ComponentStatus) -> list[Section]:
    """One section, or none for a part without a range."""
    if not (span := status.range):
        return []
    early, late = span.end_of_life
    rows = [
        row("", "Range of the rated life", " to ".join(map(digits, span.rated_life_km)), "km", "computed"),
        row("", "Range of life used", " to ".join(map(digits, span.life_used)), "", "computed"),
        row("", "Range of its end", f"{early} to {late or 'open'}" if early else "none", "", "computed"),
    ]
    for cause in span.causes:
        origin: Origin = "fleet file" if cause.origin == "given" else cause.origin
        rows.append(row("×", f"Doubt about {cause.key}", cause.factor, "", origin, cause.span))
    note = (
        "The ranges hold 80 % of what the inputs allow. Each factor is the longest life over the shortest as that "
        "input alone crosses its range. Neither holds the scatter of use, or that of fatigue."
    )
    return [Section("Doubt about the inputs", rows, note)]


def greasing_rows(lubrication: LubricationStatus | None, duty: Duty, now: datetime) -> list[Row]:
    """`now` is on the machine's clock."""
    if not lubrication or not lubrication.since:
        return []
    days = (now - lubrication.since).total_seconds() / DAY
    return [
        row(
            "",
            "Counted from",
            lubrication.since.astimezone(now.tzinfo),
            "",
            "computed",
            "the last greasing, replacement or installation, or else the first sample",
        ),
        row(
            "sg",
            "Travel since",
            lubrication.travel_km,
            "km",
            "telemetry",
            "above 70 °C each km counts 2^((T − 70) / 15) times; with its share of any `prior`, as warm as the record",
        ),
        row("tg", "Time since", days, "days", "computed"),
        row("tr", "Running time since", lubrication.running_hours, "h", "telemetry"),
        row(
            "",
            "Distance in force",
            lubrication.distance_km or "none",
            "km" if lubrication.distance_km else "",
            "computed",
        ),
        _per_day("", "Such travel per day", duty, "grease_travel"),
        row(
            "",
            "Grease used",
            lubrication.used,
            "",
            "computed",
            "the largest of sg, tg and tr over their limits; under by_load, each day's travel over its own",
        ),
        row(
            "",
            "Grease due",
            lubrication.due or "none",
            "",
            "computed",
            f"by {lubrication.reason}" if lubrication.reason else "",
        ),
    ]


def _per_day(symbol: str, label: str, duty: Duty, field: str) -> Row:
    def measure(usages: Sequence[Usage]) -> float:
        return float(getattr(axis_total(usages), field))

    how = f"observed over {7 * duty.weeks} days" if duty.weeks else "planned: per covered hour · hours_per_day"
    return row(symbol, label, duty.pace(measure).per_day / 1e3, "km", "telemetry", how)
