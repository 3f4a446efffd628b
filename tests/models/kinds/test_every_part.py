import math

import pytest

from axislife.models.catalogue import builtin_catalogue
from support.motion import shuttle
from support.parts import LAYOUT, run

PARTS = builtin_catalogue().parts


@pytest.mark.parametrize("kind", sorted({part.kind for part in PARTS}))
def test_every_catalogue_part_gives_a_finite_result_on_a_moving_axis(kind):
    parts = [part for part in PARTS if part.kind == kind]
    layout = {} if kind in ("ball_screw", "module") else LAYOUT
    components = [
        {"id": f"p{i}", "part": part.name} | {key: value for key, value in layout.items() if key not in part.values}
        for i, part in enumerate(parts)
    ]
    centre = {"x": "5 mm", "y": "5 mm", "z": "20 mm"}
    status = run(*components, motion=shuttle(cycles=1, dt=0.005), mass="5 kg", center_of_mass=centre)
    rows = {row.id: row for row in status.components}
    for i, part in enumerate(parts):
        row = rows[f"m/X/p{i}"]
        assert (row.part, row.travel_km) == (part.name, pytest.approx(0.001))
        figures = [row.equivalent_load_n, row.peak_load_n]
        if kind != "plain_bushing" or "wear_rate" in part.values:
            figures += [row.rated_life_km, row.life_used, row.remaining_hours, row.static_safety]
        assert all(figure is not None and 0 < figure < math.inf for figure in figures), part.name
