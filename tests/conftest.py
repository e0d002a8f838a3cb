import os
from datetime import UTC, datetime

import pytest
import time_machine
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

pytest_plugins = ["tests.servers"]
MORNING = datetime(2026, 12, 14, 9, tzinfo=UTC)


@pytest.fixture
def clock():
    with time_machine.travel(MORNING, tick=False) as traveller:
        yield traveller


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
