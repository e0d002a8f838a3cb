"""A check that a test's own transaction would otherwise hide."""

from django.db.models import QuerySet

from journal.locks import in_change


def refuse_locks_outside_a_change(monkeypatch):
    """PostgreSQL refuses a row lock outside a transaction, where SQLite ignores it."""
    lock = QuerySet.select_for_update

    def checked(rows, **how):
        assert in_change(), f"a {rows.model.__name__} is locked outside a change"
        return lock(rows, **how)

    monkeypatch.setattr(QuerySet, "select_for_update", checked)
