"""A simulated plant: its fleet file, and the telemetry that its machines send."""

from axislife.services.simulator.plant import Crash, FrictionRise, Plant

__all__ = ["Crash", "FrictionRise", "Plant"]
