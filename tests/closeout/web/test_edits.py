"""An edit cannot undo what its author never saw, on any form."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from threading import Event
from typing import NamedTuple

import pytest
from django.db import connection
from django.urls import get_resolver, reverse

from closeout.apps.committee.models import Committee, Seat
from closeout.web.common.edit_forms import EditForm
from closeout.web.common.forms import ActionForm
from journal.edits import held
from members.models import House, Member
from tests.books import load_book, upload
from tests.closeout.apps.clearing.cast import Floor
from tests.closeout.apps.fund.office import WHY, Office
from tests.repeats import forms_on
from tests.world import DECLARATION, Person, uuid_of

# These add something new, or change nothing, so there is nothing that they could undo.
ADDING = """
    drills.DrillForm drills.StandInForm accounts.ReversalForm accounts.ReleaseForm
    movement_form.MovementForm item_form.ItemForm waterfall.FinishForm what_if.WhatIfForm
    assessments.DemandForm assessments.DemandWithdrawalForm assessments.PaymentsForm
    surveys.SurveyForm notices.RuleChangeForm notices.ResponseForm notices.RuleChangeWithdrawalForm
    firm.AppointmentForm people.PersonForm imports.ImportForm portfolio.TradesForm
    portfolio.MarketForm auctions.OpenHedgingForm auctions.HedgingForm auctions.UnitForm
    auctions.DmForm changes.ExtensionForm changes.CancellationForm changes.ExcuseForm
    changes.SecondOfferForm changes.AdmissionForm changes.PhonedForm facts.DeclarationForm
    forms.ReasonForm forms.FileForm forms.AdviceForm forms.DecisionForm forms.CommitteeForm
    forms.MeetingForm house.AccountForm house.CollateralForm house.ClearedMarketForm
    house.CompressionForm house.PortingForm house.HandOverForm changes.TransferForm
    changes.SplitForm changes.TerminationForm changes.AcceptanceForm
    changes.InstructionWithdrawalForm events.CorrectionForm events.NonPublicationForm
    events.CessationForm events.DiscontinuedTenorForm events.ConversionForm events.SwitchForm
    changes.HoldForm changes.AsItStandsForm
    house_rules.RulesForm account.TokenForm forms.NoticeWithdrawalForm
    portfolio.PositionsForm portfolio.MarksForm lots.SplitForm lots.ReleaseForm lots.HoldBackForm
    lots.PortedForm lots.PositionHedgeForm lots.BookUnitForm
"""


class Case(NamedTuple):
    """Two people open one form. `theirs` is saved first, and `mine` changes the same."""

    person: Person
    url: str
    theirs: dict
    mine: dict
    told: str
    beside: dict | None = None  # Another change, which does not clash with theirs.
    settle: Callable[[], object] = lambda: None  # What puts a saved form into effect.


def approve_latest(world):
    assert world.approve(world.approver.get("proposals/")["results"][0]).status_code == 200


def house(world):
    theirs, mine, told = {"ssitg": "12,000,000.00"}, {"ssitg": "9m"}, "10,000,000.00 to 12,000,000"
    return Case(world.operator, "/control/house/", theirs, mine, told, {"name": "Erewhon"})


def four_eyes(world):
    return Case(world.operator, reverse("four-eyes"), {"four_eyes_on_money": "on"}, {}, "", {})


def group(world):
    theirs, mine = {"total_margin": "2,000,000,000.00"}, {"total_margin": "3bn"}
    url, told = "/control/group/?code=EQD", "from 1,000,000,000.00 to 2,000,000,000.00"
    return Case(world.operator, url, theirs, mine, told, {"name": "Equities"})


def member(world):
    url = reverse("edit-member", args=[Member.objects.get(code="ELD").id])
    theirs, mine = {"licences.IRS": "EUR"}, {"licences.IRS": "USD"}
    return Case(world.operator, url, theirs, mine, "from EUR USD to EUR", {"name": "Eldorado"})


def amendment(world):
    name, url = "groups.IRS.collateral", reverse("amend", args=[world.default_id])
    theirs, mine = {name: "35,000,000.00", **WHY}, {name: "31m", **WHY}
    told, beside = "from 30,000,000.00 to 35,000,000.00", {"fx": "USD 1.2", **WHY}
    return Case(world.operator, url, theirs, mine, told, beside, lambda: approve_latest(world))


def margin(world):
    load_book(world)
    url = reverse("margin-settings", args=[world.default_id])
    theirs, mine = {"confidence": "0.99"}, {"confidence": "0.9"}
    return Case(world.operator, url, theirs, mine, "from 0.995 to 0.99", {"horizon": "4"})


def override(world):
    url = reverse("override", args=[uuid_of(world.announce("dm"))])
    theirs, mine = ({"mid_market_value": v, "initial_margin": "9m", **WHY} for v in ("48m", "49m"))
    told = "from EUR 50,123,456.78 to EUR 48,000,000.00"
    return Case(world.operator, url, theirs, mine, told, settle=lambda: approve_latest(world))


def policy(world):
    return Case(world.coordinator("ATL"), "/firm/policy/", {"bids_need_approval": "on"}, {}, "", {})


def consent(world):
    told = "from not given to given until 21 Dec 2026"
    return Case(world.coordinator("ATL"), "/firm/consent/", {"days": "7"}, {"days": "1"}, told)


def agreement(world):
    theirs, mine = ({"group": "IRS", "currencies": [each]} for each in ("EUR", "USD"))
    return Case(world.coordinator("ATL"), "/firm/hedging/", theirs, mine, "ATL in IRS was changed")


def appointee(world):
    world.first.house.defaults.update(finished_at="2026-12-14T09:00Z")
    scope = {"member": "ATL", "group": "IRS"}
    theirs, mine = (scope | {"currencies": [each]} for each in ("EUR", "USD"))
    url = reverse("appoint-participant")
    return Case(world.operator, url, theirs, mine, "ATL in IRS was changed")


def spreads(world):
    swap = {"currency": "EUR", "product": "IRS", "notional": "100m"}
    questions = [swap | {"tenor": tenor} for tenor in ("2Y", "10Y")]
    number = world.operator.do("surveys/", {"group": "IRS", "questions": questions})["id"]
    url = f"/surveys/{number}/answer/"
    world.atl.browser.post(url, {"spreads.1": "0.3", "spreads.2": "0.6"})
    theirs, mine = {"spreads.1": "0.4"}, {"spreads.1": "0.5"}
    return Case(world.atl, url, theirs, mine, "from 0.3 to 0.4", {"spreads.2": "0.7"})


def seat(world):
    own = Seat.objects.get()
    url = reverse("admin:committee_committee_seat", args=[own.committee_id], query={"seat": own.id})
    theirs, mine = {"agreed_on": "2026-01-21"}, {"agreed_on": "2026-01-22"}
    return Case(world.operator, url, theirs, mine, "to 2026-01-21", {"notified_on": "2026-01-06"})


def minutes(world):
    meeting = {"starts_at": "2026-12-14T09:00:00Z", "place": "Room 1", "agenda": "Hedging"}
    number = world.operator.do("meetings/", meeting | {"committee": Committee.objects.get().id})
    url = reverse("admin:committee_meeting_minutes", args=[number["id"]])
    theirs, mine = {"minutes": "All agreed.\nNobody left."}, {"minutes": "None agreed."}
    return Case(world.operator, url, theirs, mine, "from nothing to All agreed.")


def netting(world):
    url = reverse("clearing-net", args=[Floor(world, names=("ATL",)).ids["ATL"]])
    theirs, mine = {"level": "blend", "daily": "on"}, {"level": "none"}
    return Case(world.atl, url, theirs, mine, "Daily netting was changed meanwhile")


def reference(world):
    url = reverse("reference", args=[uuid_of(world.announce("dm"))])
    theirs, mine = {"price": "45000000.00"}, {"price": "44m"}
    return Case(world.atl, url, theirs, mine, "from nothing to 45000000.00", {})


EDITING = {
    "member_forms.HouseForm": house,
    "member_forms.GroupForm": group,
    "member_forms.MemberForm": member,
    "money.FourEyesForm": four_eyes,
    "facts.AmendmentForm": amendment,
    "portfolio.MarginForm": margin,
    "changes.OverrideForm": override,
    "firm.PolicyForm": policy,
    "firm.NoticeConsentForm": consent,
    "firm.AgreementForm": agreement,
    "participants.AppointeeForm": appointee,
    "surveys.SpreadsForm": spreads,
    "forms.SeatForm": seat,
    "forms.MinutesForm": minutes,
    "changes.NettingForm": netting,
    "ticket.ReferenceForm": reference,
}


def forms_below(base):
    for form in base.__subclasses__():
        if hasattr(form, "model") or not form.__subclasses__():  # Others only share fields.
            yield f"{form.__module__.rpartition('.')[2]}.{form.__name__}"
        yield from forms_below(form)


def fields_on(text):
    """What a browser would send of the page's last form."""
    sent = {}
    for name, value in forms_on(text)[-1].form_values():
        sent.setdefault(name, []).append(value.removeprefix("\n"))
    return {name: values if values[1:] else values[0] for name, values in sent.items()}


def test_every_form_either_edits_by_this_mechanism_or_is_known_to_add():
    assert get_resolver().url_patterns  # So that every form is imported.
    assert set(forms_below(EditForm)) == set(EDITING)
    assert set(forms_below(ActionForm)) - set(EDITING) == set(ADDING.split())


@pytest.mark.parametrize("form", EDITING)
def test_an_old_form_keeps_what_another_saved_or_comes_back(world, form):
    case = EDITING[form](world)
    browser = case.person.browser

    def opened():
        return fields_on(case.person.page(case.url))

    def save(fields):
        answer = browser.post(case.url, fields)
        assert answer.status_code == 302, answer.context["form"].errors
        case.settle()

    first, second = opened(), opened()
    save(opened() | case.theirs)
    if case.beside is not None:
        save(first | case.beside)
        both = {name: v for name, v in (case.theirs | case.beside).items() if name not in WHY}
        assert {name: opened().get(name) for name in both} == both
    if not case.mine:
        return  # Two people cannot change one tick in different ways.

    before, back = opened()["made_from"], browser.post(case.url, second | case.mine)
    assert back.status_code == 400 and case.told in unescape(back.text)
    assert opened()["made_from"] == before
    kept = fields_on(back.text)
    assert all(kept[name] in (value, *value[:1]) for name, value in case.mine.items())
    save(kept)
    assert opened()["made_from"] != before


def eld():
    return Member.objects.get(code="ELD")


def test_a_new_name_keeps_what_was_paid_in_meanwhile(world):
    url = reverse("edit-member", args=[eld().id])
    fields = fields_on(world.operator.page(url))
    Office(world).moved("cash", "ELD", amount="10m")
    assert world.operator.browser.post(url, fields | {"name": "Eldorado"}).status_code == 302
    assert (eld().name, eld().contribution + eld().excess) == ("Eldorado", 20_000_000)
    assert world.approver.get("money-notices/")["results"] == []


def test_a_group_that_was_added_meanwhile_keeps_its_requirement(world):
    url = reverse("edit-member", args=[eld().id])
    fields = fields_on(world.operator.page(url))
    world.approver.do("groups/", {"code": "FX", "total_margin": "1bn"})
    Office(world).moved("requirement", "ELD", group="FX", amount="2m")
    world.operator.browser.post(url, fields | {"name": "Eldorado"})
    assert eld().name == "Eldorado" and eld().requirements.get(group__code="FX").amount == 2_000_000


def test_a_form_whose_version_is_damaged_saves_nothing(world):
    fields = fields_on(world.operator.page("/control/house/")) | {"name": "X", "made_from": "[1"}
    assert world.operator.browser.post("/control/house/", fields).status_code == 400
    assert House.objects.get().name == "Utopia Clearing"


def test_an_old_form_does_not_bring_back_a_seat_and_a_new_one_does_not_replace_it(world):
    url = seat(world).url
    fields = fields_on(world.operator.page(url)) | {"username": "camelot-dmc"}
    again = world.operator.browser.post(url.partition("?")[0], fields | {"made_from": ""})
    assert "has a seat already" in again.text
    Seat.objects.all().delete()
    assert world.operator.browser.post(url, fields).status_code == 404
    assert not Seat.objects.exists()


def test_a_correction_keeps_what_its_form_has_no_field_for(world):
    carried = {"awaiting_auction": {"EUR": "150m", "USD": "0"}}
    groups = {"IRS": DECLARATION["groups"]["IRS"] | carried}
    world.step(f"{world.default}amendment/", {"fx": DECLARATION["fx"], "groups": groups, **WHY})
    case = amendment(world)
    world.operator.browser.post(case.url, fields_on(world.operator.page(case.url)) | case.theirs)
    summary = dict(world.approver.get("proposals/")["results"][0]["summary"])
    assert summary.keys() == {"IRS: collateral", "Loss", "Reason"}


def test_an_import_keeps_or_shows_what_has_changed_since_its_preview(world):
    rows = "ATL,IRS,60000000,60000000,0\nELD,IRS,12000000,10000000,0\n"
    file = upload("funds.csv", f"member,group,requirement,contribution,excess\n{rows}".encode())
    url = reverse("import-preview", args=[world.operator.do("imports/contributions/", file)["id"]])
    fields, office = fields_on(world.operator.page(url)), Office(world)
    office.moved("cash", "ATL", amount="10m")
    office.moved("cash", "ELD", amount="1m")

    back = world.operator.browser.post(url, fields)
    assert back.status_code == 409 and "The rows of ELD, which" in back.text
    assert (eld().requirements.get().amount, eld().excess) == (10_000_000, 1_000_000)
    assert world.operator.browser.post(url, fields_on(back.text)).status_code == 302
    assert (eld().requirements.get().amount, eld().excess) == (12_000_000, 0)
    assert Member.objects.get(code="ATL").excess == 10_000_000


@pytest.mark.postgresql  # SQLite has one writer.
def test_it_is_decided_under_the_lock(shared_world):
    """The form is sent while another's change is still to be committed."""
    world, url = shared_world, "/control/house/"
    fields, browser = fields_on(world.operator.page(url)), world.operator.browser

    def send():
        try:
            return browser.post(url, fields | {"name": "Erewhon"}).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        with held(House.objects.get()), connection.cursor() as cursor:
            House.objects.update(time_zone="Europe/Paris")
            sent = pool.submit(send)
            while not sent.done():
                cursor.execute(
                    "SELECT 1 FROM pg_locks WHERE NOT granted "
                    "AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
                )
                if cursor.fetchone():
                    break
                Event().wait(0.01)
        assert sent.result() == 302
    assert House.objects.values_list("name", "time_zone").get() == ("Erewhon", "Europe/Paris")
