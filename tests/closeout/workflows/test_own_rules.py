"""Adopting a house's own rules, and what each of them then does. Today is Monday, 14 Dec 2026."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case
from journal.models import Entry
from members.models import House, Volume
from tests.books import upload
from tests.closeout.apps.fund.office import Office
from tests.closeout_core.rulebook.cast import case_data
from tests.journeys.test_london_house import London
from tests.own_rules import later_rules, rules_file, rules_text
from tests.repeats import forms_on, opened
from tests.world import Person, refusal

ALBION = "Albion Clearing Default Rules"


@pytest.fixture
def office(world):
    return Office(world)


def in_force(person, query=""):
    return person.get(f"rules/{query}")


def adopted(office, **changed):
    """Go to Monday, 1 Feb 2027, the first day of the example's rules."""
    office.world.step("rules/", later_rules(**changed))
    office.go_to("2027-02-01")


def test_members_get_their_notice_and_the_rules_begin_on_their_day(world, office):
    early = world.operator.post("rules/", later_rules(first_day="2027-01-05"))
    assert early.status_code == 400 and "line 8, first_day" in early.text
    assert "15 Business Days of notice: 06 Jan 2027 at the earliest" in early.text
    proposal = world.operator.do("rules/", later_rules(first_day="2027-01-06"))
    assert refusal(world.operator.post(f"proposals/{proposal['id']}/approval/"))[0] == 403
    assert in_force(world.atl)["coming"] is None and "Rule" not in office.told("ELD")
    world.approve(proposal)

    assert "at most EUR 500,000.00 an auction.\nUntil now:" in office.told("ELD")
    [change] = world.atl.get("rule-changes/")["results"]
    assert (change["comments_until"], change["adopts_rules"]) == ("2026-12-29", True)
    office.go_to("2027-01-05")
    assert (
        in_force(world.atl)["built_in"] and in_force(world.atl)["coming"]["rules"]["name"] == ALBION
    )
    office.go_to("2027-01-06")
    assert in_force(world.atl)["rules"]["name"] == ALBION


def test_an_approval_that_comes_too_late_for_the_notice_is_refused(world, office):
    proposal = world.operator.do("rules/", later_rules(first_day="2027-01-06"))
    office.go_to("2026-12-15")
    assert "07 Jan 2027 at the earliest" in world.approve(proposal).text
    assert House.objects.get().adopted_rules == []


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (later_rules(currency="GBP"), "the fund is kept in EUR, which its first posting has fixed"),
        (later_rules(junior_beyond=0), "junior_beyond"),
        (later_rules(loss="R1\nlooks_back: 3"), "line "),
    ],
)
def test_a_refused_file_changes_nothing(world, file, cause):
    entries = Entry.objects.count()
    answer = world.operator.post("rules/", file)
    assert answer.status_code == 400 and cause in answer.text and "line " in answer.text
    assert Entry.objects.count() == entries and in_force(world.operator)["built_in"]


def test_the_rules_in_force_are_not_adopted_again(world):
    file = upload("rules.yaml", world.operator.call("GET", "rules/file/").content)
    assert "these are the rules in force already" in world.operator.post("rules/", file).text


def test_a_withdrawn_change_never_begins_and_a_revision_takes_its_place(world, office):
    world.step("rules/", later_rules(name="First"))
    [first] = world.operator.get("rule-changes/")["results"]
    words = {"title": "T", "text": "T", "effective_on": "2027-03-01", "replaces": first["id"]}
    assert "only another can revise it" in world.operator.post("rule-changes/", words).text
    world.step("rules/", later_rules(name="Second", first_day="2027-03-01"))
    second, first = world.operator.get("rule-changes/")["results"]
    assert first["replaced"] and second["comments_until"] is None
    office.go_to("2027-02-01")
    assert in_force(world.atl)["built_in"]
    world.operator.do(f"rule-changes/{second['id']}/withdrawal/", {"reason": "Objections"})
    office.go_to("2027-03-01")
    assert in_force(world.atl)["built_in"] and in_force(world.atl)["coming"] is None


def test_a_default_keeps_the_rules_of_its_day_and_its_case_file_carries_them(world, office):
    office.sell(loss=300)
    world.step("rules/", later_rules(first_day="2027-01-06"))
    office.go_to("2027-01-06")
    later = office.declare("ELD", loss=35)
    office.demand(amounts={"ATL": "1m"})
    assert office.assessments()["demands"][0]["due_on"] == "2027-01-07"
    # The later default prolongs the first one's Capped Period by that one's 20 Business Days.
    assert world.operator.get("fund/")["periods"][0]["last_day"] == "2027-02-02"
    assert "Clause 3.2.1 (1)" in world.operator.page(f"/control/{world.default}waterfall/")
    assert "Every paragraph of 3.2.1" in world.operator.page(f"/control/{world.default}waterfall/")
    assert "Every paragraph of R15" in world.operator.page(f"/control/{later}waterfall/")
    assert [each["default"] for each in in_force(world.atl)["kept"]] == [
        "Default of Icarus Capital"
    ]

    assert "rulebook" not in world.operator.get(f"{world.default}case/")
    case = read_case(world.operator.call("GET", f"{later}case/").content)
    assert case.house_rules.fingerprint == in_force(world.atl)["fingerprint"]
    stored = world.operator.get(f"{later}waterfall/")["result"]
    assert calculate(case).model_dump(mode="json") == stored
    # After the Dedicated Amount of 20, the SSITG comes before any standard contribution.
    assert office.payers(later) == {"ELD": 10, "CCP": 25}


def test_a_termination_before_the_first_day_has_the_earlier_rules(world, office):
    adopted(office)
    body = {"member": "ELD", "date": "2027-01-29", "groups": {"IRS": {}}, "reason": "Late"}
    declared = world.step("defaults/", body)["default"]
    assert (
        world.operator.get(f"defaults/{declared}/case/")["parameters"]["penalty_cap"]
        == "5000000.00"
    )


def test_the_periods_run_on_the_houses_calendar(world, office):
    adopted(office, also_closed="[2027-02-02]")
    office.moved("requirement", "BRI", group="IRS", amount="51m")
    assert office.account("BRI")["due_on"] == "2027-02-04"
    office.moved("leaving", "CAM", left_on="2027-02-01", settled_on="2027-02-01")
    assert office.account("CAM")["release_on"] == "2027-04-02"
    default = office.declare("ELD", loss=400)
    office.demand(default, amounts={"ATL": "1m"})
    assert office.assessments(default)["demands"][0]["due_on"] == "2027-02-05"
    # 25 Business Days from Monday, 1 Feb would end on Friday, 5 Mar, but one is closed.
    assert world.operator.get("fund/")["periods"][0]["last_day"] == "2027-03-08"
    # 20 Business Days later is 2 Mar, and 12 later is 18 Feb.
    change = {"title": "Fees", "text": "Lower", "effective_on": "2027-03-01"}
    assert "02 Mar 2027 at the earliest" in world.operator.post("rule-changes/", change).text
    published = world.operator.do("rule-changes/", change | {"effective_on": "2027-03-02"})
    assert published["comments_until"] == "2027-02-18"


@pytest.mark.parametrize(("months", "must_bid"), [(6, True), (5, False)])
def test_the_look_back_decides_who_must_bid(world, office, months, must_bid):
    Volume.objects.filter(member__code="ATL").update(day=date(2026, 8, 1))
    adopted(office, look_back_months=months)
    path = f"{office.declare('ELD', loss=1)}obligations/?group=IRS&currency=EUR"
    assert world.operator.get(path)["results"][0]["mandatory"] is must_bid


def test_a_cap_below_what_was_used_does_not_bar_a_declaration(world, office):
    House.objects.update(further_dedicated_used=Decimal(10**6))
    adopted(office, further_dedicated_cap=0)
    assert office.payers(office.declare("ELD", loss=1)) == {"ELD": 1}


def test_a_firm_reads_what_the_rules_mean_for_it_and_for_no_rival(world, office):
    """ELD holds 10 of the survivors' 180, which is 5.55… per cent."""
    world.step("rules/", later_rules(liability_cap_multiple=3))
    stakes = {each["topic"]: each for each in in_force(world.eld)["stakes"]}
    penalty, further = stakes["No bid for EUR trades in IRS"], stakes["Further Contributions"]
    assert "EUR 2,777,777.78" in penalty["text"] and "EUR 111,111.11" in penalty["coming"]
    assert "Up to EUR 20,000,000.00" in further["text"] and "30,000,000.00" in further["coming"]
    assert stakes["Contribution"]["coming"] is None
    assert world.eld.call("GET", "rules/?member=ATL").status_code == 404
    assert in_force(world.auditor, "?member=ELD")["stakes"] == list(stakes.values())
    assert "EUR 111,111.11" in world.eld.page("/rules/in-force/")


def tried(world, default, file):
    answer = world.auditor.do("rules/comparison/", file | {"default": default})["trial"]
    return answer, {each["code"]: each for each in answer["payers"]}


def test_other_rules_are_tried_on_a_past_default_and_nothing_is_stored(world, office):
    """The margin is 10m: BRI, 10m below ATL, was sufficient and would be half junior."""
    auction = world.announce("dm", mid_market_value="110m", initial_margin="10m")
    world.atl.bid(auction, "110m"), world.bri.bid(auction, "100m")
    world.close()
    entries = Entry.objects.count()
    trial, payers = tried(world, world.default_id, later_rules())
    assert "D1: the bid of BRI would be partial, and was sufficient." in trial["findings"]
    assert payers["CAM"]["penalties"] == {"was": "5000000.00", "would_be": "500000.00"}
    # Of a loss of 60m, ICA and the house bear 40m. The junior parts are BRI's 25m and CAM's 60m.
    assert payers["CAM"]["pays"] == {"was": "20000000.00", "would_be": "14117647.06"}
    assert payers["BRI"]["pays"] == {"was": "0.00", "would_be": "5882352.94"}
    assert Entry.objects.count() == entries


def test_a_trial_collects_no_more_than_the_other_rules_cap(world, office):
    office.sell(loss=500)
    office.demand(amounts={"ELD": "20m"})
    office.enter("further_contribution", member="ELD", group="IRS", amount="20m")
    _, payers = tried(world, world.default_id, later_rules(liability_cap_multiple=1))
    assert payers["ELD"]["pays"] == {"was": "30000000.00", "would_be": "20000000.00"}


def start_drill(world, **body):
    drill = world.operator.do("drills/", {"name": "Spring", **body})
    return House.objects.get(drill=drill["id"]), drill["id"]


def test_a_drill_copies_the_rules_and_may_adopt_others_without_notice(world, office):
    adopted(office)
    house, _ = start_drill(world)
    assert house.rules_on(date(2027, 2, 1)).name == ALBION
    first, second = (Person(house.roles.get(user__username=n)) for n in ("operator", "approver"))
    proposal = first.do("rules/", later_rules(name="On trial"))
    second.do(f"proposals/{proposal['id']}/approval/")
    assert [in_force(each)["rules"]["name"] for each in (first, world.atl)] == ["On trial", ALBION]


def test_a_drill_from_a_case_has_its_currency_and_is_tried_at_its_rate(world):
    figures = dict.fromkeys(("threshold_floor", "penalty_per_percent", "penalty_cap"), "1")
    figures |= {"liability_cap_multiple": 2, "further_dedicated_cap": "0"}
    groups = {"IRS": {"total_margin": "1", "other_costs": "101"}}
    case = case_data(currency="JPY", fx={"EUR": "0.005"}, parameters=figures, groups=groups)
    house, _ = start_drill(world, case_file=upload("case.json", json.dumps(case).encode()))
    proposal = house.proposals.get()
    assert (
        world.approver.browser.post(f"/control/proposals/{proposal.id}/approve/").status_code == 302
    )
    default = house.defaults.get()
    assert "JPY 101" in world.operator.page(f"/control/defaults/{default.id}/waterfall/")
    assert world.operator.get("fund/")["dedicated_amount"] == "20000000.00"
    answer = world.operator.do("rules/comparison/", later_rules() | {"default": default.id})
    assert "0.005 EUR per JPY" in answer["trial"]["notes"][1]
    assert [each["pays"]["would_be"] for each in answer["trial"]["payers"]] == [
        "100",
        "0",
        "1",
        "0",
        "0",
    ]


def test_the_page_compares_an_upload_and_then_proposes_it(world):
    browser, url = world.operator.browser, "/rules/adopt/"
    text = rules_text(currency="EUR", first_day="2027-02-01")
    broken = browser.post(url, opened(browser, url, text=text.replace("release_days", "released")))
    assert broken.status_code == 400 and "It reads: released: 60" in broken.text
    file = SimpleUploadedFile("rules.yaml", text.encode("utf-16"))
    sent = opened(browser, url, file=file, default=world.default_id, propose="1")
    compared = browser.post(url, sent)
    assert "What they would have done to: Default of Icarus" in compared.text
    proposed = browser.post(url, dict(forms_on(compared.text)[-1].form_values()) | {"propose": "1"})
    assert f"Adopt the rules: {ALBION}" in world.approver.page(proposed["Location"])


def test_rules_that_cannot_be_adopted_can_still_be_compared(world):
    answer = world.operator.do("rules/comparison/", rules_file())
    assert "Currency" in [each["topic"] for each in answer["differences"]]
    assert [cause.partition(":")[0] for cause in answer["obstacles"]] == ["First day", "Currency"]
    refused = world.operator.post("rules/comparison/", rules_file() | {"default": world.default_id})
    assert "its fund is in EUR, and it has no rate for GBP" in refused.text


def test_a_new_house_may_change_its_currency_until_the_first_posting(db, clock):
    london, url = London(clock), "/control/house/"
    london.operator.do("groups/", {"code": "IRS", "total_margin": "0.50"})
    assert "has no decimals" in london.operator.post("rules/", rules_file(currency="JPY")).text
    assert (
        "must begin today"
        in london.operator.post("rules/", rules_file(first_day="2027-01-04")).text
    )
    typed = opened(london.operator.browser, url, dedicated_amount="5m")
    assert "read as USD" in str(london.step("rules/", rules_file(currency="USD"))["summary"])
    waiting = london.operator.do("rules/", rules_file())

    stale = london.operator.browser.post(url, typed)
    assert stale.status_code == 400 and "Dedicated Amount, USD" in stale.text
    assert (
        london.operator.browser.post(url, dict(forms_on(stale.text)[-1].form_values())).status_code
        == 302
    )
    assert "the fund is kept in USD" in london.approve(waiting).text
    body = {"member": "A", "date": "2026-11-30", "groups": {"IRS": {}}, "reason": "Late"}
    london.operator.do("members/", {"code": "A"})
    assert "earliest rules known are of 2026-12-01" in london.operator.post("defaults/", body).text
