"""Real Kafka and TimescaleDB on loopback, without Docker: for tests, benchmarks and trials.

Only the standard library is used, so that this runs before anything is installed.
"""
