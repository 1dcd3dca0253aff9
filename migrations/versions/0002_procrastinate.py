"""Create Procrastinate's queue on PostgreSQL.

The schema comes from the installed library, which is pinned to versions that share it. Moving that pin takes a new
migration that applies Procrastinate's own SQL migrations to the databases that are older.
"""

from importlib.resources import files

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    connection = op.get_bind()
    if connection.dialect.name == "postgresql":
        schema = files("procrastinate.sql").joinpath("schema.sql").read_text(encoding="utf-8")
        # Without parameters the driver leaves the script's % signs alone.
        connection.exec_driver_sql(schema, execution_options={"no_parameters": True})
