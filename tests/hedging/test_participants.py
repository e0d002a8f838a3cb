import pytest
from django.utils import timezone

from hedging.models import Participation
from members.defaults.models import Default
from members.models import Licence, Member, Volume
from tests.world import refusal

DAY = 24 * 3600
SCOPE = {"group": "IRS", "currencies": ["EUR"]}
SWAPS = [
    {"currency": currency, "product": "IRS", "tenor": tenor, "notional": "100m"}
    for currency, tenor in (("EUR", "2Y"), ("EUR", "10Y"), ("USD", "10Y"))
]


@pytest.fixture
def nobody(world):
    Participation.objects.all().delete()


def test_only_a_participant_whose_scope_covers_the_unit_can_be_invited(world, nobody):
    def fault(**terms):
        return world.propose("hedging", invited=["ATL"], **terms).json().get("message", "")

    signed = world.coordinator("ATL").do("participants/agreement/", SCOPE | {"products": ["IRS"]})
    assert "is no Hedging Auction Participant" in fault(products=["IRS"])
    world.operator.do(f"participants/{signed['id']}/countersignature/")
    assert fault(products=["OIS"]) and fault(products=["IRS"], currency="USD")
    proposal = world.propose("hedging", invited=["ATL"], products=["IRS"]).json()
    assert dict(proposal["summary"])["Warning"] == (
        "The minimums cover only 2 of the 7 units. "
        "Bidders get no file that describes the portfolio."
    )


def test_a_participant_needs_the_licence_and_the_account(world):
    response = world.coordinator("ATL").post(
        "participants/agreement/", SCOPE | {"currencies": ["GBP"]}
    )
    assert [f["cause"] for f in response.json()["faults"]] == [
        "ATL has no licence for GBP",
        "ATL has no account for GBP",
    ]


def test_a_participant_that_has_left_or_lost_its_licence_cannot_be_invited(world):
    Member.objects.filter(code="ATL").update(left_on="2026-12-14")
    Licence.objects.filter(member__code="BRI", currency="EUR").delete()
    assert [fault["cause"] for fault in world.propose("hedging").json()["faults"]] == [
        "ATL is not in good standing",
        "BRI has no licence for EUR",
    ]
    signing = world.coordinator("BRI").post("participants/agreement/", SCOPE)
    assert "BRI has no licence for EUR" in signing.text


def test_appointments_follow_own_volume_and_are_barred_during_a_default(world, nobody):
    def appoint(code, **more):
        return world.operator.post("participants/", SCOPE | {"member": code, **more})

    Volume.objects.filter(member__code="CAM").update(kind="client")
    ranked = world.operator.get("participants/candidates/?group=IRS")["results"]
    assert [firm["member"] for firm in ranked] == ["ATL", "BRI", "ELD", "CAM"]
    assert refusal(appoint("ATL")) == (409, "default_running")
    Default.objects.update(finished_at=timezone.now())
    assert "say why not ATL" in appoint("BRI").text
    assert [appoint(code).status_code for code in ("ATL", "BRI")] == [201, 201]
    assert "You are a Hedging Auction Participant" in world.atl.call("GET", "notices/").text
    assert appoint("CAM", passed_over="ELD lacks the capacity").status_code == 201


def test_a_survey_reminds_the_silent_and_closes_after_three_weeks(world):
    def subjects(trader):
        return [n["subject"] for n in trader.get("notices/")["results"] if "Survey" in n["subject"]]

    Participation.objects.filter(member__code="BRI").update(currencies=["USD"])
    survey = world.operator.do("surveys/", {"group": "IRS", "questions": SWAPS})
    answers = f"surveys/{survey['id']}/answers/"
    assert world.bri.get("surveys/")["results"][0]["replies"][0]["asked"] == [3]
    world.bri.do(answers, {"spreads": {"3": "0.5"}}, "PUT")
    world.wait(14 * DAY)
    world.wait(6 * DAY)
    assert (len(subjects(world.bri)), len(subjects(world.atl))) == (1, 3)
    world.wait(DAY)
    assert refusal(world.bri.call("PUT", answers, {"spreads": {"3": "0.4"}})) == (409, "too_late")


def test_the_answers_rank_the_firms_and_suggest_a_spread(world):
    survey = world.operator.do("surveys/", {"group": "IRS", "questions": SWAPS})
    quotes = {world.atl: ("0.5", "0.7"), world.bri: ("0.2", "0.4"), world.cam: ("1", "3")}
    for trader, (short, long) in quotes.items():
        spreads = {"1": short, "2": long, "3": "9"}
        trader.do(f"surveys/{survey['id']}/answers/", {"spreads": spreads}, "PUT")
    found = world.operator.get("participants/guidance/?group=IRS&currency=EUR&dv01=50k")
    assert [firm["member"] for firm in found["ranking"]] == ["BRI", "ATL", "CAM", "ELD"]
    assert found["max_spread"] == "60000.00"  # The median of 0.3, 0.6 and 2, doubled, x 50,000.
    assert len(world.atl.get("surveys/")["results"][0]["replies"]) == 1
