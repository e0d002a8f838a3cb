import gc
import os
from datetime import UTC, datetime

import pytest
import time_machine
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

pytest_plugins = ["tests.servers"]
MORNING = datetime(2026, 12, 14, 9, tzinfo=UTC)


@pytest.fixture(scope="session", autouse=True)
def the_database_travels_in_time_too():
    from tests.clocks import travelling

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("journal.clock.current", travelling())
        yield


@pytest.fixture
def clock():
    with time_machine.travel(MORNING, tick=False) as traveller:
        yield traveller


@pytest.fixture
def db(db):
    """Django's, whose uncommitted rows the thread that stores bids must see too."""
    from tests.production import connection_lent_to_bids

    with connection_lent_to_bids():
        yield


@pytest.fixture
def world(db, clock):
    from tests.world import World

    return World(clock)


@pytest.fixture
def shared_world(transactional_db, clock):
    """Committed for real, so that other threads see it."""
    from tests.world import World

    return World(clock)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI only the absence of the reference files beside the project may skip a test."""
    report = yield
    strict = os.environ.get("CLOSEOUT_NO_SKIPS")
    if strict and report.skipped and "../shared is absent" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def let_tests_empty_the_journal():
    """Between tests the tables are flushed, after which Django's signal protects them again."""
    from django.core.management.commands import flush
    from django.db import connection

    def unprotected(command, **options):
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("DROP FUNCTION IF EXISTS refuse_change CASCADE")
            else:
                cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
                for (name,) in cursor.fetchall():
                    cursor.execute(f"DROP TRIGGER {name}")
        handle(command, **options)

    handle = flush.Command.handle
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", unprotected)
        yield


@pytest.fixture(scope="session", autouse=True)
def every_entry_has_its_sentence():
    """Whichever test writes an entry of the product's, an auditor must be able to read it."""
    from closeout.reports.journal.sentences import SENTENCES
    from journal import chain

    def checked(entries):
        actions = {entry.action for entry in entries if "." in entry.action}
        assert actions <= SENTENCES.keys(), "add it to closeout/reports/journal/sentences.py"
        append(entries)

    append = chain.append
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chain, "append", checked)
        yield


def pytest_terminal_summary(terminalreporter):
    for variable, server in (("DATABASE_URL", "PostgreSQL"), ("REDIS_URL", "Redis and Celery")):
        if not os.environ.get(variable):
            terminalreporter.line(f"Not run on {server}: set {variable} for that.")


def pytest_configure(config):
    config.addinivalue_line("markers", "postgresql: it can run only on PostgreSQL")


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("DATABASE_URL"):
        others = [item for item in items if item.get_closest_marker("postgresql")]
        config.hook.pytest_deselected(items=others)
        items[:] = [item for item in items if item not in others]


def pytest_collection_finish():
    # All that is imported by now lives to the end, and the collector need not keep walking it.
    gc.freeze()
    gc.set_threshold(20_000)
