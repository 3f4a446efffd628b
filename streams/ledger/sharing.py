"""The axes of a live plant all ask the store the same questions, and a statement costs more than its rows."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from sqlalchemy import Connection, Select

from axislife.streams.store.bulk import among


class SharedReads:
    """For the length of a transaction. Once a second axis asks a question, it is answered for all at once."""

    def __init__(self, connection: Connection, axes: Sequence[int] = ()) -> None:
        self.connection, self._axes = connection, axes
        self._asked: dict[Hashable, int] = {}
        self._answers: dict[Hashable, dict[int, list[Any]]] = {}

    def rows(self, axis: int, question: Hashable, query: Callable[[], Select[Any]]) -> Sequence[Any]:
        """`question` stands for the query, whose first column is the axis."""
        if question in self._answers:
            return self._answers[question][axis]
        statement = query()
        column = statement.selected_columns[0]
        if self._asked.setdefault(question, axis) == axis:
            return self.connection.execute(statement.where(column == axis)).all()
        answers = self._answers[question] = defaultdict(list)
        for row in self.connection.execute(statement.where(among(self.connection, column, self._axes))).all():
            answers[row[0]].append(row)
        return answers[axis]
