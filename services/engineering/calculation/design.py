"""What the catalogues tell of a part besides its life: stiffness, accuracy, drag and the makers' advice."""

from collections.abc import Iterator

from axislife.models.axis import Axis
from axislife.models.factors import bushing_load_factors
from axislife.models.kinds.ball_bushing import BallBushing
from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.component import Component
from axislife.models.kinds.plain_bushing import ADVISED_SAFETY, PlainBushing
from axislife.models.kinds.screw_precision import PRELOAD_CAPS, VARIATION_IN_300_MM, lead_error, preload_torque
from axislife.models.usage import PartUsage
from axislife.services.engineering.calculation.rows import Row, Section, row
from axislife.services.engineering.calculation.settings import origin_of


def design_section(axis: Axis, owner: Component, part: Component, usage: PartUsage | None = None) -> list[Section]:
    """One section, or none for a kind of which nothing is told. With `usage`, also what the recorded loads do."""
    usage = usage if usage and usage.axis.travel else None
    rows, note = list(_seals(owner, part)), ""
    if isinstance(part, BallScrew) and part is owner:
        rows += [*_stiffness(axis, part, usage), *_accuracy(part), *_preload(part)]
        note = "" if part.stiffness else "For stiffness and lost motion, give `span`, `ends` and `nut_stiffness`."
    elif isinstance(part, BallBushing):
        rows += _bushing(part, usage)
    elif isinstance(part, PlainBushing):
        origin, advice = origin_of(owner, part, "safety_factor"), "ABBA advises {:g} to {:g}".format(*ADVISED_SAFETY)
        rows.append(row("F", "safety_factor", part.safety_factor, "", origin, f"on load and load × speed; {advice}"))
    note = " ".join([*(found.message for found in part.advice(usage)), note]).strip()
    return [Section("Design" if part is owner else f"Design: {part.id}", rows, note)] if rows or note else []


def _seals(owner: Component, part: Component) -> Iterator[Row]:
    if part.seal_drag:
        yield row("S", "seal_drag", part.seal_drag, "N", origin_of(owner, part, "seal_drag"), "of each, when sealed")
        remark = "it is in the estimate only as far as friction.drag holds it"
        yield row("", "Drag of all seals", part.seal_drag * len(part.blocks()), "N", "computed", remark)


def _stiffness(axis: Axis, screw: BallScrew, usage: PartUsage | None) -> Iterator[Row]:
    if shaft := screw.shaft_stiffness:
        rule = "4 · A · E / L, in mid-span" if screw.ends == "fixed_fixed" else "A · E / L, at the far end"
        yield row("KS", "Stiffness of the shaft", shaft / 1e6, "N/µm", "computed", rule)
    for symbol, key in (("KN", "nut_stiffness"), ("KB", "support_stiffness")):
        if value := getattr(screw, key):
            yield row(symbol, key, value / 1e6, "N/µm", origin_of(screw, screw, key))
    if (play := screw.axial_play) is not None:
        how = "" if screw.play is not None else "none under preload" if screw.preload else "the most without preload"
        yield row("", "play", play * 1e6, "µm", "catalogue" if how else "fleet file", how)
    if not (stiffness := screw.stiffness):
        return
    rule = "1/K = 1/KS + 1/KN" + (" + 1/KB" if screw.support_stiffness else ", without the support bearing")
    yield row("K", "Axial stiffness", stiffness / 1e6, "N/µm", "computed", rule)
    if axis.mass is not None and (lost := screw.lost_motion(axis.table, axis.payload.mass)) is not None:
        yield row("", "Lost motion", lost * 1e6, "µm", "computed", "play + 2 · friction / K")
    if usage and (deflection := screw.deflection(usage)) is not None:
        yield row("δ", "Deflection at the peak force", deflection * 1e6, "µm", "computed", "Fd / K")


def _accuracy(screw: BallScrew) -> Iterator[Row]:
    if not screw.grade:
        return
    yield row("e300", "Lead variation in 300 mm", VARIATION_IN_300_MM[screw.grade] * 1e6, "µm", "catalogue")
    if screw.span and (errors := lead_error(screw.grade, screw.span)):
        mean, variation = errors
        yield row("±E", "Lead error", mean * 1e6, "µm", "catalogue", f"the most for grade {screw.grade} over span")
        if variation:
            yield row("e", "Lead variation", variation * 1e6, "µm", "catalogue", "over span")


def _preload(screw: BallScrew) -> Iterator[Row]:
    if screw.preload and screw.dynamic_rating:
        caps = ", ".join(f"{cap * 100:g} % for {use}" for use, cap in PRELOAD_CAPS.items())
        yield row("", "Preload over C", 100 * screw.preload / screw.dynamic_rating, "%", "computed", f"at most {caps}")
    if screw.preload and screw.lead and screw.diameter:
        torque = preload_torque(screw.preload, screw.lead, screw.diameter)
        yield row("Tp", "Preload torque", torque, "N·m", "computed", "0.05 · (tan β)^-0.5 · Fpr · lead / 2π")


def _bushing(bushing: BallBushing, usage: PartUsage | None) -> Iterator[Row]:
    if shaft := bushing.free_shaft:
        own, per_newton = shaft.deflection()
        yield row("", "Sag of the shaft", own * 1e6, "µm", "computed", "under its own weight, at the bushings")
        yield row("", "Stiffness of one shaft", 2e-6 / per_newton, "N/µm", "computed", "in mid-span")
    if usage and (deflection := bushing.deflection(usage)) is not None:
        yield row("f", "Deflection at the peak load", deflection * 1e6, "µm", "computed", "Ewellix 2.1.3")
    if usage:
        band = "{:g} to {:g}".format(*bushing_load_factors(usage.axis.max_speed))
        yield row("fw", "The primer's load factor", band, "", "catalogue", "for the top speed")
    else:
        bands = "up to 15 m/min, up to 60 m/min, and faster or with shocks"
        yield row("fw", "The primer's load factors", "1 to 1.5, 1.5 to 2, 2 to 3.5", "", "catalogue", bands)
