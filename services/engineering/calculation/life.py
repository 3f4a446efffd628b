"""From the sums of a part's worst block to its life and its static safety."""

from axislife.models.kinds.ball_screw import BallScrew
from axislife.models.kinds.plain_bushing import PlainBushing
from axislife.models.kinds.rolling import RollingComponent
from axislife.models.projection.life import Life
from axislife.models.status import ComponentStatus
from axislife.models.units import KGF
from axislife.models.usage import NO_BLOCK_USE, BlockSums
from axislife.services.engineering.calculation.rows import Origin, Row, Section, row

_FLANKS = {"unsigned": "D+ + D−", "iso3408": "(D+^(10/9) + D−^(10/9))^0.9", "per_direction": "the larger of D+ and D−"}
_RATED_LIFE = "basis · c1 · c2 · (fh · fc · C / ({load}))^p"


def life_section(life: Life, status: ComponentStatus, settings_changed: bool) -> Section:
    component, usage = life.part.component, life.lifetime
    worst = max(status.blocks, key=lambda block: (block.life_used or 0.0, block.equivalent_load_n or 0.0))
    sums = usage.blocks[worst.block - 1] if len(usage.blocks) == len(status.blocks) else NO_BLOCK_USE
    rows: list[Row] = []
    if status.equivalent_load_n is not None:
        rows.append(
            row(
                "P",
                "Equivalent load",
                status.equivalent_load_n,
                "N",
                "telemetry",
                "(Σ Pᵖ ds / Σ ds)^(1/p)" if isinstance(component, RollingComponent) else "Σ P ds / Σ ds",
            )
        )
    formula = "s / damage"
    if isinstance(component, RollingComponent) and sums.load_integral:
        steps, formula = _fatigue(life, component, sums, settings_changed)
        rows += steps
    elif isinstance(component, PlainBushing) and status.equivalent_load_n is not None:
        pressure = status.equivalent_load_n / component.area / (KGF * 1e4)
        rows.append(row("q", "Mean pressure", pressure, "kgf/cm²", "computed", "P / (bore · length)"))
        formula = "0.06 · W / (K · q), as 1 m/min for 1 h is 0.06 km"
    elif component.kind == "wear_part":
        rows.append(row("", "Cycles", usage.axis.strokes / 2, "", "telemetry", "strokes / 2"))
        formula = "the shorter of rated_travel and rated_cycles · s / cycles"
    if component.life_factor != 1:
        formula = f"life_factor · {formula}"
    rows.append(row("L", "Rated life", status.rated_life_km, "km", "computed", formula))
    if life.service.prior != 0:
        origin: Origin = "computed" if component.prior == "extrapolate" else "fleet file"
        known = None if life.service.prior is None else status.prior_km
        how = "at the record's travel per day" if origin == "computed" else "" if known else "counted as none"
        rows.append(row("s0", "Travel before the telemetry", known, "km", origin, how))
    rows.append(row("D", "Life used", status.life_used, "", "computed", "(s0 + s) / L" if status.prior_km else "s / L"))
    if status.failure_probability is not None:
        rows.append(
            row("", "Failure probability", status.failure_probability, "", "computed", "1 − 0.9^((c1 · D)^1.5)")
        )
    if status.misalignment_arcmin is not None:
        rows.append(row("α", "Misalignment at the peak load", status.misalignment_arcmin, "′", "computed"))
    if status.thermal_growth_um is not None:
        rows.append(
            row(
                "",
                "Thermal growth",
                status.thermal_growth_um,
                "µm",
                "computed",
                "11.7 µm/(m·K) · span, or else stroke · recent range of temperature",
            )
        )
    note = (
        "The settings changed during this service. Each stretch keeps the damage that it was given then, "
        "so today's inputs alone do not give these figures."
    )
    return Section(
        f"Life of block {worst.block}, the worst" if len(status.blocks) > 1 else "Life",
        rows,
        note if settings_changed else "",
    )


def _fatigue(life: Life, component: RollingComponent, sums: BlockSums, changed: bool) -> tuple[list[Row], str]:
    """The ratio of Σ (fw · P / ft)ᵖ ds / fs to Σ Pᵖ ds gives the factors that held."""
    law, usage = life.part.law, life.lifetime
    damage = sums.damage + usage.part.reverse_damage
    rows = []
    if not (isinstance(component, BallScrew) and law.preload):
        rows = _factors(life, (damage * law.capacity / sums.load_integral) ** (1 / law.exponent), changed)
    if not isinstance(component, BallScrew):
        return rows, _RATED_LIFE.format(load="k · P")
    for sign, flank in (("+", sums.damage), ("−", usage.part.reverse_damage)):
        load = (flank * law.capacity / usage.axis.travel) ** (1 / law.exponent)
        rule = "(Σ (fw · P / ft)ᵖ ds / Σ ds)^(1/p) of that flank"
        rule += "; the other keeps the preloaded P less |Fd|" if law.preload else ""
        rows += [
            row(f"P{sign}", f"Factored load toward {sign}x", load, "N", "telemetry", rule),
            row(
                f"D{sign}",
                f"Damage toward {sign}x",
                flank,
                "",
                "computed",
                f"s / ({_RATED_LIFE.format(load=f'P{sign}')})",
            ),
        ]
    return rows, f"s / ({_FLANKS[component.flank_method]})"


def _factors(life: Life, together: float, changed: bool) -> list[Row]:
    """Where only one of fw, ft and fs varied, its mean follows from the three together."""
    law, hot = life.part.law, life.lifetime.axis.max_temperature > 100
    fw = law.load_factor
    combined = row("k", "Factor on the load", together, "", "telemetry", "fw / (ft · fs^(1/p)), weighted by Pᵖ ds")
    if changed or sum((not fw, hot, bool(law.raceway_length))) > 1:
        return [combined]
    if fw:
        rows = [row("fw", "Load factor in effect", fw, "", "fleet file")]
    else:
        rule = "by speed: 1 at rest, 1.2 at 0.25 m/s, 1.5 at 1 m/s, 2 from 2 m/s"
        rows = [row("fw", "Load factor in effect", together, "", "telemetry", rule)]
    ft, rule = (fw / together, "0.9, 0.8, 0.7 at 150, 200, 250 °C") if hot else (1.0, "no reading above 100 °C")
    was_read = life.lifetime.axis.temperature_time
    rows.append(row("ft", "Temperature factor in effect", ft, "", "telemetry" if was_read else "default", rule))
    if law.raceway_length:
        fs = (fw / together) ** law.exponent
        rows.append(row("fs", "Stroke factor in effect", fs, "", "telemetry", "by stroke / raceway_length"))
    return [*rows, combined]


def safety_section(life: Life, status: ComponentStatus) -> Section:
    rolling = isinstance(life.part.component, RollingComponent)
    return Section(
        "Static safety",
        [
            row("P0", "Peak load", status.peak_load_n, "N", "telemetry", "of any block, standstill included"),
            row(
                "S0",
                "Static safety",
                status.static_safety,
                "",
                "computed",
                "fh0 · fc · C0 / P0" if rolling else "C0 / P0",
            ),
        ],
    )
