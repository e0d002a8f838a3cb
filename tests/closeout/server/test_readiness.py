"""The probes of a real server, whose database is a primary and a synchronous standby."""

import os
import signal
from contextlib import contextmanager, suppress

import httpx
import pytest

from chaos import disks
from chaos.database import replicated
from chaos.processes import free_port
from tests.closeout.server.composing import needs_servers
from tests.servers import Installation, eventually
from tests.shared import ROOT

pytestmark = needs_servers
NO_ROOM = """
    CREATE FUNCTION no_room() RETURNS event_trigger LANGUAGE plpgsql
        AS 'BEGIN RAISE disk_full; END';
    CREATE EVENT TRIGGER no_room ON ddl_command_end EXECUTE FUNCTION no_room()
"""


class Server(Installation):
    def __init__(self, folder, database):
        kept = {n: v for n, v in os.environ.items() if not n.startswith(("CLOSEOUT_", "DJANGO_"))}
        given = {"DATABASE_URL": database.url, "CLOSEOUT_METRICS_TOKEN": "t", "PYTHONPATH": ROOT}
        super().__init__(folder, kept | given)
        self.database, self.port = database, free_port()

    def get(self, path):
        url, headers = f"http://127.0.0.1:{self.port}{path}", {"Authorization": "Bearer t"}
        return httpx.get(url, headers=headers, trust_env=False, timeout=15)

    def is_ready(self):
        with suppress(httpx.TransportError):
            return self.get("/readyz").is_success

    def fault(self):
        answer = self.get("/readyz")
        assert answer.status_code == 503 and self.get("/healthz").is_success
        assert 'closeout_up{part="database"} 0.0' in self.get("/metrics").text
        return answer.json()["status"]


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder = tmp_path_factory.mktemp("readiness")
    with replicated(folder) as database:
        server = Server(folder, database)
        server.start("serve", "--port", server.port)
        yield server
        server.stop()


@pytest.fixture
def server(started):
    eventually(started.is_ready, 180)
    yield started
    started.database.wait_until_whole()
    eventually(started.is_ready)


@contextmanager
def full_disk(primary):
    """A real one. For a user who may not mount, the server only claims so of each new table."""
    if disks.can_mount():
        with disks.full(primary.folder):
            yield
    else:
        primary.ask(NO_ROOM)
        yield
        primary.ask("DROP FUNCTION no_room CASCADE")


def test_not_ready_on_a_full_disk(server):
    with full_disk(server.database.primary):
        assert server.fault() == "the database's disk is full"


def test_not_ready_while_the_synchronous_standby_is_away(server):
    server.database.standby.kill()
    assert server.fault() == "the database does not commit a write"
    assert "closeout_windows_overdue" in server.get("/metrics").text
    left_behind = (
        "SELECT count(*) FROM pg_stat_activity JOIN pg_locks USING (pid) "
        "WHERE wait_event = 'SyncRep' AND locktype = 'advisory' AND objsubid = 1"
    )
    assert server.database.primary.ask(left_behind) == 1


def test_not_ready_while_the_database_takes_only_reads(server):
    def read_only(value):
        primary.ask(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
        primary.ask("SELECT pg_reload_conf()")

    primary = server.database.primary
    read_only("on")
    eventually(lambda: not server.is_ready())
    assert server.fault() == "the database is read-only"
    read_only("off")


def test_a_frozen_database_does_not_freeze_the_probe(server):
    server.database.primary.send(signal.SIGSTOP)
    try:
        assert server.get("/readyz").json()["status"] == "the database does not answer"
    finally:
        server.database.primary.send(signal.SIGCONT)


def test_the_server_follows_a_failover(server):
    server.database.primary.kill()
    server.database.promote()
    eventually(server.is_ready)
    ours = "SELECT count(*) FROM pg_stat_activity WHERE application_name LIKE 'closeout-%'"
    assert server.database.primary.ask(ours)


def test_a_backup_by_a_client_newer_than_the_server_is_refused(server, monkeypatch):
    assert server.run("backup", "good").returncode == 0
    (newer := server.folder / "pg_dump").write_text("#!/bin/sh\necho 'pg_dump (PostgreSQL) 99.1'")
    newer.chmod(0o700)
    monkeypatch.setitem(server.environment, "PATH", f"{server.folder}:{os.environ['PATH']}")
    done = server.run("backup", "bad")
    assert done.returncode == 2 and "pg_dump is of PostgreSQL 99" in done.stderr
    assert not list(server.folder.glob("bad*"))
