"""Sends a gateway's telemetry to Kafka. It needs the `kafka` extra."""

from axislife.streams.kafka.producer import Producer

__all__ = ["Producer"]
