"""A part's load spectrum as a picture needs it: how much of the travel, and of the damage, is at each load."""

import numpy as np
from msgspec import Struct

from axislife.models.projection import AxisProjection
from axislife.services.engineering.explanation import find_component

BANDS = 24


class LoadBand(Struct, frozen=True):
    low_n: float
    high_n: float
    travel_share: float
    damage_share: float


def load_bands(projection: AxisProjection, component_id: str) -> list[LoadBand]:
    """Of the most heavily loaded block, or a module's guide. Empty where the load or the spectrum is not known."""
    _, component = find_component(projection, component_id)
    life, spectra = projection.lives[(component.members or (component,))[0].id], projection.given.spectra
    duty = spectra and spectra.since(life.service.since, projection.axis)
    if not (duty and duty.travel and life.part.load_known and life.part.law.exponent):
        return []
    states = [usage.parts[life.part.id] for usage in duty.replay_states(projection.axis)]
    block = int(np.sum([[own.load_integral for own in state.blocks] for state in states], axis=0).argmax())
    loads, travel = [state.blocks[block].max_load for state in states], [state.axis.travel for state in states]
    # Without a rating there is no damage, but its shares are nearly those of Pᵖ ds.
    damage = [
        state.blocks[block].load_integral
        if life.part.missing
        else state.blocks[block].damage + state.part.reverse_damage
        for state in states
    ]
    edges = np.linspace(0, max(loads) or 1.0, BANDS + 1)
    shares = (np.histogram(loads, edges, weights=weights)[0] / (sum(weights) or 1.0) for weights in (travel, damage))
    return [LoadBand(*band) for band in np.column_stack([edges[:-1], edges[1:], *shares]).tolist()]
