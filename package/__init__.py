"""Remaining rated life and relubrication dates from the telemetry of linear axes."""
