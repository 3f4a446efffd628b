"""History in plain columns, for the reporting views. It is derived, and written on PostgreSQL only.

`forecasts` is the exception: every store has it, and it cannot be made again.
"""

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Column,
    Double,
    Index,
    Integer,
    Table,
    Text,
)

from axislife.streams.store.schema.base import metadata
from axislife.streams.store.types import Instant

_NUMBERS = ARRAY(Double).with_variant(JSON, "sqlite")

history_changes = Table(
    "history_changes",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("revision", BigInteger, primary_key=True),
    Column("first_hour", BigInteger, nullable=False),
)
"""Roll-ups that the history has not taken up yet."""

history_states = Table(
    "history_states",
    metadata,
    Column("axis", Text, primary_key=True),
    Column("as_of", Instant, nullable=False),
    Column("sources", Text, nullable=False),
    Column("friction_band", Text),
    Column("missed_hours", Double),
    Column("shocks", JSON),
    Column("friction_map", JSON),
)

axis_hours, axis_days = (
    Table(
        name,
        metadata,
        Column("axis", Text, primary_key=True),
        Column("time", Instant, primary_key=True),
        *(Column(name, BigInteger, nullable=False) for name in ("samples", "rejected", "gaps")),
        *(Column(name, Double, nullable=False) for name in ("covered_hours", "travel_km")),
        *(Column(name, Double) for name in ("temperature_c", "max_temperature_c")),
        *(Column(f"friction_{band}_n", Double) for band in ("slow", "medium", "fast")),
    )
    for name in ("axis_hours", "axis_days")
)
Index("axis_days_by_time", axis_days.c.time)

part_days = Table(
    "part_days",
    metadata,
    Column("axis", Text, primary_key=True),
    Column("life", Text, primary_key=True),
    Column("time", Instant, primary_key=True),
    Column("travel_km", Double, nullable=False),
    Column("equivalent_load_n", Double),
    Column("peak_load_n", Double),
    Column("recorded_use", _NUMBERS),
)
"""`recorded_use` is each block's life used by the day's end, less `prior_use`, which moves with every sample."""

part_lives = Table(
    "part_lives",
    metadata,
    Column("id", Text, primary_key=True),
    Column("axis", Text, nullable=False, index=True),
    Column("life", Text, nullable=False),
    Column("recorded_since", Instant),
    Column("prior_use", _NUMBERS),
    *(Column(name, _NUMBERS, nullable=False) for name in ("wear_from_mm", "wear_to_mm", "wear_share")),
)
"""`life` names the part's rows in `part_days`. A module's are those of its shorter-lived member."""

relubrications = Table(
    "relubrications",
    metadata,
    Column("axis", Text, primary_key=True),
    Column("event", Integer, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("time", Instant, nullable=False),
    Column("used", Double),
    Column("sources", Text, nullable=False),
)

forecasts = Table(
    "forecasts",
    metadata,
    *(Column(name, Text, primary_key=True) for name in ("axis", "component", "work")),
    Column("history", Text, nullable=False),
)
"""`history` is a JSON list of the dates that were forecast for this work, oldest first."""
