from journal.models import Entry
from tests.closeout.apps.fund.office import millions, some


def suppose(office, **body):
    return office.operator.do(f"{office.default}what-if/", body)


def pays(supposed):
    return some((payer["code"], payer["paid"]) for payer in supposed["payers"])


def test_a_moved_loss_shows_who_pays_and_where_each_layer_is_reached(office):
    entries = Entry.objects.count()
    supposed = suppose(office, losses={"IRS": "58m"}, full_assessments=True)
    assert pays(supposed) == {"ICA": 20, "CCP": 20, "ATL": 6, "BRI": 5, "CAM": 6, "ELD": 1}
    layers = supposed["reaches"][0]["layers"]
    reached = {layer["paragraph"]: millions(layer["reached_above"]) for layer in layers}
    assert reached == {1: 0, 4: 20, 8: 40, 9: 220, 11: 229, 15: 230}
    assert millions(layers[-1]["used_up_at"]) == 230 + 360 + 300
    assert (Entry.objects.count(), office.payers()) == (entries, {})


def test_a_moved_winning_price_moves_the_threshold_too(office):
    world = office.world
    sale = world.announce("dm", mid_market_value="150m", initial_margin="8m")
    for trader, price in ((world.atl, "120m"), (world.bri, "115m"), (world.cam, "119m")):
        trader.bid(sale, price)
    assert suppose(office)["loss"] == "20000000.00"  # Carried at 150m: the bids are sealed.
    world.close()
    # At 124m the threshold is 116m, so BRI alone bears the 6m beyond the Dedicated Amount.
    assert pays(suppose(office, prices={"IRS": {"EUR": "124m"}})) == {
        "ICA": 20,
        "CCP": 20,
        "BRI": 6,
    }
    unknown = office.operator.post(f"{office.default}what-if/", {"prices": {"IRS": {"GBP": "1"}}})
    assert unknown.json()["faults"][0]["place"] == "prices.IRS.GBP"


def outcomes(answer):
    return [
        (
            *(millions(p["parts"][rank]) for rank in ("junior", "standard", "senior")),
            millions(p["penalty"]),
        )
        for p in answer["prospects"]
    ]


def test_a_trader_sees_what_each_outcome_does_whatever_others_have_bid(office):
    world = office.world
    hedge = world.announce("hedging")
    assert outcomes(world.atl.get(f"{hedge}what-if/?valid_units=1&won_units=1")) == [
        (60, 0, 0, 0),
        (60, 0, 0, 0),
        (0, 60, 0, 0),
        (0, 0, 60, 0),
        (30, 0, 30, 0),
    ]
    assert world.atl.call("GET", f"{hedge}what-if/?valid_units=1&won_units=2").status_code == 400
    world.close()

    sale = world.announce("dm", voluntary=["ELD"])
    before = world.atl.get(f"{sale}what-if/")
    # It failed the hedge, and only a win remedies that.
    assert outcomes(before) == [(60, 0, 0, 5), (60, 0, 0, 0), (60, 0, 0, 0), (0, 60, 0, 0)]
    world.bri.bid(sale, "49m")
    assert world.atl.get(f"{sale}what-if/") == before
    assert world.eld.get(f"{sale}what-if/")["counts"] is False
