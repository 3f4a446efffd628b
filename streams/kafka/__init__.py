"""Kafka and Faust: producers, topics, dead letters and the worker. They need the `kafka` extra."""
