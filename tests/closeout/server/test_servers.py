"""What Closeout needs of PostgreSQL and Redis, whatever their own defaults are."""

import ssl

from django.db import connection
from kombu import Connection

from closeout.server.celery import tls_for
from closeout.server.unsafe_settings import unsafe_database
from journal.locks import change


def shown(setting):
    with connection.cursor() as cursor:
        cursor.execute(f"SHOW {setting}" if connection.vendor != "sqlite" else f"PRAGMA {setting}")
        return cursor.fetchone()[0]


def test_commits_are_durable_and_reads_after_a_lock_are_fresh(transactional_db):
    if connection.vendor == "sqlite":
        assert (shown("synchronous"), shown("journal_mode")) == (2, "wal")  # 2 is FULL.
        assert unsafe_database() == []
        return
    by_socket = connection.connection.info.host.startswith("/")
    assert by_socket or shown("tcp_user_timeout") == "15000"
    with connection.cursor() as cursor:
        cursor.execute("SET default_transaction_isolation = 'serializable'")
        cursor.execute("SET synchronous_commit = off")
        try:
            with change():
                assert shown("transaction_isolation") == "read committed"
            assert "synchronous_commit is off" in " ".join(unsafe_database())
        finally:
            cursor.execute("RESET default_transaction_isolation; RESET synchronous_commit")


def test_the_brokers_certificate_is_checked():
    url = "rediss://redis.example/0"
    assert Connection(url, ssl=tls_for(url)).ssl == {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    assert tls_for("redis://redis.example/0") is None
