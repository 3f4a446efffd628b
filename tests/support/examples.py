"""Worked examples from the makers' catalogues, as fleets."""

from support.motion import make_fleet, shuttle


def thk_screw(method="unsigned", **axis):
    """80 kg on a screw of 5,400 N and 40 mm lead."""
    screw = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "5400 N", "lead": "40 mm"}
    friction = {"coefficient": 0.003, "drag": "15 N"}
    return make_fleet(screw | {"load_factor": 1.5, "method": method}, mass="80 kg", friction=friction, **axis)


def thk_screw_cycle(**sampling):
    """1 m at 1 m/s, with ramps of 0.15 s."""
    return shuttle(1.0, 1.0, 0.15, **sampling)


THK_SCREW_LIFE_KM = {"per_direction": 164_000, "iso3408": 87_600, "unsigned": 81_700}
