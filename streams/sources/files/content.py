"""The bytes of a recording: from a file or a pipe, unpacked, decoded, and cut at line ends."""

import atexit
import codecs
import io
import shutil
import sys
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO

import numpy as np

from axislife.models.errors import InputError
from axislife.streams.sources.files.packing import DAMAGE, unpacker_of
from axislife.streams.text import MEGABYTE, document_limit, find_encoding, split_lines

BLOCK_BYTES = 8 * MEGABYTE
HEAD_BYTES = MEGABYTE // 4
MAX_LINE_BYTES = 16 * MEGABYTE
MAX_DOCUMENT_BYTES = 512 * MEGABYTE
MAX_PACKING_RATIO = 500
MAX_LINES_PER_PACKED_BYTE = 5
FREE_PACKED_LINES = 1_100_000
"""More than the rows of a spreadsheet, which may all be written out though they are empty."""
BLOCK_LINES = 250_000
FILLER = b" \t\r\n,;|"
"""A line of nothing else is empty."""
_LOOK_AHEAD = 4096
Progress = Callable[[int, int | None], None]


class Content:
    """A recording that can be read from its start any number of times, one pass at a time."""

    def __init__(self, name: str, file: IO[bytes], progress: Progress | None = None) -> None:
        self.name = name
        self.file = file
        self.size = file.seek(0, 2)
        self.encoding = "utf-8"
        self.cut_short = False
        """Whether the packed data broke off."""
        self._progress = progress
        file.seek(0)
        self._unpacker = unpacker_of(file)
        self.head = next(self.chunks(HEAD_BYTES), b"")

    def settle_encoding(self, stated_encoding: str | None, words: Collection[str]) -> None:
        self.encoding = find_encoding(self.head, stated_encoding, words)

    def head_text(self) -> str:
        text = self.head.decode(self.encoding, "replace").lstrip("\ufeff").rstrip("\x00\x1a")
        if text.isspace():
            text = next(self.line_blocks(HEAD_BYTES), (1, b"", 0))[1].decode("utf-8", "replace")
        return "\n".join(split_lines(text))

    def whole(self) -> bytes:
        """All of a form that cannot be read in pieces."""
        data = io.BytesIO()
        for chunk in self.chunks():
            data.write(chunk)
            if data.tell() > MAX_DOCUMENT_BYTES:
                limit = MAX_DOCUMENT_BYTES // MEGABYTE
                raise InputError(f"{self.name}: files of this form may have up to {limit} MB. Split it")
            if data.tell() > document_limit(self.size):
                raise InputError(f"{self.name} unpacks to far more than a recording of its size would: unpack it first")
        return data.getvalue()

    def seekable(self) -> IO[bytes]:
        """For a library that finds its own way about the file."""
        self.file.seek(0)
        return io.BytesIO(self.whole()) if self._unpacker else self.file

    def whole_text(self) -> str:
        return self.whole().decode(self.encoding, "replace").lstrip("\ufeff").rstrip("\x00\x1a")

    def line_blocks(self, size: int | None = None) -> Iterator[tuple[int, bytes, int]]:
        """Blocks of lines in UTF-8, with the first one's number and the count of line ends.

        A last line without its end comes as a block of its own. Blocks of empty lines alone are passed over.
        """
        line, passed_over, rest = 1, 0, b""
        for chunk in self._utf8_chunks(size or BLOCK_BYTES):
            end = chunk.rfind(b"\n") + 1
            if len(rest) + (chunk.find(b"\n") if end else len(chunk)) > MAX_LINE_BYTES:
                limit = MAX_LINE_BYTES // MEGABYTE
                raise InputError(f"{self.name}, line {line}: the line is longer than the limit of {limit} MB")
            if not end:
                rest += chunk
                continue
            block = chunk if end == len(chunk) and not rest else b"".join((rest, memoryview(chunk)[:end]))
            rest = chunk[end:]
            if not block[:200].translate(None, FILLER) and not block.translate(None, FILLER):
                count = _count_lines(block)
                line, passed_over = line + count, passed_over + count
                continue
            for piece, count in _of_few_lines(block):
                if self._unpacker and line - passed_over > FREE_PACKED_LINES + MAX_LINES_PER_PACKED_BYTE * self.size:
                    raise InputError(f"{self.name} unpacks to far more lines than a recording would: unpack it first")
                yield line, piece, count
                line += count
        # A logger that loses power leaves zeros behind, and DOS an end-of-file mark.
        if rest := rest.rstrip(b"\x00\x1a"):
            yield line, rest, 0

    def lines(self, size: int = MEGABYTE) -> Iterator[tuple[int, str, bool]]:
        """Each line's number, its text, and whether it has its line end. Lines of white space are passed over."""
        for first, block, count in self.line_blocks(min(BLOCK_BYTES, size)):
            for number, line in enumerate(block.decode("utf-8", "replace").split("\n")[: count or 1], first):
                if line and not line.isspace():
                    yield number, line.rstrip("\r"), count > 0

    def report(self, done: int) -> None:
        if self._progress:
            self._progress(done, self.size)

    def _utf8_chunks(self, size: int) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        head = self.head.decode(self.encoding, "replace")
        returns_only = head.count("\r") > 2 * head.count("\n") + 1 or ("\r" in head and "\n" not in head)
        for index, chunk in enumerate(self.chunks(size)):
            if not self.encoding.startswith("utf-8"):
                chunk = decoder.decode(chunk).encode("utf-8", "replace")
            while index == 0 and chunk.startswith(codecs.BOM_UTF8):
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
            yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if returns_only else chunk
            self.report(self.file.tell())

    def chunks(self, size: int | None = None) -> Iterator[bytes]:
        """The bytes as they were before they were packed."""
        size = size or BLOCK_BYTES
        try:
            self.file.seek(0)
            yield from self._unpacked(self._unpacker(), size) if self._unpacker else self._to_line_ends(size)
        except DAMAGE as error:
            raise InputError(f"cannot read {self.name}: {error}") from None

    def _to_line_ends(self, size: int) -> Iterator[bytes]:
        """Looks ahead for a line's end, which spares copying each chunk to join it with the rest of the last."""
        while True:
            start = self.file.tell()
            self.file.seek(start + size)
            beyond = len(self.file.readline(_LOOK_AHEAD)) if self.encoding.startswith("utf-8") else 0
            self.file.seek(start)
            if not (chunk := self.file.read(size + beyond)):
                return
            yield chunk

    def _unpacked(self, stream: io.BufferedIOBase, size: int) -> Iterator[bytes]:
        chunk = bytearray()
        with stream:
            try:
                while piece := stream.read1(size - len(chunk)):
                    chunk += piece
                    if stream.tell() > 64 * MEGABYTE + MAX_PACKING_RATIO * self.file.tell():
                        raise InputError(
                            f"{self.name} unpacks to over {MAX_PACKING_RATIO} times its size: unpack it first"
                        )
                    if len(chunk) == size:
                        yield bytes(chunk)
                        chunk.clear()
            except EOFError:
                self.cut_short = True
        if chunk:
            yield bytes(chunk)


def _count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _of_few_lines(block: bytes) -> Iterator[tuple[bytes, int]]:
    """Pieces and their counts of lines. The memory that parsing takes goes with the lines, however short they are."""
    count = _count_lines(block)
    if count <= BLOCK_LINES:
        yield block, count
        return
    middle = block.rfind(b"\n", 0, len(block) // 2) + 1 or block.find(b"\n") + 1
    yield from _of_few_lines(block[:middle])
    yield from _of_few_lines(block[middle:])


@contextmanager
def open_content(path: Path | str, progress: Progress | None = None) -> Iterator[Content]:
    """Opens a file, or standard input for `-`."""
    name = "standard input" if str(path) == "-" else str(path)
    with ExitStack() as stack:
        try:
            if str(path) == "-":
                file = _kept_input(sys.stdin.buffer)
            else:
                file = stack.enter_context(Path(path).open("rb"))
                file = file if file.seekable() else stack.enter_context(_spooled(file))
            content = Content(name, file, progress)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror or error}") from None
        yield content


def _spooled(stream: IO[bytes]) -> IO[bytes]:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the caller closes it)
    shutil.copyfileobj(stream, file)
    return file


@lru_cache(maxsize=1)
def _kept_input(stream: IO[bytes]) -> IO[bytes]:
    """Standard input is kept, so that it can be checked first and read afterwards like any file."""
    file = _spooled(stream)
    atexit.register(file.close)
    return file
