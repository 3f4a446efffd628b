"""The factors behind each axis's ranges, so that they outlast a restart."""

from alembic import op
from sqlalchemy import Column, Text

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("axis_status", Column("spreads", Text))
