"""A bounded queue on disk, in which frames wait for their destination."""

import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import msgspec

from axislife.models.errors import InputError, Outage
from axislife.streams.feed import Feed
from axislife.streams.frame import Frame, Reject
from axislife.streams.instants import moment_text
from axislife.streams.sources.live.intake import Bookmark, gap_at
from axislife.streams.wire import encode_arrow, split

BYTES_AT_ONCE = 16_000_000
_SCHEMA = """
PRAGMA journal_mode=WAL;
CREATE TABLE IF NOT EXISTS waiting (
    id INTEGER PRIMARY KEY AUTOINCREMENT, machine TEXT, first_time INTEGER, row_count INTEGER, body BLOB
);
CREATE TABLE IF NOT EXISTS bookmarks (machine TEXT PRIMARY KEY, content BLOB);
"""


class Spool:
    """When it is full, the oldest frames give way to a gap and a count of what was dropped."""

    def __init__(self, path: Path, most_bytes: int, feeds: Mapping[str, Feed]) -> None:
        self._most_bytes, self._feeds, self._lock = most_bytes, feeds, threading.Lock()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = sqlite3.connect(path, check_same_thread=False)
            self._file.executescript(_SCHEMA)
            self.bytes: int = self._file.execute("SELECT total(length(body)) FROM waiting").fetchone()[0]
        except (sqlite3.Error, OSError) as error:
            raise InputError(f"The spool {path} cannot be used: {error}") from None

    def bookmark(self, machine: str) -> Bookmark:
        with self._transaction() as file:
            row = file.execute("SELECT content FROM bookmarks WHERE machine = ?", [machine]).fetchone()
        return msgspec.json.decode(row[0], type=Bookmark) if row else Bookmark()

    def put(self, frames: Sequence[Frame], bookmarks: Mapping[str, Bookmark]) -> int:
        """Returns how many rows had to be dropped."""
        rows = [
            (frame.machine, int(frame.time.min()) if len(frame) else None, 0 if number else len(frame), body)
            for frame in frames
            for number, body in enumerate(split(frame))
        ]
        marks = [(machine, msgspec.json.encode(bookmark)) for machine, bookmark in bookmarks.items()]
        with self._transaction() as file:
            file.executemany("INSERT INTO waiting VALUES (NULL, ?, ?, ?, ?)", rows)
            file.executemany("REPLACE INTO bookmarks VALUES (?, ?)", marks)
            self.bytes += sum(len(row[-1]) for row in rows)
            return self._drop_oldest(file) if self.bytes > self._most_bytes else 0

    def oldest(self) -> list[tuple[int, str, bytes]]:
        """Id, machine and body of as many as make one delivery."""
        found, size = [], 0
        with self._transaction() as file:
            for row in file.execute("SELECT id, machine, body FROM waiting ORDER BY id"):
                found.append(row)
                if (size := size + len(row[2])) > BYTES_AT_ONCE:
                    break
        return found

    def remove_through(self, last_id: int) -> None:
        with self._transaction() as file:
            self._remove(file, last_id)

    def close(self) -> None:
        with self._lock:
            self._file.close()

    def _drop_oldest(self, file: sqlite3.Connection) -> int:
        surplus, last_id = self.bytes - 0.9 * self._most_bytes, 0
        for last_id, size in file.execute("SELECT id, length(body) FROM waiting ORDER BY id"):  # noqa: B007
            if (surplus := surplus - size) <= 0:
                break
        query = "SELECT min(id), machine, min(first_time), sum(row_count) FROM waiting WHERE id <= ? GROUP BY machine"
        dropped = file.execute(query, [last_id]).fetchall()
        self._remove(file, last_id)
        for id, machine, first, count in dropped:
            if first is not None and machine in self._feeds:
                reject = Reject("dropped from a full spool", moment_text(first), count=count)
                body = encode_arrow(gap_at(self._feeds[machine], first, reject))
                file.execute("INSERT INTO waiting VALUES (?, ?, ?, ?, ?)", [id, machine, first, count, body])
                self.bytes += len(body)
        return sum(count for *_, count in dropped)

    def _remove(self, file: sqlite3.Connection, last_id: int) -> None:
        self.bytes -= file.execute("SELECT total(length(body)) FROM waiting WHERE id <= ?", [last_id]).fetchone()[0]
        file.execute("DELETE FROM waiting WHERE id <= ?", [last_id])

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            before = self.bytes
            try:
                with self._file:
                    yield self._file
            except sqlite3.OperationalError as error:
                self.bytes = before
                raise Outage(f"The spool cannot be written: {error}") from error
