"""A part's past, where it was counted under other settings than today's."""

from collections.abc import Iterator, Sequence

from axislife.models.axis import Axis
from axislife.models.duty import Duty, instant
from axislife.models.findings import Finding, figure
from axislife.models.kinds.component import Fitted
from axislife.models.projection.service import Circumstances
from axislife.models.replaying import calibrated
from axislife.models.usage import Usage, axis_total


def changed_settings(part: str, usages: Sequence[Usage], given: Circumstances) -> Iterator[Finding]:
    if given.accepted_settings is None:
        return
    own = (usage for usage in usages if part in usage.parts)
    past = axis_total([usage for usage in own if (part, usage.parts[part].settings) not in given.accepted_settings])
    if past.travel > 0:
        until = instant(past.max_time).astimezone(given.timezone)
        yield Finding(
            "settings_changed",
            f"{figure(past.travel / 1000)} km up to {until:%Y-%m-%d} were counted under other settings than today's. "
            f"If the edit corrects a mistake, run `axislife restate {given.axis_id}`; if the machine has changed, "
            "add `--keep`, or `--from` with the time of the change.",
        )


def as_of_today(part: Fitted, axis: Axis, given: Circumstances, duty: Duty, usage: Usage) -> Usage:
    """What the same work would do to the part on the axis as it is now."""
    counted = usage.parts.get(part.id)
    if not (given.earlier and counted and counted.axis.travel > 0):
        return usage
    after = duty.recent_since if counted.axis.min_time >= duty.recent.min_time else None
    replays = given.earlier.then_and_now(part.id, counted.settings, axis, after)
    return Usage(usage.axis, {part.id: calibrated(part.component, counted, *replays)}) if replays else usage
