from journal.models import Entry
from tests.closeout.apps.fund.office import WHY, millions, some
from tests.world import BIDDERS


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


def test_it_counts_only_the_caps_and_further_dedicated_amount_that_are_left(office):
    office.sell(loss=230)
    office.realise()
    second = office.declare("ELD", loss=306 + 270)
    office.demand(second, total="306m")  # Nine tenths of each cap, which draws 270 of the 300.
    for member, amount in (("ATL", "108m"), ("BRI", "90m"), ("CAM", "108m")):
        office.enter("further_contribution", second, member=member, group="IRS", amount=amount)
    office.realise(second)
    supposed = suppose(office, losses={"IRS": "1bn"}, full_assessments=True)
    # ELD is in default, and cannot be asked. The others' 34 draw 300 × 34/360 = 28.33.
    further = {"ATL": 12, "BRI": 10, "CAM": 12, "ELD": 0, "CCP": millions("28333333.33")}
    fund = {"ICA": 20, "CCP": 30, "ATL": 60, "BRI": 50, "CAM": 60, "ELD": 10}
    assert pays(supposed) == {code: held + further.get(code, 0) for code, held in fund.items()}
    assert supposed["reaches"][0]["layers"][-1]["used_up_at"] == "292333333.33"


def test_it_stops_at_a_further_dedicated_amount_that_is_spent(office):
    office.sell(loss=230)
    office.realise()
    details = {"name": "Utopia Clearing", "further_dedicated_used": "296m"}
    office.operator.do("house/", details, method="PUT")
    supposed = suppose(office, losses={"IRS": "1bn"}, full_assessments=True)
    assert pays(supposed)["CCP"] == 30 + 4


def test_it_leaves_out_contributions_that_another_default_took_after_the_realisation(office):
    office.sell(loss=40)
    office.realise()
    office.realise(office.declare("ELD", loss=10 + 85))
    paid = pays(suppose(office, losses={"IRS": "1bn"}))
    assert paid == {"ICA": 20, "CCP": 30, "ATL": 30, "BRI": 25, "CAM": 30}


def test_a_trader_sees_only_the_contribution_and_cap_that_another_default_has_left(office):
    office.enter("independent_trade", group="IRS", currency="USD", price="0")
    trade = office.enter("independent_trade", group="IRS", currency="EUR", price="130m")
    office.realise()
    second = office.declare("ELD", loss=10 + 85)
    office.realise(second)
    office.demand(second, amounts={"ATL": "100m"})
    office.operator.do(f"{office.default}items/{trade['id']}/strike/", WHY)
    answer = office.world.atl.get(f"{office.world.announce('dm')}what-if/")
    assert outcomes(answer)[:3] == [(30, 0, 0, 5), (30, 0, 0, 0), (0, 30, 0, 0)]
    assert millions(answer["cap_left"]) == 20


def test_an_isa_direct_member_in_a_hedging_auction_is_shown_hedging_outcomes(office):
    world = office.world
    world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ATL")
    office.default = world.default = office.declare("ELD", loss=0)
    trader = world.add("isa-trader", "trader", "ISA")
    hedge = world.announce("hedging", invited=[*BIDDERS, "ISA"])
    answer = trader.get(f"{hedge}what-if/")
    rows = [prospect["if_you"] for prospect in answer["prospects"]]
    assert rows[-1] == "If you quote and win 2 units" and "Threshold" not in str(rows)
    assert set(outcomes(answer)) == {(0, 2, 0, 0)}  # It has its agent's ratios, whatever it does.
    assert "You rank with your clearing agent, ATL" in trader.page(f"/{hedge}what-if/")
