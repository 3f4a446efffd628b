"""Text and small tables as people save them: any encoding, any separator, titles above the header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date, time
from itertools import islice
from pathlib import Path
from statistics import median_low

from axislife.models.errors import InputError

MEGABYTE = 1 << 20
MAX_TEXT_BYTES = 64 * MEGABYTE
MAX_WORKBOOK_BYTES = 1024 * MEGABYTE
MAX_WORKBOOK_CELLS = 50_000_000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
COMMENT_MARKS = ("#", "//")
SPACES = " "
"""The separator that stands for any run of white space."""

_FREE_CELLS = 5_000_000
"""The cells that a sheet may span beyond one for each of its bytes."""
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp1250", "cp1251", "cp950", "cp949", "cp1254", "cp850")
_LINE_END = re.compile(r"\n|(?<!\r)\r++\n|\r")


def read_text(path: Path | str) -> str:
    """A small text file in any usual encoding, with its line ends as `\\n`."""
    return _decode(_read_bytes(path), str(path))


def read_rows(path: Path | str) -> list[tuple[int, list[str]]]:
    """Line numbers and trimmed cells of a small table or workbook, from its header on, without empty rows."""
    data = _read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        rows = list(enumerate(next(workbook_sheets(data, str(path)), []), 1))
    else:
        rows = _text_rows(_decode(data, str(path)), str(path))
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in rows]
    rows = [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith(COMMENT_MARKS)]
    if not rows:
        return []
    # A title fills fewer cells than most rows do; the header fills at least as many.
    filled = [sum(map(bool, cells)) for _, cells in rows]
    usual = median_low(sorted(filled)[-max(2, len(filled) // 2) :]) if len(rows) > 2 else max(filled)
    rows = rows[next(index for index, count in enumerate(filled) if count >= usual) :]
    width = max(index for _, cells in rows for index, cell in enumerate(cells) if cell) + 1
    return [(line, cells[:width]) for line, cells in rows]


def document_limit(packed_size: int) -> int:
    """The most that a packed document may unpack to. It is held in memory, so a small file must stay small."""
    return 16 * MEGABYTE + 100 * packed_size


def find_encoding(head: bytes, stated: str | None = None, words: Collection[str] = ()) -> str:
    """The encoding of a file that begins with `head`. Words that it is expected to hold decide code pages."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > len(head[:2000]) / 8 > min(even, odd) * 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > 4 * as_utf8.count("\ufffd"):
        return "utf-8"
    if stated:
        try:
            b"a".decode(stated, "replace")
        except (LookupError, ValueError):
            raise InputError(f"files.encoding: '{stated}' is not an encoding (such as cp1252, gbk)") from None
        return stated
    if "\ufffd" not in as_utf8:
        return "utf-8"
    foreign = [word.casefold() for word in words if not word.isascii()]
    found = {
        page: sum(word in text for word in foreign)
        for page in (_CODE_PAGES if foreign else ())
        for text in [head.decode(page, "replace").casefold()]
    }
    if any(found.values()):
        return max(found, key=lambda page: found[page])
    return _guess_code_page(b"\n".join([line for line in head.splitlines() if not line.isascii()][:200]))


def split_lines(text: str) -> list[str]:
    """Lines as an editor counts them. `str.splitlines` also breaks at form feeds and the like."""
    return _LINE_END.split(text)


def split_cells(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    if '"' not in line:
        return line.split() if separator == SPACES else [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line.strip(" \r")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str]) -> str | None:
    """The separator under which most lines, the header among them, have one width. None if there is none."""
    lines = [line for line in lines if line.strip() and not line.startswith(COMMENT_MARKS)][:400]

    def fit(separator: str) -> int:
        rows = [split_cells(line, separator) for line in lines if separator in line]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0
        width = max(widths, key=lambda width: (widths[width], width))
        # Decimal commas also give rows of one width, but no header to match.
        headed = any(len(row) >= max(2, width - 1) and not re.match(r"[-+]?\d", row[1]) for row in rows[:100])
        share = sum(widths.values()) if headed and separator != "," else widths[width]
        return share + 2 * headed if 4 * len(rows) >= len(lines) or len(lines) < 40 else 0

    fits = {separator: fit(separator) for separator in "\t;|,"}
    best = max(fits, key=lambda separator: fits[separator])
    return best if fits[best] else None


def workbook_sheets(data: bytes, name: str) -> Iterator[list[list[str]]]:
    """The cells of each visible sheet that has any, as the text that a CSV file would hold."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(WORKBOOK_MARKS[0]):
            _check_workbook_size(data, name)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in workbook.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                continue
            cells = workbook.get_sheet_by_name(sheet.name)
            if cells.height:
                yield [[_cell_text(cell) for cell in row] for row in cells.to_python(skip_empty_area=False)]
    except (InputError, GeneratorExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        raise InputError(f"{name} cannot be read as a workbook ({error})") from None


def _check_workbook_size(data: bytes, name: str) -> None:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limit = min(MAX_WORKBOOK_BYTES, document_limit(len(data)))
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise InputError(f"{name} unpacks to over {limit // MEGABYTE} MB: save it as CSV")
        for member in archive.namelist():
            if not member.startswith("xl/worksheets/"):
                continue
            # A sheet is held as a full rectangle, so one far cell in a tiny file could take all memory.
            sheet = archive.read(member)
            letters = set(re.findall(rb"""c r=["']([A-Z]{1,3})""", sheet))
            widest = max(letters, key=lambda column: (len(column), column), default=b"A")
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
            height = max(map(int, re.findall(rb"""row r=["'](\d{1,10})""", sheet)), default=0)
            most = min(MAX_WORKBOOK_CELLS, _FREE_CELLS + len(sheet))
            if width * height > most:
                raise InputError(f"{name} has a sheet of over {most:,} cells: save it as CSV")


def _cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e19:
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _read_bytes(path: Path | str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TEXT_BYTES // MEGABYTE} MB")
    return data


def _decode(data: bytes, name: str) -> str:
    text = data.decode(find_encoding(data + b"\n"), "replace").lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file")
    return _LINE_END.sub("\n", text)


def _text_rows(text: str, name: str) -> list[tuple[int, list[str]]]:
    separator = find_separator([line[0] for line in islice(re.finditer(r".+", text), 1000)]) or ","
    lines = ("" if line.startswith(COMMENT_MARKS) else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows += [(line, cells)] if any(cells) else []
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}") from None
    return rows


def _guess_code_page(data: bytes) -> str:
    """Statistics fail on the few foreign words of a header or a comment, so the plain cases come first."""

    def decoded(encoding: str) -> str:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            return ""

    runs = re.findall(rb"[\x80-\xff]+", data)
    if re.search("[ぁ-ヶ]{2}", decoded("cp932")) and not decoded("gb2312"):
        return "cp932"
    # Common Chinese characters lie below 0xD8, and the small letters of the Windows code pages above it.
    leads = b"".join(run[::2] for run in runs)
    if decoded("gb2312") and 3 * sum(lead < 0xD8 for lead in leads) > 2 * len(leads):
        return "gb18030"
    starts_like_japanese = sum(0x81 <= run[0] <= 0x90 or run[0] in b"\x95\x98\x99" for run in runs)
    if decoded("cp932") and 3 * starts_like_japanese > len(runs):
        return "cp932"
    if sum(map(len, runs)) <= 2 * len(runs):
        return "cp1252"
    if all(re.fullmatch(rb"[\xc0-\xff][\xe0-\xff]*|[\xc0-\xdf]{1,4}", run) for run in runs):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"
