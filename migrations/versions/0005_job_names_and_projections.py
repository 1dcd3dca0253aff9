"""Record a job's name, and the projection that it reads."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("name", sa.Text))
    op.add_column("jobs", sa.Column("projection_id", sa.Text))
    op.create_index("ix_jobs_projection_id", "jobs", ["projection_id"])
    # A job that has ended needs its projection no longer.
    connection = op.get_bind()
    unfinished = connection.scalars(sa.text("SELECT id FROM jobs WHERE status IN ('queued', 'running')")).all()
    for job_id in unfinished:
        request = connection.scalar(sa.text("SELECT request FROM jobs WHERE id = :id"), {"id": job_id})
        if projection_id := json.loads(bytes(request)).get("projection_id"):
            tie = sa.text("UPDATE jobs SET projection_id = :projection_id WHERE id = :id")
            connection.execute(tie, {"id": job_id, "projection_id": projection_id})
