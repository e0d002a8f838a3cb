from members.defaults.models import Proposal
from tests.books import load_book, load_market, run_task
from tests.closeout.apps.portfolio.test_portfolio import HEDGE, UNIT
from tests.world import quote, refusal


def proposed_twice(world):
    load_book(world)
    path = f"tasks/{run_task(world, 'hedges/', UNIT)['id']}/auction/"
    return [world.operator.do(path, HEDGE | {"code": code}) for code in ("H1", "H2")]


def changes(world, proposal):
    return [each["name"] for each in world.approver.get(f"proposals/{proposal['id']}/")["changes"]]


def test_one_hedge_proposed_twice_does_not_hedge_the_book_twice(world):
    first, second = proposed_twice(world)
    assert "Hedging Auction H1 hedges the same trades" in dict(second["summary"])["Warning"]
    assert world.approve(first).status_code == 200
    assert refusal(world.approve(second)) == (409, "out_of_date")

    world.atl.bid(f"auctions/{first['subject']}/", lines=[quote(4, 1000, -2000)])
    world.close()
    assert refusal(world.approve(second)) == (409, "out_of_date")
    assert set(changes(world, second)) == {"EUR trades in IRS", "Units sold in Hedging Auction H1"}


def test_a_hedge_is_not_announced_at_the_rates_of_an_earlier_market(world):
    first, _ = proposed_twice(world)
    world.wait(60)
    load_market(world, seed=1)
    assert refusal(world.approve(first)) == (409, "out_of_date")
    assert changes(world, first) == ["Market data"]


def test_trades_that_are_sold_cannot_be_hedged(world):
    waiting = world.propose("hedging").json()
    Proposal.objects.update(facts=None)  # Even one that release 1.0.0 left waiting.
    world.atl.bid(world.announce("dm"), "45m")
    world.close()
    assert refusal(world.approve(waiting)) == (409, "on_sale")
    assert refusal(world.propose("hedging", code="H2")) == (409, "on_sale")
    assert world.propose("hedging", code="H2", currency="USD").status_code == 201


def test_the_approver_is_warned_that_bidders_get_no_file(world):
    warning = dict(world.propose("hedging").json()["summary"])["Warning"]
    assert "Bidders get no file that describes the portfolio." in warning
