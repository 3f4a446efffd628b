"""The history of forecasts, and daily digests of alerts."""

from alembic import op
from sqlalchemy import Column, DateTime, Text

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "forecasts",
        *(Column(name, Text, primary_key=True) for name in ("axis", "component", "work")),
        Column("history", Text, nullable=False),
    )
    op.create_table(
        "digests", Column("route", Text, primary_key=True), Column("until", DateTime(timezone=True), nullable=False)
    )
