"""Margin settings count only once a valuation has succeeded with them."""

from decimal import Decimal

import pytest
from django.utils import timezone

from closeout.apps.portfolio import tasks
from closeout.apps.portfolio.models import Task
from tests.books import load_book, load_market, run_task
from tests.world import BIDDERS, WINDOW

UNIT = {"group": "IRS", "currency": "EUR"}
BEFORE_ALL_HISTORY = {"group": "IRS", "stress_periods": [["1987-10-01", "1987-12-31"]]}


def in_use(world):
    [group] = world.operator.get(f"{world.default}portfolio/")["groups"]
    assert group["is_current"]
    return group["risks"][0]["margin"]["settings"]


def hedge_and_sell(world):
    sale = {**UNIT, "code": "D1", "window_seconds": WINDOW, "mandatory": BIDDERS}
    return run_task(world, "hedges/", UNIT)["faults"] + run_task(world, "units/", sale)["faults"]


def test_settings_that_fail_are_not_kept(world):
    load_book(world)
    run_task(world, "valuations/", {"group": "IRS", "confidence": "0.9"})
    failed = run_task(world, "valuations/", BEFORE_ALL_HISTORY)
    assert "no history covers" in failed["faults"][0]
    assert (in_use(world)["confidence"], in_use(world)["stress_periods"]) == ("0.9", [])
    assert "Margin settings" in world.operator.page(f"/control/tasks/{failed['id']}/")
    assert hedge_and_sell(world) == []


def test_settings_that_failed_under_the_first_release_do_not_count(world):
    """It copied them into each later valuation, which then failed too."""
    load_book(world)
    for by in (world.first, None):
        stored = {"kind": "value", "input": BEFORE_ALL_HISTORY, "state": "failed"}
        Task.objects.create(
            **stored, default_id=world.default_id, started_by=by, started_at=timezone.now()
        )
    load_market(world, seed=1)
    assert in_use(world)["stress_periods"] == []
    assert hedge_and_sell(world) == []


def test_settings_are_tried_even_before_there_are_trades(world):
    load_market(world)
    assert "no history covers" in run_task(world, "valuations/", BEFORE_ALL_HISTORY)["faults"][0]
    covered = [["2026-03-02", "2026-05-29"]]
    run_task(world, "valuations/", {"group": "IRS", "stress_periods": covered})
    load_book(world, with_market=False)
    assert in_use(world)["stress_periods"] == covered


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0)])
def test_the_last_sound_settings_count_in_whatever_order_they_are_tried(world, order):
    load_book(world)
    asked = [{"group": "IRS", "confidence": each} for each in ("0.8", "0.9")] + [BEFORE_ALL_HISTORY]
    started = [world.operator.do(f"{world.default}valuations/", body)["id"] for body in asked]
    for place in order:
        tasks.run(started[place], timezone.now())
    assert Decimal(in_use(world)["confidence"]) == Decimal("0.9")
