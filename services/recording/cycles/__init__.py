"""Duty cycles: a few moves in YAML, which become telemetry for a machine that is not yet built."""
