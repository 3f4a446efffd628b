"""Physics, forecasts and the parts catalogue: pure functions and frozen values, in SI units."""
