"""Takes up an edited fleet file while a service runs."""

import logging
from pathlib import Path

from axislife.streams.background import Repeating
from axislife.streams.fleet.loading import load_fleet


class FleetFile(Repeating):
    """`fleet` is the last version that could be used."""

    every = 1.0
    when_it_fails = "The edited fleet file cannot be used, so the one before stays in force"

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.fleet = load_fleet(path)
        self._loaded = self._seen = self._stamps()

    def step(self) -> None:
        before, self._seen = self._seen, self._stamps()
        # Only once it has stopped changing: the first half of a fleet file is often a valid one.
        if self._seen == before != self._loaded:
            self._loaded = self._seen
            self.fleet = load_fleet(self.path)
            logging.getLogger("axislife").info(f"Took up the edited {self.path}.")

    def _stamps(self) -> list[tuple[int, int]]:
        files = [self.path, *(self.path.parent / name for name in self.fleet.catalogues)]
        return [(status.st_mtime_ns, status.st_size) for status in (file.stat() for file in files if file.exists())]
