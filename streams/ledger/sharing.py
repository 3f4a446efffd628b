"""The axes of a live plant all ask the store the same questions, and a statement costs more than its rows."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from sqlalchemy import Connection, Select, bindparam

from axislife.streams.store.bulk import among


def of_axes(query: Select[Any]) -> Select[Any]:
    """Limits a query whose first column is the axis to those in the parameter `axes`."""
    return query.where(among(query.selected_columns[0], bindparam("axes")))


class SharedReads:
    """For the length of a transaction. Once a second axis asks a question, it is answered for all at once."""

    def __init__(self, connection: Connection, axes: Sequence[int] = ()) -> None:
        self.connection, self._axes = connection, axes
        self._asked: dict[Hashable, int] = {}
        self._answers: dict[Hashable, dict[int, list[Any]]] = {}

    def rows(self, axis: int, query: Select[Any], **parameters: Hashable) -> Sequence[Any]:
        """`query` is a constant that `of_axes` gave."""
        question = query, *parameters.items()
        if question in self._answers:
            return self._answers[question][axis]
        if self._asked.setdefault(question, axis) == axis:
            return self.connection.execute(query, {"axes": [axis], **parameters}).all()
        answers = self._answers[question] = defaultdict(list)
        for row in self.connection.execute(query, {"axes": self._axes, **parameters}).all():
            answers[row[0]].append(row)
        return answers[axis]
