"""The compiled reader of plain rows gives exactly pyarrow's cells, or leaves the block to it."""

import random

import pyarrow as pa
import pytest
from pyarrow import csv

from axislife.streams.sources.files.tables import text_blocks
from axislife.streams.sources.files.tables.plain_rows import parse_plain_rows

UTC, LOCAL, FLOAT = pa.timestamp("ns", "UTC"), pa.timestamp("ns"), pa.float64()
BLOCKS = [
    (
        "2024-02-29T23:59:58Z,0.1,x,-7\n2024-02-29T23:59:59.999999999Z,-0.0,,12\n2024-03-01 00:00:00.5Z,3,y z,0\n",
        ",.",
        {0: UTC, 1: FLOAT, 3: FLOAT},
    ),
    ("1,5;2026-12-31 23:59:09.010\r\n99999999,9999999;2027-01-01 00:00:00\r\n", ";,", {1: LOCAL, 0: FLOAT}),
    ("1767592800000000001\t0.00001\n17\t250.125\n", "\t.", {0: pa.int64(), 1: FLOAT}),
]


def ours(data, marks, types, width):
    columns = parse_plain_rows(data, data.count(b"\n"), width, *marks, types)
    return columns and {index: (column.type, column.view(pa.int64())) for index, column in columns.items()}


def pyarrows(data, marks, types, width):
    table = csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False),
        csv.ParseOptions(delimiter=marks[0], ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types={str(index): kind for index, kind in types.items()},
            include_columns=list(map(str, types)),
            decimal_point=marks[1],
        ),
    )
    return {index: (kind, table[str(index)].combine_chunks().view(pa.int64())) for index, kind in types.items()}


@pytest.mark.parametrize(("text", "marks", "types"), BLOCKS)
def test_whatever_is_changed_in_a_block_it_is_read_to_the_bit_or_left_alone(text, marks, types):
    width, generator, read = max(types) + 1, random.Random(0), 0
    assert ours(text.encode(), marks, types, width) == pyarrows(text.encode(), marks, types, width)
    for _ in range(3000):
        data = bytearray(text.encode())
        for _ in range(generator.randint(1, 3)):
            place = generator.randrange(len(data) - 1)
            new = generator.choices(b'0123456789999-+.,;:eZT "#\t\r\n\0\xff', k=generator.randint(0, 2))
            data[place : min(place + generator.randint(0, 2), len(data) - 1)] = new
        if found := ours(bytes(data), marks, types, width):
            assert found == pyarrows(bytes(data), marks, types, width), data
            read += 1
    assert read > 30


def test_decimals_of_any_length_are_rounded_as_python_rounds_them():
    generator = random.Random(0)
    for digits in range(1, 19):
        cells = [f"{generator.uniform(-1, 1) * 10**whole:.{digits - whole}f}" for whole in range(1, digits + 1)] * 20
        found = parse_plain_rows("".join(f"{cell}\n" for cell in cells).encode(), len(cells), 1, ",", ".", {0: FLOAT})
        assert found[0].to_pylist() == list(map(float, cells)) if digits <= 15 else found is None


def test_a_long_table_keeps_its_line_numbers_and_its_faults():
    layout, types = text_blocks.Layout("run.csv", ",", ["t", "x"], 2, 2), {0: FLOAT, 1: FLOAT}
    plain = text_blocks.parse_block(layout, types, ".", 5_000_000, b"0.25,100.5\n0.5,101.5\n", 2)
    assert [column.to_pylist() for column in plain.columns.values()] == [[0.25, 0.5], [100.5, 101.5]]
    assert plain.number(1) == 5_000_001
    assert list(text_blocks.parse_block(layout, types, ".", 5_000_000, b"0.25,100.5\n0.5,1,01.5\n", 2).faults) == [1]
