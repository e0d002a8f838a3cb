import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from closeout.apps.clearing.models import AccountBook
from closeout_core.swaps.risk import value_book
from closeout_core.swaps.writers import trades_csv
from tests.books import market_zip
from tests.closeout.apps.clearing.cast import MONDAY, TUESDAY, Floor, market_on, swap


@pytest.fixture
def floor(world):
    return Floor(world)


def send(person, url, **fields):
    response = person.browser.post(url, fields, follow=True)
    return response.text


def test_an_operator_sets_up_the_book_and_settles_a_day_from_the_pages(world):
    operator = world.operator
    assert "no trade can be novated" in operator.page("/clearing/")
    bad = SimpleUploadedFile("EUR-ESTR.csv", b"date,1Y\n2026-12-14,high\n")
    assert "row 2" in send(operator, "/clearing/market/upload/", files=bad)
    good = SimpleUploadedFile("market.zip", market_zip())
    assert "as of 14 Dec 2026" in send(operator, "/clearing/market/upload/", files=good)
    opened = operator.browser.post(
        "/clearing/accounts/new/", {"member": "ELD", "code": "HOUSE", "kind": "own", "group": "IRS"}
    )
    assert "EUR 2,500,000.00" in send(
        operator, f"{opened.url}collateral/", amount="2.5m", reference="A"
    )
    assert "can be returned" in send(
        operator, f"{opened.url}collateral/", amount="-3m", reference="B"
    )
    event = {"index": "EURIBOR", "day": "2027-03-01"}
    assert "is not an index" in send(operator, "/clearing/index-events/new/cessation/", **event)
    event["index"] = "eur-euribor-6m"
    assert "settled in cash" in send(operator, "/clearing/index-events/new/cessation/", **event)
    event |= {"shorter": "EUR-EURIBOR-3M", "longer": "EUR-EURIBOR-12M"}
    discontinue = "/clearing/index-events/new/discontinued_tenor/"
    assert "is interpolated between" in send(operator, discontinue, **event)
    blocks = {"member": "ELD", "code": "B", "kind": "client", "group": "IRS", "suspension": "on"}
    assert "ELD/B, suspension account" in send(operator, "/clearing/accounts/new/", **blocks)
    Floor(world, names=("ATL", "BRI")).novate(swap())
    assert "Settle it now" in operator.page("/clearing/runs/")
    assert "being done" in send(operator, f"/clearing/runs/{MONDAY}/start/")
    world.wait(0)
    assert "You receive EUR" in world.atl.page(f"/clearing/runs/{MONDAY}/")


def test_members_change_their_books_from_the_pages_and_their_text_stays_text(floor):
    atl, cam = floor.world.atl, floor.world.cam
    ours, _ = floor.novate(swap("<b>bold</b>"))
    other, _ = floor.novate(swap("T2"))
    account = f"/{floor.path('ATL')}"
    assert "&lt;b&gt;bold" in atl.page(account) and "bold" not in atl.page(f"{account}?search=t2")
    assert "100,000,000" in send(atl, f"/clearing/positions/{ours}/split/", pieces="1m; A")
    assert "2 positions opened" in send(
        atl, f"/clearing/positions/{ours}/split/", pieces="60m; A\n40m\tB"
    )
    ending = send(atl, f"/clearing/positions/{other}/terminate/", notional="10m", agreed="EUR 500")
    assert "You pay EUR 500.00" in ending
    terms = {"positions": f"{other}; 25m", "to_member": "CAM", "ground": "merger"}
    asked = atl.browser.post(f"{account}transfer/", terms).url
    assert "needs your consent" in cam.page("/clearing/") and "Into account" in cam.page(asked)
    assert "It is in the book" in send(cam, f"{asked}consent/", account="OWN")
    netting = atl.browser.post(f"{account}net/", {"level": "accumulate"}).url
    floor.world.wait(0)
    assert "EUR 175,000,000.00" in atl.page(netting)


def test_a_compression_is_entered_and_declined_from_the_pages(floor):
    positions = floor.novate(swap()) + floor.novate(swap("T2", 60, pay=False))
    left = [swap("ATL/OWN/1", 40), swap("BRI/OWN/1", 40, pay=False)]
    fields = {
        "name": "December",
        "terminating": ", ".join(positions),
        "fees": "ATL/OWN; EUR; 5\nBRI/OWN; EUR; -5",
        "accept_by": "2026-12-14T18:00",
        "files": SimpleUploadedFile("new.csv", trades_csv(left)),
    }
    url = floor.operator.browser.post("/clearing/compress/", fields).url
    floor.world.wait(0)
    assert "BRI declined it: Too dear" in send(
        floor.world.bri, f"{url}withdraw/", reason="Too dear"
    )


def test_whoever_gives_a_trade_away_sees_what_the_next_run_takes_back(floor):
    ours, _ = floor.novate(trade := swap(rate="1"))
    floor.end_day()
    [price] = value_book([trade], market_on(MONDAY), MONDAY).values
    url = f"/clearing/instructions/{floor.transfer('ATL', ours, to_member='CAM').json()['id']}/"
    assert f"You pay EUR {price:,}" in floor.world.atl.page(url)
    assert f"You receive EUR {price:,}" in floor.world.cam.page(url)


def test_a_shortfall_and_an_overdue_call_reach_the_start_pages(floor):
    floor.novate(swap(rate="1"))
    AccountBook.objects.filter(id=floor.ids["ATL"]).update(collateral=0)
    assert "ATL/OWN is short of" in floor.world.atl.page("/clearing/")
    floor.go_to(MONDAY, 22), floor.go_to(TUESDAY, 8)
    floor.world.atl._browser = None  # Its sign-in has run out overnight.
    for person, home in (
        (floor.operator, reverse("control")),
        (floor.world.atl, reverse("my-auctions")),
    ):
        assert "was due at 15 Dec 2026, 08:00" in person.page(home)
    assert "ATL/OWN" not in floor.world.bri.page(reverse("my-auctions"))
    assert "Declare a default" in floor.operator.page(f"/{floor.path('ATL')}")


def test_lists_make_no_more_queries_for_more_firms(floor):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for url in ("/clearing/", "/clearing/instructions/", f"/clearing/runs/{MONDAY}/"):
                floor.operator.page(url)
        return len(made)

    floor.submit(swap(), first="ATL/FUND"), floor.novate(swap("T2"))
    floor.operator.do("clearing/runs/", {"day": str(MONDAY)})
    floor.world.wait(0)
    floor.operator.page("/clearing/")
    few = queries()
    for number in range(5):
        floor.world.add_firm(f"N{number}")
        floor.open(f"N{number}")
        floor.submit(swap(f"N{number}"), first="ATL/FUND", second=f"N{number}")
    assert queries() == few
