"""From the axis's motion to the load on each block."""

from axislife.models.axis import Axis
from axislife.models.kinds.component import Fitted
from axislife.models.mechanics import block_forces, estimated_drive_force, table_wrench
from axislife.models.projection.life import Life
from axislife.models.units import HOUR
from axislife.models.usage import AxisSums
from axislife.services.engineering.calculation.rows import Row, Section, digits, row, vector

_ESTIMATE = "m · (a − gx) − process.force.x + sign(v) · (µ · m · |g across x| + drag) + viscous · v"
_FROM_TORQUE = (
    "Ts = (T − inertia · α − sign(v) · drag_torque) · ratio; "
    "Fd = 2π · Ts · η / lead while driving, else 2π · Ts / (η · lead)"
)
_BLOCK_FORCES = "Fz_i = Fz/n + Mx · yi/Σy² − My · xi/Σx², and Fy_i = Fy/n + Mz · xi/Σx²."
_LOAD_LAWS = {
    "profile_guide": "larger + lateral_factor · smaller of |Fz_i| and |Fy_i|",
    "ball_screw": "|Fd|",
    "ball_bushing": "√(Fy_i² + Fz_i²) / (fl · fm), with fm = 1.04 + α · (0.006 − 0.0028 · α) above 5′",
    "plain_bushing": "√(Fy_i² + Fz_i²)",
    "bearing": "X · Fr + Y · Fa, with Fa = axial_share · |Fd|",
}


def running_section(sums: AxisSums) -> Section:
    rows = [
        row("s", "Travel", sums.travel / 1e3, "km", "telemetry"),
        row("t", "Covered time", sums.covered / HOUR, "h", "telemetry"),
        row("", "Strokes", sums.strokes, "", "telemetry", "from one reversal to the next"),
    ]
    if sums.travel:
        rows += [
            row("", "Top speed", sums.max_speed, "m/s", "telemetry"),
            row("a", "Top acceleration", sums.max_acceleration, "m/s²", "telemetry"),
            row("", "Travel under a measured load", 100 * sums.measured_travel / sums.travel, "%", "telemetry"),
        ]
    if sums.restored_travel:
        rows.append(
            row(
                "",
                "Travel in restored ramps",
                100 * sums.restored_travel / sums.travel,
                "%",
                "computed",
                "from acceleration",
            )
        )
    if sums.temperature_time:
        rows += [
            row("", "Lowest temperature", sums.min_temperature, "°C", "telemetry"),
            row("", "Highest temperature", sums.max_temperature, "°C", "telemetry"),
        ]
    return Section("Running in this service", rows)


def forces_section(axis: Axis, part: Fitted, sums: AxisSums) -> Section:
    """The rules that were applied to every sample, and what they give in cases that can be redone by hand."""
    law, has_blocks = part.law, bool(part.component.places())
    rows = []
    if axis.signals.load:
        formula = _FROM_TORQUE if axis.load_conversion[1] else "the signal as a force"
        rows.append(row("Fd", "Drive force, measured", f"from {axis.signals.load.name}", "", "telemetry", formula))
    rows.append(row("Fd", "Drive force, estimated", "from the motion", "", "computed", _ESTIMATE))
    rule = _LOAD_LAWS[part.component.kind]
    if law.preload:
        rule += "; under 2^1.5 · Fpr, a load F becomes Fpr · (1 + F / (2^1.5 · Fpr))^1.5"
    rows.append(row("P", "Load", "at each sample", "", "computed", rule))
    rows += [
        row("", f"Load per {moment} moment", factor, "N per N·m", "computed", "C0 / (n · M0), added to |Fz_i|")
        for moment in ("roll", "pitch", "yaw")
        if (factor := getattr(law, f"load_per_{moment}"))
    ]
    cases = [("Steady, toward +x", 0.0)]
    if sums.max_acceleration > 0.01:
        cases += [("Speeding up at a", sums.max_acceleration), ("Slowing down at a", -sums.max_acceleration)]
    for name, acceleration in cases:
        drive = estimated_drive_force(axis.table, axis.payload.mass, acceleration, 1.0)
        rows.append(row("Fd", name, drive, "N", "computed"))
        if has_blocks:
            wrench = table_wrench(axis.table, axis.payload.mass, acceleration, 1.0, drive)
            each = "; ".join(vector(block_forces(block, wrench)) for block in part.blocks)
            rows += [
                row("Fy, Fz", "  on the table", vector(wrench[1:3]), "N", "computed", f"by block: {each}"),
                row("Mx, My, Mz", "  on the table", vector(wrench[3:]), "N·m", "computed", "Σ r × f"),
            ]
    note = "The cases take the estimated force and payload.mass; the sums below take each sample as it was."
    return Section("Forces", rows, f"{note} {_BLOCK_FORCES}" if has_blocks else note)


def blocks_section(life: Life) -> Section:
    rows: list[Row] = []
    for block in life.blocks():
        facts = [f"at {vector((block.x_mm or 0.0, block.y_mm or 0.0))} mm"]
        for name, value, unit in (
            ("peak", block.peak_load_n, " N"),
            ("life", block.rated_life_km, " km"),
            ("used", block.life_used, ""),
        ):
            if value is not None:
                facts.append(f"{name} {digits(value)}{unit}")
        rows.append(
            row(f"P{block.block}", f"Block {block.block}", block.equivalent_load_n, "N", "telemetry", ", ".join(facts))
        )
    return Section("Equivalent load of each block", rows)
