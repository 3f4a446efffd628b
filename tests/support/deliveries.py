"""One recording, the life that it uses by a closed form, and ordinary ways in which it reaches us in pieces."""

import numpy as np

from support.ledger import cut, only
from support.motion import fleet_text, frame, shuttle

CYCLES, STROKE, FORCE, RATING, LEAD = 100, 0.4, 2000.0, 10_000.0, 0.01
_SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "10 kN", "lead": "10 mm", "load_factor": 1}
FLEET = fleet_text([_SCREW], signals={"load": {"name": "f", "unit": "N"}})
"""Machine `m`, with the signals `x` and `f`."""
_MOTION = shuttle(STROKE, speed=0.4, up=0.2, dwell=0.55, cycles=CYCLES, dt=0.01)
WHOLE = frame(_MOTION.t, x=_MOTION.x.round(6), f=FORCE)
TRUE_LIFE_USED = 2 * STROKE * CYCLES / ((RATING / FORCE) ** 3 * 1e6 * LEAD)


def _load_first():
    return [only(block, name) for block in cut(WHOLE, range(0, len(WHOLE), 1000)) for name in "fx"]


def _backfilled():
    dropped = np.arange(len(WHOLE)) % 2000 >= 1200
    return [WHOLE.rows(~dropped), WHOLE.rows(dropped)]


DELIVERIES = {
    "load first, in blocks of its own": _load_first,
    "dropouts, backfilled": _backfilled,
    "position, then all": lambda: [only(WHOLE, "x"), WHOLE],
    "slow, then fast": lambda: [WHOLE.rows(slice(None, None, 100)), WHOLE],
}
