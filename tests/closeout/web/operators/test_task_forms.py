"""A field's fault comes back on its form, and starts no task."""

from django.urls import reverse
from lxml import html

from closeout.apps.portfolio.models import Task
from members.defaults.models import Proposal
from tests.books import load_book, run_task
from tests.closeout.web.operators.test_hedge_page import LINE, press_auction
from tests.repeats import opened


def faults_on(world, url, **typed):
    """By field."""
    browser, before = world.operator.browser, (Task.objects.count(), Proposal.objects.count())
    answer = browser.post(url, opened(browser, url, **typed))
    assert answer.status_code == 400
    assert (Task.objects.count(), Proposal.objects.count()) == before
    lists = html.fromstring(answer.text).xpath("//ul[contains(@class, 'errorlist')]")
    return {each.get("id")[3:-6]: each.text_content() for each in lists}


def dm_form(world):
    return reverse("new-dm-auction", args=[world.default_id], query={"unit": "IRS/EUR"})


def test_the_terms_of_a_unit_are_tried_first_and_the_trial_leaves_nothing(world):
    load_book(world, with_market=False)
    assert faults_on(world, dm_form(world), mandatory=["ATL"], voluntary=["ATL"]) == {
        "voluntary": "ATL is mandatory."
    }
    assert "no market data" in faults_on(world, dm_form(world))["mid_market_value"]

    official = {"mid_market_value": "5m", "initial_margin": "1m", "figures_reason": "Our own"}
    browser, url = world.operator.browser, dm_form(world)
    browser.post(url, opened(browser, url, opens_at="2026-12-15T12:00", **official))
    assert world.operator.get("auctions/")["results"] == []
    world.wait(0)
    [proposal] = Proposal.objects.filter(action="announce")
    assert dict(proposal.summary)["Opens"] == "15 Dec 2026, 12:00:00 CET"

    Proposal.objects.update(summary=[["Opens", "15 Dec 2026, 11:00:00 UTC"]])  # As 1.0.0 stored it.
    page = world.approver.page(reverse("proposal", args=[proposal.id]))
    assert "<dd >15 Dec 2026, 12:00:00 CET" in page and "UTC" not in page


def test_a_stress_period_without_history(world):
    load_book(world)
    url, periods = reverse("margin-settings", args=[world.default_id]), "2026-06-01 2026-09-01\n"
    faults = faults_on(world, url, stress_periods=f"{periods}1987-10-01 1987-11-01")
    assert faults["stress_periods"].startswith("Line 2: ")
    assert "no history covers the stress period" in faults["stress_periods"]
    browser = world.operator.browser
    assert browser.post(url, opened(browser, url, stress_periods=periods)).status_code == 302


def test_the_lines_of_a_hedge(world):
    load_book(world)
    task = run_task(world, "hedges/", {"group": "IRS", "currency": "EUR", "lines": [LINE]})["id"]
    before = Task.objects.count()
    for column, typed, told in (
        ("tenor", "banana", "Line 1: 'BANANA' is not a tenor"),
        ("tenor", "99Y", "Line 1: a hedge runs from 1M to 60Y"),
        ("curve", "USD-SOFR", "Line 1: USD-SOFR is not a curve of EUR"),
        ("curve", "EUR-NONE", "Line 1: the conventions of par swaps on EUR-NONE"),
        ("notional", "-5m", "Line 1, notional: -5,000,000 is negative"),
    ):
        answer = press_auction(world, task, **{column: [typed]})
        assert answer.status_code == 400 and f'value="{typed}"' in answer.text
        assert told in html.fromstring(answer.text).text_content()
    assert Task.objects.count() == before
