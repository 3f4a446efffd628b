"""One row of a maker's table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Value = float | int | str | bool


@dataclass(frozen=True)
class Part:
    name: str
    """The part number as the maker prints it."""
    kind: str
    maker: str = ""
    source: str = ""
    """The catalogue and its table."""
    note: str = ""
    """A doubt about a printed figure, which the user should see."""
    values: Mapping[str, Value] = field(default_factory=dict, hash=False)
    """By column, in SI. Ratings are those of one block or bushing. An empty cell is absent."""
    aliases: tuple[str, ...] = ()
    stand_in: str | None = None
    """For another maker's number, the catalogue's part whose values these are."""
    is_label: bool = False
    """The catalogue lacks this number."""
