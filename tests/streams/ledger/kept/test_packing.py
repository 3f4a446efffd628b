import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from axislife.streams.ledger.kept.packing import pack_columns, unpack_columns

DECIMALS = st.integers(-(10**9), 10**9).map(lambda number: number / 1000)
MARKS = st.sampled_from([np.nan, np.inf, -np.inf])


@given(st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), st.floats(), DECIMALS | MARKS), max_size=80))
def test_any_columns_come_back_as_they_were(rows):
    time, anything, decimals = (np.array([row[i] for row in rows], kind) for i, kind in enumerate((int, float, float)))
    ((back, columns),) = unpack_columns(pack_columns(time, {"a": anything, "b": decimals}))
    np.testing.assert_array_equal(back, time)
    np.testing.assert_array_equal(columns["a"], anything)
    np.testing.assert_array_equal(columns["b"], decimals)


@given(st.lists(st.lists(DECIMALS | MARKS, max_size=6), max_size=5))
def test_several_come_back_apart_whatever_their_columns(lists):
    given = [(np.arange(len(own)) * n, {f"c{i}": np.array(own) + i for i in range(n)}) for n, own in enumerate(lists)]
    np.testing.assert_equal(unpack_columns(*(pack_columns(*each) for each in given)), given)


def test_a_last_row_with_more_decimals_loses_none():
    values = np.append(np.arange(1000) / 10, 0.123456)
    assert unpack_columns(pack_columns(np.arange(1001), {"a": values}))[0][1]["a"].tolist() == values.tolist()


def test_a_row_of_a_smooth_position_and_a_noisy_load_takes_under_four_bytes():
    index = np.arange(30_000)
    columns = {
        "position": (200 * np.sin(index / 30)).round(3),
        "load": np.random.default_rng(1).normal(2, 0.02, 30_000).round(3),
    }
    assert len(pack_columns(index * 10**7, columns)) < 4 * len(index)
