from members.notices.models import Notice
from tests.world import DECLARATION, WINDOW, refusal

OUTAGE = {"all_without_bid": True, "reason": "We were down"}


def test_after_an_outage_one_approval_excuses_all_that_were_kept_out(world):
    sale = world.announce("dm", voluntary=["ELD"])
    world.atl.bid(sale, "50m")
    world.wait(WINDOW + 3600, worker=False)
    assert refusal(world.operator.post(f"{sale}cancellation/", {"reason": "Down"}))[0] == 409
    world.wait(0)
    world.operator.browser.post(f"/control/{sale}excuse/", OUTAGE)
    proposal = world.operator.get("proposals/")["results"][0]
    assert proposal["title"] == "Excuse BRI, CAM from DM Auction D1"
    world.approve(proposal)
    result = world.operator.get(f"{sale}result/")["result"]
    assert (result["winner"], list(result["classes"]), result["penalties"]) == ("ATL", ["ATL"], {})
    told = Notice.objects.filter(subject__contains="excused").values_list("member__code", flat=True)
    assert sorted(told) == ["BRI", "CAM"]
    assert "all that must bid have a bid" in world.operator.post(f"{sale}excuses/", OUTAGE).text


def test_an_excuse_drops_no_bid_of_which_its_approver_was_not_told(world):
    sale = world.announce("dm")
    proposal = world.operator.do(f"{sale}excuses/", OUTAGE)
    world.bri.bid(sale, "50m")
    assert refusal(world.approve(proposal)) == (409, "out_of_date")
    again = world.operator.do(f"{sale}excuses/", OUTAGE | {"members": ["BRI"]})
    assert dict(again["summary"])["Warning"] == "A bid stands for BRI."


def test_only_a_firm_that_is_in_the_result_can_be_excused_from_it(world):
    sale = world.announce("dm")
    world.step("defaults/", DECLARATION | {"member": "ATL"})
    world.close()
    world.step("defaults/", DECLARATION | {"member": "BRI"})
    refused = world.operator.post(f"{sale}excuses/", {"members": ["ATL", "BRI"], "reason": "Down"})
    assert [fault["cause"][:3] for fault in refused.json()["faults"]] == ["ATL"]


def test_a_bid_that_dropped_out_with_its_bidder_counts_as_none(world):
    sale = world.announce("dm")
    world.appoint("ATL", "ELD", "selected_participant")
    world.eld.bid(sale, "45m", member="ATL")
    world.step("defaults/", DECLARATION | {"member": "ELD"})
    titles = [world.operator.do(f"{sale}excuses/", OUTAGE)["title"]]
    world.close()
    titles.append(world.operator.do(f"{sale}excuses/", OUTAGE)["title"])
    assert titles == ["Excuse ATL, BRI, CAM from DM Auction D1"] * 2


def test_an_excused_firm_is_told_that_its_bids_for_others_stand(world):
    sale = world.announce("dm")
    world.appoint("ATL", "BRI", "selected_participant")
    world.bri.bid(sale, "45m", member="ATL")
    world.step(f"{sale}excuses/", {"members": ["BRI"], "reason": "Down"})
    world.close()
    assert world.operator.get(f"{sale}result/")["result"]["winner"] == "BRI"
    assert (
        "Any that it has placed for others" in Notice.objects.get(subject__contains="excused").text
    )
