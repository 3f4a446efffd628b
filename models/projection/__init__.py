"""From an axis's sums and its maintenance log to life, due dates and warnings."""

from axislife.models.projection.axis import AxisProjection
from axislife.models.projection.service import Circumstances

__all__ = ["AxisProjection", "Circumstances"]
