"""Finds a frame on which the ledger fails, so that it cannot hold up the others."""

from collections.abc import Callable, Sequence

from sqlalchemy import exc

from axislife.models.errors import AxislifeError, Outage
from axislife.streams.frame import Frame

ATTEMPTS = 3


def record_all_but_faulty(
    record: Callable[[Sequence[Frame]], None], frames: Sequence[Frame]
) -> list[tuple[Frame, str]]:
    """Returns those that fail alone and every time, with the reason. What is no fault of a frame is raised."""
    for _ in range(ATTEMPTS if len(frames) == 1 else 1):
        try:
            if frames:
                record(frames)
            return []
        except AxislifeError:
            raise
        except Exception as error:
            # Of the database's errors, only one about a value can be the telemetry's fault.
            if isinstance(error, MemoryError | OSError | exc.DBAPIError) and not isinstance(error, exc.DataError):
                raise Outage(f"Telemetry cannot be stored for now: {error!r:.300}") from error
            reason = f"It could not be counted: {error!r:.300}"
    if half := len(frames) // 2:
        return record_all_but_faulty(record, frames[:half]) + record_all_but_faulty(record, frames[half:])
    return [(frames[0], reason)]
