"""How the fleet's own parts last against their rating, from the failures in the log."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from typing import Literal, NamedTuple

from msgspec import Struct

from axislife.models.axis import Axis
from axislife.models.factors import reliability_factor
from axislife.models.kinds.component import Component
from axislife.models.maintenance import latest
from axislife.models.projection import AxisProjection
from axislife.models.projection.service import GRACE
from axislife.models.status import natural_key
from axislife.models.weibull import CONFIDENCE, LEAST_FAILURES, Served, fit_life
from axislife.services.wording import rounded
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import batches, projections, select_axes
from axislife.streams.store import Store

Grouping = Literal["kind", "maker", "site"]


class FieldLife(Struct, frozen=True):
    group: str
    """The kind, maker or site."""
    parts: int
    """That were replaced or still run, and have a rated life to compare with."""
    failures: int
    undated: int
    """Of the parts, those without `installed`. They may be older than their record, and the factor too low."""
    left_out: int
    """Failures of parts whose life used is not known."""
    life_factor: float | None
    """The life that 90 % reach, over the rated life. None while there are too few failures."""
    low: float | None
    high: float | None
    """With `low`, the 80 % interval."""
    slope: float
    slope_fitted: bool
    verdict: str


class _Record(NamedTuple):
    groups: dict[Grouping, str]
    failed: bool
    served: Served | None
    """None where its life used is not known."""
    undated: bool


def field_lives(
    store: Store, fleet: Fleet, as_of: datetime | None = None, by: Grouping = "kind", ids: Sequence[str] = ()
) -> list[FieldLife]:
    """One row for each group. `ids` are machines or axes."""
    groups: dict[str, list[_Record]] = defaultdict(list)
    for batch in batches(select_axes(fleet, ids)):
        with projections(store, batch, as_of or datetime.now(UTC)) as found:
            for projection, _ in found:
                for record in _records(projection):
                    if record.served or record.failed:
                        groups[record.groups[by]].append(record)
    return [_field_life(name, groups[name]) for name in sorted(groups, key=natural_key)]


def _records(present: AxisProjection) -> Iterator[_Record]:
    """Each part that has served on the axis, as it stood when it failed, was replaced, or is now."""
    given = present.given
    for component in present.axis.components:
        ids = [f"{given.axis_id}/{part.id}" for part in (component, *component.members)]
        ends = [(index, event) for index, event in enumerate(given.events) if latest([event], ("fail", "replace"), ids)]
        in_service = True
        # However many entries there are for one instant, only one part came out.
        for moment, group in groupby(ends, lambda end: end[1].at):
            indices, events = zip(*group, strict=True)
            if in_service:
                before = replace(given, as_of=moment, events=given.events[: indices[0]])
                then = AxisProjection(_as_it_was(present, component.id, moment), present.history, before)
                yield _record(then, component.id, any(event.failed for event in events))
            # A failure and the replacement after it end one service.
            in_service = events[-1].action == "replace"
        if in_service:
            yield _record(present, component.id, failed=False)


def _as_it_was(present: AxisProjection, component_id: str, until: datetime) -> Axis:
    """An `installed` of the day on which a part came out, or of a later one, is that of a successor."""

    def undated(part: Component) -> Component:
        installed = present.given.local(part.installed)
        is_later = part.id == component_id and installed and installed > until - GRACE
        return part.changed({("installed",): None}) if is_later else part

    return present.axis_as_stated.with_components(map(undated, present.axis_as_stated.components))


def _record(projection: AxisProjection, component_id: str, failed: bool) -> _Record:
    component = next(part for part in projection.axis.components if part.id == component_id)
    lives = [projection.lives[part.id] for part in projection.axis.parts_of(component)]
    part = component.origin.part
    groups: dict[Grouping, str] = {
        "kind": component.kind,
        "maker": part.maker if part and part.maker and not part.is_label else "other",
        "site": projection.given.site or "no site",
    }
    is_known = not component.stand_in and all(life.used and life.service.prior is not None for life in lives)
    if not is_known or lives[0].part.component.failure_probability(0.0) is None:
        return _Record(groups, failed, None, False)
    scale = _to_rated_life(component)
    used = [share * scale for life in lives for share in life.used]
    unwatched = [share * scale for life in lives for share in life.used_before_record]
    return _Record(groups, failed, Served(used, unwatched, failed), lives[0].service.since is None)


def _to_rated_life(component: Component) -> float:
    """Takes the user's own factors out of life used, so that applying a fit does not move the next."""
    return component.life_factor * reliability_factor(getattr(component, "reliability", 90.0))


def _field_life(group: str, records: Sequence[_Record]) -> FieldLife:
    served = [record.served for record in records if record.served]
    fit, failures = fit_life(served), sum(part.failed for part in served)
    if fit.factor and fit.low and fit.high:
        verdict = (
            f"They last {rounded(fit.factor)} times their rating "
            f"({CONFIDENCE * 100:.0f} % interval: {rounded(fit.low)} to {rounded(fit.high)})."
        )
    else:
        verb = "is" if failures == 1 else "are"
        verdict = f"Too little to tell: it takes {LEAST_FAILURES} failures, and there {verb} {failures}."
        if fit.low and fit.low >= 0.1:
            verdict += f" So far they last at least {rounded(fit.low)} times their rating."
    undated, left_out = sum(record.undated for record in records), len(records) - len(served)
    return FieldLife(group, len(served), failures, undated, left_out, *fit, verdict)
