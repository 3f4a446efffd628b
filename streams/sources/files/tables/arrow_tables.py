"""Tables whose columns come with types: Parquet files, and arrays in memory."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any

import pyarrow as pa

from axislife.streams.sources.files.cells import BLOCK_ROWS, SAMPLE_ROWS, Block, Column, Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request


def memory_table(form: str, names: Sequence[str], columns: Sequence[Column], request: Request) -> Table:
    size = len(columns[0]) if columns else 0
    request.check_shape(len(names), size)
    plain = dict(enumerate(map(_plain, columns)))

    def blocks(types: Mapping[int, Any], _: str) -> Generator[Block, None, None]:
        yield Block({index: plain[index] for index in types}, size, 1)

    sample = Block({at: column.slice(0, SAMPLE_ROWS) for at, column in plain.items()}, min(size, SAMPLE_ROWS), 1)
    units = {at: column.type.unit for at, column in enumerate(columns) if pa.types.is_duration(column.type)}
    return Table(form, names, sample, blocks, units, row_word="row")


def parquet_table(content: Content, request: Request) -> Table:
    from pyarrow import parquet

    def batches(size: int, names: list[str] | None = None) -> Generator[Any, None, None]:
        try:
            file = parquet.ParquetFile(content.seekable(), pre_buffer=False)
            done = 0
            for batch in file.iter_batches(size, columns=names, use_threads=False):
                batch.validate(full=True)
                yield batch
                done += batch.num_rows
                content.report(content.size * done // max(done, file.metadata.num_rows))
        except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
            raise request.error(f"it cannot be read as Parquet: {error}") from None

    first = next(batches(SAMPLE_ROWS), None)
    if first is None:
        raise request.error("it has no rows of data")
    names = first.schema.names
    table = memory_table("Parquet", names, first.columns, request)

    def blocks(types: Mapping[int, Any], _: str) -> Generator[Block, None, None]:
        row = 1
        for batch in batches(BLOCK_ROWS, [names[index] for index in types]):
            columns = {index: _plain(batch.column(batch.schema.names.index(names[index]))) for index in types}
            yield Block(columns, batch.num_rows, row)
            row += batch.num_rows

    table.blocks = blocks
    return table


def _plain(column: Column) -> Column:
    """A column as one array of numbers, time stamps or text. Lists become text, and anything else is left empty."""
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_timestamp(kind):
        return column.view(pa.timestamp(kind.unit, "UTC")) if kind.tz else column
    if pa.types.is_duration(kind):
        return column.view(pa.int64())
    if pa.types.is_integer(kind) or kind == pa.float64():
        return column
    try:
        if pa.types.is_list(kind) or pa.types.is_fixed_size_list(kind) or pa.types.is_large_list(kind):
            from pyarrow import compute

            return compute.binary_join(column.cast(pa.list_(pa.string())), " ")
        return column.cast(pa.float64() if pa.types.is_floating(kind) or pa.types.is_boolean(kind) else pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.nulls(len(column), pa.string())
