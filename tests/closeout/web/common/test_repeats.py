"""A form that is sent twice: by a double click, from an old tab, or after a correction."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from closeout.web.common.pages import UNCHANGED
from closeout.web.common.repeats import REPEATED, REUSED
from journal.commands import Command
from journal.models import Entry, UsedKey
from tests.closeout.apps.clearing.cast import Floor
from tests.closeout.apps.fund.office import Office
from tests.repeats import double_click, forms_on, key_on, notes, opened
from tests.servers import secret_on


def item_form(world, kind):
    return reverse("new-item", args=[world.default_id, kind])


def journalled(action):
    return Entry.objects.filter(action=action).count()


@pytest.mark.parametrize(
    ("kind", "typed"),
    [
        ("recovery", {}),
        ("cost", {"group": "IRS", "note": "Lawyers"}),
        ("further_contribution", {"member": "ATL", "group": "IRS"}),
    ],
)
def test_a_double_click_records_the_money_once_and_confirms_it(world, kind, typed):
    Office(world).sell(300)
    world.step(f"{world.default}demands/", {"group": "IRS", "total": "36m"})
    browser, url, before = (
        world.operator.browser,
        item_form(world, kind),
        journalled("item.entered"),
    )
    first, second = double_click(browser, url, opened(browser, url, amount="2m", **typed))

    assert journalled("item.entered") == before + 1
    assert second["Location"] == first["Location"]
    confirmation, note = notes(browser, second)
    assert confirmation.startswith("Entered: ") and "2,000,000.00" in confirmation
    assert note == REPEATED


def test_the_form_opened_anew_or_sent_without_a_key_acts_anew(world):
    browser, url = world.operator.browser, item_form(world, "recovery")
    for _ in range(2):
        browser.post(url, opened(browser, url, amount="2m"))
        browser.post(url, {"amount": "2m"})
    assert journalled("item.entered") == 4


def test_a_fault_is_corrected_on_the_form_that_came_back_or_on_the_old_one(world):
    browser, url = world.operator.browser, item_form(world, "recovery")
    old = opened(browser, url)
    faulty = browser.post(url, old | {"amount": "two"})
    assert (faulty.status_code, UsedKey.objects.count()) == (400, 0)
    for key in (key_on(faulty.text), old["form_key"]):
        assert browser.post(url, {"amount": "2m", "form_key": key}).status_code == 302
    assert journalled("item.entered") == 2


def test_a_sent_form_with_other_entries_comes_back_as_typed_and_can_then_be_sent(world):
    browser, url = world.operator.browser, item_form(world, "recovery")
    browser.post(url, fields := opened(browser, url, amount="20m"))
    altered = browser.post(url, fields | {"amount": "2m"})
    assert (altered.status_code, journalled("item.entered")) == (409, 1)
    assert REUSED in altered.text
    assert (again := dict(forms_on(altered.text)[-1].form_values()))["amount"] == "2m"
    assert (browser.post(url, again).status_code, journalled("item.entered")) == (302, 2)


def test_an_upload_is_told_from_another_by_its_content(world):
    def send(name):
        file = SimpleUploadedFile("members.csv", b"member,name\nNEW," + name)
        url = reverse("import", args=["members"])
        return world.operator.browser.post(url, {"file": file, "form_key": "k"})

    first, same, other = send(b"Ann"), send(b"Ann"), send(b"Bob")
    assert (same["Location"], other.status_code) == (first["Location"], 409)
    assert "Ann" in world.operator.page(first["Location"])


def test_after_a_crash_between_effect_and_answer_the_repeat_says_so(world, monkeypatch):
    browser, url = world.operator.browser, item_form(world, "recovery")
    with monkeypatch.context() as patch:
        patch.setattr(Command, "keep", lambda *_: None)
        browser.post(url, fields := opened(browser, url, amount="2m"))
    world.wait(30, worker=False)
    again = browser.post(url, fields)
    assert (again.status_code, journalled("item.entered")) == (409, 1)
    assert "has taken effect, but its answer cannot be shown" in again.text


def test_a_double_click_on_invite_shows_the_same_link_and_it_works(world):
    browser, url = world.operator.browser, reverse("add-person")
    fields = opened(browser, url, username="newcomer", role="auditor")
    first, second = (secret_on(answer.text) for answer in double_click(browser, url, fields))
    assert first == second
    assert "Welcome, newcomer" in Client().get(second).text
    assert first.split("/")[-2].encode() not in bytes(UsedKey.objects.get().answer)


@pytest.mark.parametrize("since", ["another browser", "signed out", "role ended"])
def test_only_the_sender_is_shown_the_link_again_and_only_while_signed_in(world, since):
    browser, url = world.approver.browser, reverse("add-person")
    fields = opened(browser, url, username="newcomer", role="auditor")
    link, cookie = secret_on(browser.post(url, fields).text), browser.cookies["sessionid"].value
    if since == "another browser":
        browser = world.operator.browser
    elif since == "signed out":
        browser.post("/sign-out/")
        browser.cookies["sessionid"] = cookie
    else:
        world.add("third", "operator")
        world.operator.do(f"people/{world.approver.role_id}/", method="DELETE")
    again = browser.post(url, fields)
    assert again.status_code in (302, 409) and link not in again.text


def test_a_ticket_keeps_its_own_rule_and_a_drafted_one_is_drafted_once(world):
    url, browser = f"/{world.announce('dm')}", world.atl.browser
    fields = opened(browser, url, price="45m", confirm="1")
    first, second = double_click(browser, url, fields)
    assert first["Location"] == second["Location"] and "/receipts/" in first["Location"]
    assert not UsedKey.objects.exists()

    world.add("atl-second", "trader", "ATL")
    world.coordinator("ATL").do("policy/", {"bids_need_approval": True}, "PUT")
    double_click(browser, url, opened(browser, url, price="46m", confirm="1"))
    assert journalled("bid.drafted") == 1


def test_a_repeated_collateral_reference_says_that_nothing_was_added(world):
    url = reverse("clearing-collateral", args=[Floor(world, names=("ATL",)).ids["ATL"]])
    browser, before = world.operator.browser, journalled("collateral.moved")
    said = [
        notes(browser, browser.post(url, opened(browser, url, amount="1m", reference="W-7")))
        for _ in range(2)
    ]
    assert said == [
        ["The collateral is recorded."],
        ["Nothing was added: that reference is on record already, with this amount."],
    ]
    assert journalled("collateral.moved") == before + 1


def test_no_button_confirms_what_it_found_done(world):
    drill = world.operator.do("drills/", {"name": "Spring"})
    browser, url = world.operator.browser, reverse("end-drill", args=[drill["id"]])
    said = [notes(browser, browser.post(url)) for _ in range(2)]
    assert said == [["The drill has ended."], [UNCHANGED]]
