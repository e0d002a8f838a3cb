import time

import pytest

from closeout.callers import rate_limits
from tests.closeout.web.sign_in.cast import Office


@pytest.fixture(autouse=True)
def fresh_allowances(monkeypatch):
    """Empty for each test, and on the clock that tests move."""
    monkeypatch.setattr(rate_limits, "allowance", rate_limits.Allowance())
    monkeypatch.setattr(rate_limits, "_clock", lambda: time.time() - 1_797_000_000)


@pytest.fixture
def office(db, clock):
    return Office()
