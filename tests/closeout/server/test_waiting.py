"""Nothing waits for ever, and nothing that is only slow is given up. On a PostgreSQL of its own."""

import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import psycopg
import pytest

from chaos.links import Link
from closeout.server.postgres import watched
from closeout.server.postgres.sessions import SILENT_SECONDS
from closeout.server.postgres.watched import NoAnswer, WatchedConnection, within
from tests.servers import eventually
from tests.shared import ROOT

LOCK = "SELECT pg_advisory_xact_lock(%s)"
# It takes a lock, has more transactions stand in line for it, and then only computes.
HOLDER = f"""
import sys, threading
from closeout.server.postgres.watched import WatchedConnection
def take():
    connection = WatchedConnection.connect(sys.argv[1])
    connection.execute({LOCK!r}, [int(sys.argv[2])])
    return connection
first = take()
for _ in range(4):
    threading.Thread(target=take, daemon=True).start()
sys.stdin.readline()
"""


@pytest.fixture
def connect(postgres):
    with ExitStack() as stack:

        def made(url=postgres, kind=WatchedConnection, **options):
            stack.callback((connection := kind.connect(url, **options)).close)
            return connection

        yield made


def test_a_frozen_holder_is_ended_with_all_that_it_has_in_line(postgres, connect):
    onlooker = connect(kind=psycopg.Connection, autocommit=True)
    count = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND objid = 1"
    command = [sys.executable, "-c", HOLDER, postgres, "1"]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE) as holder:
        try:
            eventually(lambda: onlooker.execute(count).fetchone() == (5,))
            holder.send_signal(signal.SIGSTOP)
            # One at a time, the five would take ten seconds.
            with within(4 * SILENT_SECONDS):
                connect().execute(LOCK, [1])
        finally:
            holder.kill()


def test_long_work_keeps_its_lock_and_a_long_statement_its_connection(connect):
    worker, waiter, sleeper = connect(), connect(), connect()
    worker.execute(LOCK, [2])
    answers = []
    threads = [
        threading.Thread(target=lambda: answers.append(waiter.execute(LOCK, [2]))),
        threading.Thread(target=lambda: answers.append(sleeper.execute("SELECT pg_sleep(3)"))),
    ]
    for thread in threads:
        thread.start()
    time.sleep(SILENT_SECONDS + 1.2)
    assert threads[0].is_alive()
    worker.commit()
    for thread in threads:
        thread.join()
    assert len(answers) == 2


def test_a_silent_connection_is_given_up_and_its_lock_freed(postgres, connect):
    port = urlsplit(postgres).port
    with Link(port) as link:
        cut_off = connect(postgres.replace(str(port), str(link.port)))
        cut_off.execute(LOCK, [3])
        link.silence()
        with within(30):
            with pytest.raises(NoAnswer, match="went silent"):
                cut_off.execute("SELECT 1")
            assert cut_off.broken
            connect().execute(LOCK, [3])


def test_connections_that_went_silent_in_line_are_given_up_together(postgres, connect):
    port, onlooker = urlsplit(postgres).port, connect(kind=psycopg.Connection, autocommit=True)
    count = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND objid = 5"
    with ThreadPoolExecutor(8) as threads, Link(port) as link:
        holder, *others = (connect(postgres.replace(str(port), str(link.port))) for _ in range(9))
        holder.execute(LOCK, [5])
        waiting = [threads.submit(each.execute, LOCK, [5]) for each in others]
        eventually(lambda: onlooker.execute(count).fetchone() == (9,))
        link.silence()
        with within(4 * SILENT_SECONDS):  # One at a time, they would take longer.
            connect().execute(LOCK, [5])
        assert all(isinstance(each.exception(), NoAnswer) for each in waiting)


def test_once_one_connection_is_found_silent_its_fellows_get_no_second_of_their_own(
    postgres, connect, monkeypatch
):
    port = urlsplit(postgres).port
    with Link(port) as link:
        url = postgres.replace(str(port), str(link.port))
        first, second = (connect(url, autocommit=True) for _ in range(2))
        link.silence()
        with pytest.raises(NoAnswer):
            first.check()
        monkeypatch.setattr(watched, "SILENT_SECONDS", 1000)
        with within(10), pytest.raises(NoAnswer, match="went silent"):
            second.check()
        connect(url).check()


def test_a_statement_is_given_up_when_the_server_cannot_even_be_asked(
    postgres, connect, monkeypatch
):
    monkeypatch.setattr(watched, "UNCONFIRMED_SECONDS", 1)
    port = urlsplit(postgres).port
    with Link(port) as link:
        cut_off = connect(postgres.replace(str(port), str(link.port)))
        link.silence()
        link.listener.shutdown(socket.SHUT_RDWR)
        with within(30), pytest.raises(NoAnswer, match="went silent"):
            cut_off.execute("SELECT 1")


def test_a_session_that_is_not_closeouts_is_waited_for_and_never_ended(connect):
    administrator = connect(kind=psycopg.Connection)
    administrator.execute(LOCK, [4])
    with within(SILENT_SECONDS + 0.8), pytest.raises(NoAnswer, match="in time"):
        connect().execute(LOCK, [4])
    administrator.commit()
