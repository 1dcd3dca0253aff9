"""Record a dataset's prices, its parent and its import report."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("datasets", sa.Column("prices", sa.Text, nullable=False, server_default="current"))
    op.add_column("datasets", sa.Column("parent_id", sa.Text))
    op.add_column("datasets", sa.Column("report", sa.JSON))
