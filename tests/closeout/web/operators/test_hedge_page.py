"""What is auctioned is what the hedge's page held."""

import pytest
from lxml import html

from tests.books import load_book, run_task

LINE = {"curve": "EUR-ESTR", "tenor": "10Y", "side": "pay", "notional": "100m"}


@pytest.fixture
def task(world):
    load_book(world)
    return run_task(world, "hedges/", {"group": "IRS", "currency": "EUR", "lines": [LINE]})["id"]


def press_auction(world, task, **typed):
    """`typed` gives a column's cells from the top."""
    page = html.fromstring(world.operator.page(f"/control/tasks/{task}/"))
    [button] = page.xpath("//button[.='Auction this hedge']")
    form, sent = next(button.iterancestors("form")), {button.get("name"): [""]}
    for name, value in form.form_values():
        sent.setdefault(name, []).append(value)
    for name, cells in typed.items():
        sent[name][: len(cells)] = cells
    return world.operator.browser.post(form.action, sent)


@pytest.mark.parametrize("typed", [{}, {"notional": ["100m"], "tenor": ["10y"]}])
def test_a_hedge_as_it_was_worked_out_goes_on_to_its_auction(world, task, typed):
    assert press_auction(world, task, **typed)["Location"] == f"/control/tasks/{task}/auction/"


def test_changes_are_worked_out_and_shown_before_they_are_auctioned(world, task):
    shown = press_auction(world, task, notional=["70m"])["Location"]
    world.wait(0)
    page = world.operator.page(shown)
    assert "You had changed the swaps" in page and 'value="70,000,000.00"' in page


def test_a_half_typed_line_is_refused_and_kept(world, task):
    answer = press_auction(world, task, curve=["EUR-ESTR"] * 2, tenor=["10Y", "2Y"])
    assert answer.status_code == 400 and 'value="2Y"' in answer.text
