"""Slips that are refused on the way in, and still open where they were stored before."""

from datetime import date

import pytest
from django.urls import reverse
from django.utils import timezone

from closeout.workflows import imports
from closeout_core.values import Faults
from hedging.models import Survey
from members.models import Member, Volume
from members.uploads import Upload
from tests.books import upload
from tests.closeout.apps.fund.office import Office
from tests.repeats import opened
from tests.world import DECLARATION

TWIN, NO_CURRENCY = "only in letter case", "no currency ERU"
ACCOUNT = {"member": "ATL", "code": "NEW", "kind": "own", "group": "IRS"}
DEFAULT = DECLARATION | {"member": "ELD"}
CLIENT = {"collateral": "1m", "loss": "0"}
REQUIREMENT = {"kind": "requirement", "member": "ATL", "group": "IRS"}


def survey(**changed):
    question = {"currency": "EUR", "product": "IRS", "tenor": "10Y", "notional": "1m"}
    return {"group": "IRS", "questions": [question | changed]}


def only_fault(response):
    assert response.status_code == 400, response.text
    [fault] = response.json()["faults"]
    return fault["place"], fault["cause"]


def import_table(world, kind, text):
    file = Upload(**upload(f"{kind}.csv", text.encode()))
    return imports.upload(world.first, kind, file, timezone.now())


def test_by_api(world):
    world.announce("hedging", code="H1")
    Office(world).moved("securities", "ATL", security="Bund", market_value="1m")
    clients = {"IRS": {"client_accounts": {"FUND": CLIENT, "Fund": CLIENT}}}
    security = {"kind": "securities", "member": "ATL", "security": "BUND", "market_value": "1m"}
    for path, body, place, cause in (
        ("members/", {"code": "atl"}, "code", TWIN),
        ("members/", {"code": "ccp"}, "code", TWIN),
        ("groups/", {"code": "irs", "total_margin": "1"}, "code", TWIN),
        ("clearing/accounts/", ACCOUNT | {"code": "house"}, "code", TWIN),
        ("defaults/", DEFAULT | {"groups": clients}, "groups.IRS.client_accounts", TWIN),
        ("fund/movements/", security, "security", TWIN),
        ("people/", {"username": "Approver", "role": "auditor"}, "username", "is taken"),
        ("members/", {"code": "N", "licences": {"IRS": ["ERU"]}}, "licences.IRS[0]", NO_CURRENCY),
        ("clearing/accounts/", ACCOUNT | {"currencies": ["ERU"]}, "currencies[0]", NO_CURRENCY),
        ("defaults/", DEFAULT | {"fx": {"ERU": "1"}}, "fx.ERU", NO_CURRENCY),
        ("defaults/", DEFAULT | {"fx": {"XXX": "1"}}, "fx.XXX", "no currency XXX"),
        (
            "fund/movements/",
            REQUIREMENT | {"by_currency": {"ERU": "1m"}},
            "by_currency.ERU",
            NO_CURRENCY,
        ),
        ("surveys/", survey(currency="ERU"), "questions[0].currency", NO_CURRENCY),
        ("surveys/", survey(tenor="banana"), "questions[0].tenor", "is not a tenor"),
        ("surveys/", survey(tenor="100Y"), "questions[0].tenor", "up to 60Y"),
        ("surveys/", survey(tenor="1T"), "questions[0].tenor", "up to 60Y"),
        (
            "fund/movements/",
            {"kind": "leaving", "member": "ATL", "left_on": "2062-12-14"},
            "left_on",
            "2062 is too far ahead",
        ),
    ):
        found = only_fault(world.operator.post(path, body))
        assert found[0].endswith(place) and cause in found[1], (path, found)
    assert TWIN in only_fault(world.propose("hedging", code="h1"))[1]


def test_a_collateral_reference_in_another_case_does_not_count_again(world):
    path = f"clearing/accounts/{world.operator.do('clearing/accounts/', ACCOUNT)['id']}/collateral/"
    world.operator.do(path, {"amount": "1m", "reference": "WIRE-1"})
    assert TWIN in only_fault(world.operator.post(path, {"amount": "1m", "reference": "wire-1"}))[1]


def test_by_page(world):
    browser = world.operator.browser
    for name, typed, cause in (
        ("new-member", {"code": "atl"}, TWIN),
        ("new-member", {"code": "NEW", "licences.IRS": "eur eru"}, NO_CURRENCY),
        ("edit-group", {"code": "irs", "total_margin": "1"}, TWIN),
        ("new-survey", {"group": "IRS", "questions": "EUR; IRS; banana; 1m"}, "is not a tenor"),
    ):
        answer = browser.post(reverse(name), opened(browser, reverse(name), **typed))
        assert answer.status_code == 400 and cause in answer.text, name


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("members", "member,name\nNEW,One\nnew,Two", "this repeats row 2"),
        ("members", "member,name\nccp,One", "reserved"),
        ("licences", "member,group,currency\nATL,IRS,ERU", NO_CURRENCY),
        ("accounts", "member,account,kind,group,currencies\nATL,A,own,IRS,ERU", NO_CURRENCY),
        (
            "volumes",
            "member,group,date,kind,volume\nATL,IRS,2062-12-01,own,5",
            "volumes.csv, row 2, column date: 01 Dec 2062 has not come yet",
        ),
        ("volumes", "member,group,date,kind,volume\nATL,IRS,2026-12-15,own,5", "not come yet"),
    ],
)
def test_by_import(world, kind, text, cause):
    with pytest.raises(Faults, match=cause):
        import_table(world, kind, text)


def test_what_was_stored_before_is_shown_edited_and_copied_into_a_drill(world):
    twin = world.add_firm("atl", licences={"IRS": ["ERU"]}, requirements={"IRS": "1m"})
    Volume.objects.filter(member=twin).update(day=date(2062, 12, 1))
    sent = world.operator.do("surveys/", survey())["id"]
    Survey.objects.update(questions=survey(tenor="banana", currency="UDS")["questions"])
    assert "banana" in world.operator.page(reverse("survey", args=[sent]))

    browser, url = world.operator.browser, reverse("edit-member", args=[twin.id])
    assert browser.post(url, opened(browser, url, name="Renamed")).status_code == 302
    assert Member.objects.get(code="atl").name == "Renamed"
    world.operator.do("members/", {"code": "atl", "name": "Again", "licences": {"IRS": ["ERU"]}})
    import_table(world, "volumes", "member,group,date,kind,volume\natl,IRS,2062-12-01,own,0")
    world.operator.do("drills/", {"name": "Copy"})
    assert Member.objects.filter(code="atl").count() == 2
