"""Packed recordings: gzip, bz2, xz, and zip archives that hold one."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, cast

from axislife.streams.sources.files.names import listing

Unpacker = Callable[[], io.BufferedIOBase]
DAMAGE = (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)
"""What the libraries raise for data that they cannot unpack."""

_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_NO_RECORDING = re.compile(
    r"(?:^|/)(?:__MACOSX/|\.[^/]*$|readme|licen[cs]e|thumbs\.db)|\.tdms_index$|/$", re.IGNORECASE
)


def unpacker_of(file: IO[bytes]) -> Unpacker | None:
    """What opens the unpacked data, from a file that stands at its start. None if it is not packed. Raises OSError."""
    mark = file.read(10)
    if mark.startswith(b"\x1f\x8b"):
        return lambda: gzip.GzipFile(fileobj=file, mode="rb")
    if re.match(rb"BZh[1-9](?:1AY&SY|\x17rE8P)", mark):
        return lambda: bz2.BZ2File(file)
    if mark.startswith(b"\xfd7zXZ\x00"):
        return lambda: lzma.LZMAFile(file)
    return _zip_member(file) if mark.startswith((b"PK\x03\x04", b"PK\x05\x06")) else None


def _zip_member(file: IO[bytes]) -> Unpacker | None:
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise OSError("the zip archive or workbook is damaged or cut short") from None
    if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
        return None
    members = [member for member in archive.infolist() if not _NO_RECORDING.search(member.filename)]
    if len(members) != 1:
        names = listing([member.filename for member in members])
        raise OSError(
            f"a zip archive must hold one recording, and this one holds {names}. Unpack it, and name the files"
        )
    if members[0].flag_bits & 1:
        raise OSError("the zip archive has a password. Unpack it first")
    return lambda: cast(io.BufferedIOBase, archive.open(members[0]))
