import pytest

from tests.books import load_book
from tests.closeout.apps.fund.office import Office

BOTH = {"EUR": "200m", "USD": "25m"}


def correction(fx, **figures):
    return {"fx": fx, "groups": {"IRS": {"collateral": "30m", **figures}}, "reason": "Typo"}


def places(response):
    return [fault["place"] for fault in response.json()["faults"]]


@pytest.mark.parametrize(
    ("body", "refused"),
    [
        (correction({}, settled_value={"EUR": "200m"}), ["fx.USD", "groups.IRS.settled_value"]),
        (correction({"USD": "1.25"}, settled_value={"EUR": "200m"}), ["groups.IRS.settled_value"]),
        (
            correction({"USD": "1.25"}, settled_value=BOTH, awaiting_auction={"EUR": "1"}),
            ["groups.IRS.awaiting_auction"],
        ),
        ({"fx": {"USD": "1.25"}, "groups": {"EQD": {}}, "reason": "Typo"}, ["groups"]),
    ],
)
def test_a_correction_cannot_drop_a_currency_that_has_trades(world, body, refused):
    load_book(world, "USD", with_market=False)
    assert places(world.operator.post(f"{world.default}amendment/", body)) == refused


def test_nor_when_the_trades_come_after_it_was_proposed(world):
    body = correction({}, settled_value={"EUR": "200m"})
    proposal = world.operator.do(f"{world.default}amendment/", body)
    load_book(world, "USD", with_market=False)
    assert places(world.approve(proposal)) == ["fx.USD", "groups.IRS.settled_value"]


def test_nor_one_that_was_sold(world):
    Office(world).enter("independent_trade", group="IRS", currency="USD", price="0")
    body = correction({"USD": "1.25"}, settled_value={"EUR": "200m"})
    response = world.operator.post(f"{world.default}amendment/", body)
    assert places(response) == ["groups.IRS.settled_value"]


def test_the_approver_reads_what_a_correction_does_to_the_loss(world):
    """USD 25m more at the last settlement are EUR 20m at 1.25."""
    Office(world).sell(loss=50)
    body = correction({"USD": "1.25"}, settled_value=BOTH)
    summary = dict(world.operator.do(f"{world.default}amendment/", body)["summary"])
    assert summary["Loss"] == "EUR 70,000,000.00 (was EUR 50,000,000.00)"
