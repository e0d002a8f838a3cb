"""Triggers by which the database itself refuses to change or delete a row of the record.

They are put in place after every migration, since SQLite drops them when it rebuilds a table.
"""

from typing import Any

from django.apps import apps
from django.db import connections

REFUSAL = "this table is append-only"


def _tables() -> list[str]:
    return [m._meta.db_table for m in apps.get_models() if getattr(m, "append_only", False)]


def protect(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    tables = set(_tables()) & set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for table, verb in ((t, verb) for t in tables for verb in ("UPDATE", "DELETE")):
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
                )
            return
        # Creating a trigger would wait for every bid in progress, so only a missing one is made.
        cursor.execute(
            "SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'append_only'"
        )
        for table in tables - {name for (name,) in cursor.fetchall()}:
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
                f"AS $$ BEGIN RAISE restrict_violation USING MESSAGE = '{REFUSAL}'; END $$"
            )
            cursor.execute(
                f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "EXECUTE FUNCTION refuse_change()"
            )
