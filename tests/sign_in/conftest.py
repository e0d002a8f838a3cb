import time

import pytest

from portal import rates
from tests.sign_in.cast import Office


@pytest.fixture(autouse=True)
def fresh_allowances(monkeypatch):
    """Empty for each test, and on the clock that tests move."""
    monkeypatch.setattr(rates, "allowance", rates.Allowance())
    monkeypatch.setattr(rates, "_clock", lambda: time.time() - 1_797_000_000)


@pytest.fixture
def office(db, clock):
    return Office()
