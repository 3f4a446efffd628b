"""The data source, its queries, and the variables that filter them."""

from textwrap import dedent

from grafana_foundation_sdk.builders.dashboard import QueryVariable
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models.common import DataSourceRef
from grafana_foundation_sdk.models.dashboard import VariableOption, VariableRefresh

from axislife.dashboards import SOURCE_TYPE, SOURCE_UID

SOURCE = DataSourceRef(type_val=SOURCE_TYPE, uid=SOURCE_UID)
TODAY = "(now() AT TIME ZONE 'UTC')::date"


def chosen(variable: str) -> str:
    """A query for its values. Unlike a list for IN, an array may be empty, as it is in a new plant.

    Grafana puts a backslash before a double quote, which PostgreSQL would keep.
    """
    return f"SELECT replace(v, chr(92) || chr(34), chr(34)) FROM unnest(ARRAY[${{{variable}:sqlstring}}]::text[]) AS v"


def among(*variables: str) -> str:
    """Each names a column as well."""
    return " AND ".join(f"{name} IN ({chosen(name)})" for name in variables)


PLACE = among("site", "machine")
PARTS = f"report_parts WHERE member_of IS NULL AND {among('site', 'machine', 'kind')}"
"""A module counts once, and not with its members."""


class Sql(Dataquery, Builder[Dataquery]):
    """The SDK has no query for PostgreSQL."""

    def __init__(self, text: str, form: str = "table", name: str = "A") -> None:
        self._text, self._form, self._name = dedent(text).strip(), form, name

    def build(self) -> Dataquery:
        return self

    def to_json(self) -> dict[str, object]:
        query = {"rawSql": self._text, "format": self._form, "rawQuery": True, "editorMode": "code"}
        return {"refId": self._name, "datasource": SOURCE, **query}


def choice(name: str, query: str) -> QueryVariable:
    variable = QueryVariable(name).label(name.capitalize()).datasource(SOURCE).query(query).definition(query)
    return variable.refresh(VariableRefresh.ON_DASHBOARD_LOAD).allow_custom_value(False)


def filters(*names: str) -> list[QueryVariable]:
    """Each offers what those before it leave."""
    found = []
    for i, name in enumerate(names):
        where = f" WHERE {among(*names[:i])}" if i else ""
        variable = choice(name, f"SELECT DISTINCT {name} FROM report_parts{where} ORDER BY 1")
        # A plant may gain a machine while a wall display stays open.
        variable.refresh(VariableRefresh.ON_TIME_RANGE_CHANGED).multi(True).include_all(True)
        found.append(variable.current(VariableOption(text=["All"], value=["$__all"])))
    return found


def end_of_life_range() -> str:
    """In years, as the doubt about the inputs has earned no more."""
    early, late = "to_char(end_of_life_early, 'YYYY')", "to_char(end_of_life_late, 'YYYY')"
    return f"{early} || CASE WHEN {late} = {early} THEN '' ELSE coalesce(' to ' || {late}, ' or later') END"
