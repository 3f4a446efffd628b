"""A free round shaft that bends under its own weight and two bushings in mid-span (Ewellix 2.1.3).

Ewellix's constants take mm, and give arc minutes and µm.
"""

from typing import Literal, NamedTuple

from axislife.models.units import ARC_MINUTE

ShaftEnds = Literal["clamped", "simply_supported"]


class Shaft(NamedTuple):
    """Each method gives the share of the shaft's own weight, and what each newton on either bushing adds."""

    length: float
    diameter: float
    bore: float
    spread: float
    """Between the two bushings."""
    ends: ShaftEnds

    def tilt(self) -> tuple[float, float]:
        """The slope at the bushings.

        >>> own, per_newton = Shaft(1.0, 0.020, 0.0, 0.085, "clamped").tilt()
        >>> round((own + 100 * per_newton) / ARC_MINUTE, 2)
        1.98
        """
        span, a = self._span_and_overhang
        if self.ends == "clamped":
            own, loaded = 1.71e-6 * a * (span**2 + 2 * a**2 - 3 * a * span), 0.17 * a**2 * (1 - 2 * a / span)
        else:
            own, loaded = 8.57e-7 * (span**3 + 4 * a**3 - 6 * a**2 * span), 0.17 * a * (span - 2 * a)
        return self._by_section(own, loaded, ARC_MINUTE)

    def deflection(self) -> tuple[float, float]:
        """At the bushings, which is how far the table sinks.

        >>> own, per_newton = Shaft(1.0, 0.020, 0.0, 0.085, "clamped").deflection()
        >>> round((own + 100 * per_newton) * 1e6)
        658
        """
        span, a = self._span_and_overhang
        if self.ends == "clamped":
            own, loaded = (a * (span - a)) ** 2, a**3 * (2 - 3 * a / span)
        else:
            own, loaded = a * (span - a) * (span**2 - a**2 + a * span), a**2 * (3 * span - 4 * a)
        return self._by_section(2.49e-7 * own, 0.0165 * loaded, 1e-6)

    @property
    def _span_and_overhang(self) -> tuple[float, float]:
        return self.length * 1e3, (self.length - self.spread) * 1e3 / 2

    def _by_section(self, own: float, loaded: float, unit: float) -> tuple[float, float]:
        d, d1 = self.diameter * 1e3, self.bore * 1e3
        return own / (d**2 + d1**2) * unit, loaded / (d**4 - d1**4) * unit
