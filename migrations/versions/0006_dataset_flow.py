"""Record whether a dataset's flows are total or domestic."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_DATASETS = sa.table(
    "datasets",
    *map(sa.column, ("id", "parent_id", "flow")),
    sa.column("report", sa.JSON),
    sa.column("warnings", sa.JSON),
)
# How the sentences of version 0.1.0's import reports end.
_DOMESTIC = ("read as domestic flows.", "stk_flow DOM.", "stk_flow TOTAL less IMP.", "because it is called domestic.")
_TOTAL = ("are added to the domestic ones, and give `imports`.", "because it is called the total.")


def _was_read_as_domestic(report: Any, warnings: Any) -> bool:
    said = [finding["message"] for finding in (report or {}).get("recognised", ())]
    if any(message.endswith(_TOTAL) for message in said):
        return False
    return any(message.endswith(_DOMESTIC) for message in said) or any(w["code"] == "domestic_flows" for w in warnings)


def upgrade() -> None:
    op.add_column("datasets", sa.Column("flow", sa.Text, nullable=False, server_default="total"))
    connection, found, parents = op.get_bind(), set[str](), {}
    for row in connection.execute(sa.select(_DATASETS)):
        parents[row.id] = row.parent_id
        if _was_read_as_domestic(row.report, row.warnings):
            found.add(row.id)
    # What was aggregated or deflated from a domestic dataset is domestic too.
    while children := {child for child, parent in parents.items() if parent in found} - found:
        found |= children
    for dataset_id in found:
        connection.execute(sa.update(_DATASETS).where(_DATASETS.c.id == dataset_id).values(flow="domestic"))
