"""The status tables. They are derived from the ledger and the log, and can be made again at any time."""

from sqlalchemy import (
    BigInteger,
    Column,
    Date,
    Double,
    Table,
    Text,
)

from axislife.streams.store.schema.base import metadata
from axislife.streams.store.types import FreeText, Instant

axis_status = Table(
    "axis_status",
    metadata,
    Column("id", Text, primary_key=True),
    Column("site", FreeText),
    Column("machine", Text, nullable=False),
    Column("as_of", Instant, nullable=False),
    Column("sources", Text, nullable=False),
    Column("samples", BigInteger, nullable=False),
    Column("rejected", BigInteger, nullable=False),
    Column("covered_hours", Double, nullable=False),
    Column("travel_km", Double, nullable=False),
    Column("load_source", Text),
    Column("last_sample", Instant),
    Column("failure_probability", Double),
    Column("warnings", Text, nullable=False),
    Column("document", Text, nullable=False),
    Column("friction_n", Double),
    Column("friction_baseline_n", Double),
    Column("friction_rise", Double),
)
"""`sources` is a digest of what the row was derived from. `document` is the JSON of `status`."""

part_status = Table(
    "part_status",
    metadata,
    Column("id", Text, primary_key=True),
    Column("axis", Text, nullable=False, index=True),
    Column("site", FreeText),
    Column("machine", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("part", FreeText),
    Column("member_of", Text),
    Column("as_of", Instant, nullable=False),
    Column("attention", Text, nullable=False),
    Column("next_action", Text),
    Column("next_due", Date),
    Column("travel_km", Double),
    Column("equivalent_load_n", Double),
    Column("peak_load_n", Double),
    Column("static_safety", Double),
    Column("rated_life_km", Double),
    Column("life_used", Double),
    Column("remaining_km", Double),
    Column("remaining_hours", Double),
    Column("failure_probability", Double),
    Column("end_of_life_expected", Date),
    Column("end_of_life_earliest", Date),
    Column("end_of_life_latest", Date),
    Column("end_of_life_basis", Text),
    Column("lubrication_used", Double),
    Column("lubrication_due", Date),
    Column("lubrication_reason", Text),
    Column("lubrication_since", Instant),
    Column("lubrication_amount", Text),
    Column("warnings", Text, nullable=False),
    Column("document", Text, nullable=False),
)
