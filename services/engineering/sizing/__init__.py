"""Which catalogue parts would last a wanted life under the loads that an axis really ran."""

from axislife.services.engineering.sizing.choosing import Candidate, Sizing, read_life, size

__all__ = ["Candidate", "Sizing", "read_life", "size"]
