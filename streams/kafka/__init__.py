"""Kafka and Faust: producers, topics, dead letters and the worker. They need the `kafka` extra."""

DEFAULT_TOPIC = "axis.telemetry"
