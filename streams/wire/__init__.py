"""Telemetry as message bodies, the same for Kafka, MQTT and HTTP."""

from axislife.streams.wire.arrow_form import encode_arrow
from axislife.streams.wire.gatherer import Gatherer
from axislife.streams.wire.json_form import encode_json
from axislife.streams.wire.limits import MAX_BODY_BYTES
from axislife.streams.wire.messages import decode, split

__all__ = ["MAX_BODY_BYTES", "Gatherer", "decode", "encode_arrow", "encode_json", "split"]
