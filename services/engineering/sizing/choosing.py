"""Tries every catalogue part of a kind in the place of one component."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from msgspec import Struct

from axislife.models.axis import Axis
from axislife.models.catalogue import Part
from axislife.models.errors import InputError
from axislife.models.findings import Finding
from axislife.models.kinds import with_part
from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.component import Component, Fitted
from axislife.models.projection import AxisProjection
from axislife.models.replaying import calibrated
from axislife.models.units import DAY, HOUR, YEAR, parse_quantity
from axislife.models.usage import PartUsage, Usage, axis_total, part_total
from axislife.services.engineering.explanation import find_component
from axislife.services.engineering.parts import describe
from axislife.services.engineering.sizing.restating import APPROXIMATIONS, restate
from axislife.services.wording import what_is_missing

ADVICE_CODES = frozenset(
    {"short_stroke", "underload", "grease_speed", "preload_high", "thin_margin", "load_factor_low"}
)
"""Warnings that do not rule a part out."""
LEAST_SPECTRUM = 0.25
"""The share of the travel that must have a load spectrum, for that to stand for the whole record."""
# What a part must share with the present one to take its place, with the value where a row has none.
_ALIKE = {"lead": None, "carriages": 1, "bushings": 1, "open": False}


class WantedLife(NamedTuple):
    value: float
    """In m or s."""
    measure: Literal["travel", "hours", "calendar"]


class Candidate(Struct, frozen=True):
    part: str
    maker: str
    size_mm: float | None
    dynamic_rating_n: float | None
    static_rating_n: float | None
    rated_life_km: float | None
    """This and the next two are None for a part that would carry no load."""
    life_hours: float | None
    life_years: float | None
    static_safety: float | None
    warnings: list[Finding]
    approximations: list[str]
    installed: bool
    note: str | None
    deflection_um: float | None = None
    """Under the peak load: a screw along its axis, or a free shaft under its bushings."""
    lost_motion_um: float | None = None


class Sizing(Struct, frozen=True):
    id: str
    kind: str
    as_of: datetime
    required_km: float
    recorded_km: float
    km_per_hour: float
    km_per_year: float
    basis: Literal["observed", "planned"]
    candidates: list[Candidate]
    """Smallest first."""
    left_out: dict[str, int]
    """How many parts, by reason: too_short, does_not_fit, no_life_law, or the code of a limit."""
    approximations: dict[str, str]
    warnings: list[Finding]
    """Of the data on which all this rests."""


def read_life(text: str) -> WantedLife:
    """Hours are running hours, like the catalogues' Lh. Longer units are of the calendar.

    >>> read_life("20000 h").measure, read_life("10 years").measure, read_life("5000 km").measure
    ('hours', 'calendar', 'travel')
    """
    for dimension in ("length", "time"):
        try:
            value = parse_quantity(text, dimension)
        except ValueError:
            continue
        if value > 0:
            in_hours = re.search(r"[\d\s](h|hrs?|hours?)\s*$", text)
            return WantedLife(value, "travel" if dimension == "length" else "hours" if in_hours else "calendar")
    raise InputError(f"--life: expected a life such as '10 years', '20000 h' or '5000 km', not '{text}'.")


def size(projection: AxisProjection, component_id: str, life: WantedLife) -> Sizing:
    """The loads are those of the component's whole record, and the pace is that of the recent weeks."""
    component, _ = find_component(projection, component_id)
    given, present = projection.given, projection.lives[(component.members or (component,))[0].id]
    id, record = f"{given.axis_id}/{component.id}", projection.history.between(None, given.as_of)
    ran, duty = present.usage(record).axis, present.duty
    if not ran.travel or not ran.covered:
        raise InputError(f"{id} has no travel on record, so there are no loads to size for.")
    if not present.part.load_known or "kind" in present.part.missing:
        raise InputError(f"The loads on {id} are not known. {what_is_missing(present.part.missing)}")
    pace = duty.pace(lambda usages: axis_total(usages).travel)
    per_second = (pace.per_day or duty.long_run_pace(ran.travel)) / DAY
    running = duty.recent
    speed = running.travel / running.covered
    required = life.value * {"travel": 1.0, "hours": speed, "calendar": per_second}[life.measure]

    assert component.origin.catalogue is not None
    candidates, left_out, trials = [], Counter[str](), _Trials(projection, record, component)
    for part in component.origin.catalogue.parts:
        if not _is_alike(part, component):
            continue
        trial = trials.of(part)
        if isinstance(trial, str):
            left_out[trial] += 1
        elif trial.life < required:
            left_out["too_short"] += 1
        elif broken := [found.code for found in trial.findings if found.code not in ADVICE_CODES]:
            left_out[broken[0]] += 1
        else:
            candidates.append(_candidate(part, trial, speed, per_second, part.name == component.part))
    candidates.sort(
        key=lambda found: (found.size_mm or 0.0, found.dynamic_rating_n or 0.0, found.rated_life_km or 0.0, found.part)
    )
    used = {key for found in candidates for key in found.approximations}
    return Sizing(
        id=id,
        kind=component.kind,
        as_of=given.as_of,
        required_km=required / 1e3,
        recorded_km=ran.travel / 1e3,
        km_per_hour=speed * HOUR / 1e3,
        km_per_year=per_second * YEAR / 1e3,
        basis=pace.basis,
        candidates=candidates,
        left_out=dict(left_out),
        approximations={key: text for key, text in APPROXIMATIONS.items() if key in used},
        warnings=projection.findings,
    )


class _Trial(NamedTuple):
    life: float
    static_safety: float | None
    findings: list[Finding]
    approximations: list[str]
    deflection: float | None
    lost_motion: float | None


def _is_alike(part: Part, component: Component) -> bool:
    if part.kind != component.kind:
        return False
    if component.members and len(component.members) != 1 + ("screw_dynamic_rating" in part.values):
        return False
    shared = [
        (part.values.get(key, usual), getattr(component, key))
        for key, usual in _ALIKE.items()
        if getattr(component, key, None) is not None
    ]
    return all(theirs is not None and math.isclose(float(theirs), ours) for theirs, ours in shared)


class _Trials:
    """Runs the record on other parts: from the load spectrum or, for history without one, from the sums."""

    def __init__(self, projection: AxisProjection, record: Sequence[Usage], component: Component) -> None:
        self._axis, self._lives, self._component = projection.axis, projection.lives, component
        self._records = {
            part.id: list(map(self._lives[part.id].as_of_today, record)) for part in self._axis.parts_of(component)
        }
        spectra = projection.given.spectra
        duty = spectra.since(None, self._axis, in_full=True) if spectra else None
        self._duty = duty if duty and duty.travel >= LEAST_SPECTRUM * axis_total(record).travel else None
        self._replayed = self._duty.replay(self._axis).parts if self._duty else {}

    def of(self, part: Part) -> _Trial | str:
        """How the part would have fared, or why that cannot be told."""
        try:
            other = with_part(self._component, part.name)
            axis = self._axis.with_components(other if c is self._component else c for c in self._axis.components)
        except ValueError:
            return "does_not_fit"
        members = axis.parts_of(other)
        if _blocks_collide(other) or not all(member.load_known for member in members):
            return "does_not_fit"
        lives, safeties, findings, approximations = [], [], [], []
        for member in members:
            usage, notes = self._usage(axis, member)
            own = list(member.component.findings(axis.table, usage, usage))
            damages = None if member.missing else member.component.life_used(usage)
            if damages is None:
                return "misalignment" if any(found.code == "misalignment" for found in own) else "no_life_law"
            lives.append(other.life_factor * usage.axis.travel / max(damages) if any(damages) else math.inf)
            safeties.append(member.component.static_safety(usage))
            findings += [*own, *member.component.advice(usage)]
            approximations += notes
        if other.members:
            findings += other.findings(axis.table, usage, usage)
        has_mass = axis.mass is not None
        lost_motion = (
            other.lost_motion(axis.table, axis.payload.mass) if isinstance(other, BallScrew) and has_mass else None
        )
        safety = min(filter(None, safeties), default=None)
        return _Trial(min(lives), safety, findings, approximations, other.deflection(usage), lost_motion)

    def _usage(self, axis: Axis, new: Fitted) -> tuple[PartUsage, list[str]]:
        old, record = self._lives[new.id].part, self._records[new.id]
        if not self._duty:
            return restate(record, self._axis, old, new)
        # Under a name that no stretch has, even those of the same part are put in today's terms.
        exact = part_total(record, old.id, old.rated._replace(part=""), restate=True)
        tried = self._duty.replay(axis).parts[new.id]
        return calibrated(old.component, exact, self._replayed[old.id], tried), []


def _blocks_collide(component: Component) -> bool:
    """Blocks that are longer than the spacing which the fleet file gives them."""
    length = getattr(component, "block_length", None) or getattr(component, "length", None)
    spacing = getattr(component, "block_spacing", None)
    in_line = len({x for x, _ in component.places()}) > 1
    return bool(
        in_line and length and spacing and "block_spacing" in component.origin.given and length > spacing * (1 + 1e-9)
    )


def _candidate(part: Part, trial: _Trial, speed: float, per_second: float, installed: bool) -> Candidate:
    printed, life = describe(part), trial.life if trial.life < 1e30 else None
    return Candidate(
        part=part.name,
        maker=part.maker,
        size_mm=printed.get("size_mm"),
        dynamic_rating_n=printed["dynamic_rating_n"],
        static_rating_n=printed["static_rating_n"],
        rated_life_km=life and life / 1e3,
        life_hours=life and life / speed / HOUR,
        life_years=life and life / per_second / YEAR,
        static_safety=trial.static_safety,
        warnings=trial.findings,
        approximations=trial.approximations,
        installed=installed,
        note=part.note or None,
        deflection_um=trial.deflection and trial.deflection * 1e6,
        lost_motion_um=trial.lost_motion and trial.lost_motion * 1e6,
    )
