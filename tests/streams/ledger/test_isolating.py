from dataclasses import replace

import pytest
from sqlalchemy import exc

from axislife.models.errors import Outage
from axislife.streams.ledger.isolating import record_all_but_faulty
from support.motion import frame

FRAMES = [replace(frame([0], x=0), machine=name) for name in "abcde"]


def outcome(error, fails):
    recorded = []

    def record(frames):
        if fails(names := [frame.machine for frame in frames]):
            raise error
        recorded.extend(names)

    return [frame.machine for frame, _ in record_all_but_faulty(record, FRAMES)], "".join(recorded)


@pytest.mark.parametrize("error", [ZeroDivisionError(), exc.DataError("", None, Exception("out of range"))])
def test_a_frame_that_always_fails_is_found_and_the_others_count(error):
    assert outcome(error, lambda names: "d" in names) == (["d"], "abce")


def test_a_failure_that_passes_costs_no_frame():
    failures = iter([True] * 4)
    assert outcome(RuntimeError(), lambda names: next(failures, False)) == ([], "abcde")


@pytest.mark.parametrize("error", [MemoryError(), OSError(), exc.IntegrityError("", None, Exception("a race"))])
def test_what_is_no_fault_of_a_frame_is_an_outage(error):
    with pytest.raises(Outage):
        outcome(error, lambda names: True)
