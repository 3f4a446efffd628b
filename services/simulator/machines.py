"""The kinds of simulated machine.

Ages and greasing dates are chosen so that, in the demo, the picker's X guide is overdue for
grease, the mill's Z screw is due within days, and the lift's screw is near the end of its rated life.
"""

from axislife.services.simulator.design import AxisDesign, MachineDesign, PartDesign, Step


def _layout(rails: int, blocks: int, preload: str) -> str:
    return f"rail_spacing: {rails} mm, block_spacing: {blocks} mm, preload: {preload}"


_RAPID, _FEED = 0.4, 0.1
_LUBRICATOR = "lubricator: {reservoir: 30 ml, rate: 0.3 ml/day}"

MILL = MachineDesign(
    name="mill",
    description="A machining centre on one shift: it faces, contours and drills aluminium housings.",
    site="plant-a",
    timezone="Europe/Berlin",
    shifts=((6, 14),),
    rate=16,
    ramp=0.6,
    axes=(
        AxisDesign(
            "X",
            mass=450,
            center_of_mass="{x: 30 mm, z: 160 mm}",
            lead=0.010,
            inertia=0.0022,
            drag=90,
            drag_torque=0.4,
            rated_torque=8,
            warming=14,
            parts=(
                PartDesign("guide", "SGH25A", _layout(360, 400, "Z2"), 1520, 9),
                PartDesign("screw", "SFNU02510-4", "preload: 1.4 kN", 1520, 9),
            ),
        ),
        AxisDesign(
            "Y",
            mass=900,
            center_of_mass="{y: 40 mm, z: 240 mm}",
            lead=0.010,
            inertia=0.0020,
            drag=120,
            drag_torque=0.4,
            rated_torque=8,
            warming=11,
            parts=(
                PartDesign("guide", "SGH25A", _layout(560, 380, "Z2"), 1520, 9),
                PartDesign("screw", "SFNU02510-4", "preload: 1.8 kN", 1520, 9),
            ),
        ),
        AxisDesign(
            "Z",
            vertical=True,
            mass=380,
            center_of_mass="{z: 340 mm}",
            lead=0.010,
            inertia=0.0028,
            drag=100,
            drag_torque=0.5,
            rated_torque=14,
            warming=17,
            parts=(
                PartDesign("guide", "SGH25A", _layout(340, 360, "Z2"), 1520, 9),
                PartDesign("screw", "SFNU02510-4", "", 1520, 4, schedule="interval: 1 month"),
            ),
        ),
    ),
    cycle=(
        Step({"X": 0.10, "Y": 0.30, "Z": -0.32}, _RAPID),
        Step({"X": 0.55}, _FEED, cutting_force=1900),
        Step({"Y": 0.05}, _FEED, cutting_force=1900),
        Step({"X": 0.10}, _FEED, cutting_force=1900),
        Step({"X": 0.45, "Y": 0.38, "Z": 0.0}, _RAPID, pause=3),  # Tool change
        Step({"X": 0.15, "Y": 0.08, "Z": -0.30}, _RAPID),
        Step({"Z": -0.35}, 0.03, cutting_force=1400),
        Step({"X": 0.0, "Y": 0.0, "Z": 0.0}, _RAPID, pause=5),  # The next workpiece is clamped
    ),
)

PICKER = MachineDesign(
    name="picker",
    description="A pick-and-place on one shift: it takes castings off a belt, in dusty air.",
    site="plant-a",
    timezone="Europe/Berlin",
    shifts=((7, 15),),
    rate=25,
    ramp=0.4,
    axes=(
        AxisDesign(
            "X",
            belt=True,
            mass=110,
            center_of_mass="{y: 60 mm, z: 260 mm}",
            lead=0.032,
            inertia=0.0009,
            drag=45,
            drag_torque=0.15,
            rated_torque=4,
            warming=9,
            parts=(
                PartDesign(
                    "guide",
                    "SGH20A",
                    _layout(160, 180, "Z2"),
                    910,
                    1,
                    schedule="distance: 50 km",
                    purchase="lead_time: 2 weeks, price: 180 EUR",
                ),
            ),
        ),
        AxisDesign(
            "Z",
            vertical=True,
            mass=55,
            center_of_mass="{z: 190 mm}",
            lead=0.005,
            inertia=0.0003,
            drag=30,
            drag_torque=0.12,
            rated_torque=2.4,
            warming=19,
            parts=(
                PartDesign("guide", "SGH20A", _layout(120, 140, "Z2"), 910, 1, schedule=_LUBRICATOR),
                PartDesign("screw", "SFNU02005-4", "preload: 700 N", 910, 1),
            ),
        ),
    ),
    cycle=(
        Step({"Z": -0.35}, 0.25, pause=0.4),
        Step({"Z": 0.0}, 0.25, payload=22),
        Step({"X": 1.25}, 0.95, pause=0.5, payload=22),
        Step({"X": 0.0}, 0.95, pause=5.5),  # Waits for the next casting
    ),
)

LIFT = MachineDesign(
    name="lift",
    description="A vertical lift on two shifts: it takes pallets up to a conveyor and comes down empty.",
    site="plant-b",
    timezone="America/Chicago",
    shifts=((6, 14), (14, 22)),
    rate=12.5,
    ramp=0.8,
    axes=(
        AxisDesign(
            "Z",
            vertical=True,
            mass=420,
            center_of_mass="{z: 450 mm}",
            lead=0.010,
            inertia=0.0045,
            drag=80,
            drag_torque=0.6,
            rated_torque=18,
            warming=24,
            parts=(
                PartDesign("guide", "SGH30A", _layout(600, 500, "Z1"), 1850, 1),
                PartDesign(
                    "screw",
                    "SFNU03210-4",
                    "",
                    1060,
                    1,
                    prior_km=2168,
                    purchase="lead_time: 10 weeks, price: 640 EUR, stock_number: SP-3210",
                ),
            ),
        ),
    ),
    cycle=(Step({"Z": 1.4}, 0.3, pause=12, payload=350), Step({"Z": 0.0}, 0.3, pause=18)),
)

DESIGNS = (MILL, PICKER, LIFT)

SAW = MachineDesign(
    name="saw",
    description="A cut-off saw that works round the clock. It is newly connected, and nobody has described it yet.",
    site="plant-b",
    timezone="America/Chicago",
    shifts=((0, 24),),
    rate=8,
    ramp=0.8,
    axes=(
        AxisDesign(
            "X",
            mass=160,
            center_of_mass="{z: 120 mm}",
            lead=0.010,
            inertia=0.001,
            drag=40,
            drag_torque=0.2,
            rated_torque=4,
            warming=8,
            parts=(PartDesign("guide", "HGH25CA", "", 0, 0), PartDesign("screw", "BNK2010", "", 0, 0)),
        ),
    ),
    cycle=(Step({"X": 0.6}, 0.2, pause=14), Step({"X": 0.0}, 0.3, pause=9)),
    described=False,
)
