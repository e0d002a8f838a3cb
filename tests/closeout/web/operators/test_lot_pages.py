from django.core.files.uploadedfile import SimpleUploadedFile

from members.defaults.models import Proposal
from tests.books import OWN_FUTURES, cut, load_positions
from tests.closeout.apps.portfolio.desk import lots, portfolio
from tests.closeout.apps.portfolio.test_portfolio import risks

UNIT = "?unit=IRS/EUR"
TERMS = {"code": "X1", "window_seconds": "10"}


def send(world, path, fields):
    response = world.operator.browser.post(f"/control/{world.default}{path}", fields)
    world.wait(0)
    return world.operator.browser.get(response.url) if response.status_code == 302 else response


def test_a_pasted_list_makes_named_lots_and_a_failed_split_comes_back_as_typed(world):
    load_positions(world, OWN_FUTURES)
    typed = {"by": "list", "count": "2", "units": "1", "lists": "lot\tid\nBund\tPOS-1\nBund\tPOS-9"}
    failed = send(world, f"split/{UNIT}", typed)
    assert "POS-9: not among the released" in failed.text
    assert "Bund\tPOS-9" in world.operator.page(failed.context["again"])
    shown = send(world, f"split/{UNIT}", typed | {"lists": "Bund, POS-1\r\nBund, POS-3"})
    world.operator.browser.post(f"/control/tasks/{shown.context['task_id']}/accept/")
    assert {name: lot["trades"] for name, lot in lots(world).items()} == {"Bund": 2, "L1": 1}
    assert "Sell lot Bund of the EUR trades" in world.operator.page(f"/control/{world.default}")


def test_a_form_for_the_whole_currency_is_refused_once_the_book_is_cut(world):
    load_positions(world, OWN_FUTURES)
    cut(world, "product")
    assert "cut into lots: name one of L1, L2" in send(world, f"dm-auctions/new/{UNIT}", TERMS).text
    chosen = world.operator.browser.get(
        f"/control/{world.default}dm-auctions/new/{UNIT}", follow=True
    )
    assert "Choose the lot to sell" in chosen.text


def test_figures_are_uploaded_with_their_source_and_faults_come_back_by_row(world):
    def figures(rows):
        file = SimpleUploadedFile("v.csv", b"id;value;margin\n" + rows)
        given = {"group": "IRS", "source": "Prisma", "valued_at": "2026-12-14T08:00"}
        return send(world, "position-figures/", given | {"files": file}).text

    load_positions(world, OWN_FUTURES)
    assert "row 2, column value" in figures(b"POS-3;much;1")
    page = figures(b"POS-3;1.700,50;15.000,00")
    assert "1 position has new figures." in page and "from Prisma and Risk engine" in page
    assert risks(world)[0]["mid_market_value"] == "77000.50"


def test_a_hedge_is_typed_as_lines_and_one_that_adds_risk_is_pointed_out(world):
    load_positions(world, OWN_FUTURES)
    terms = TERMS | {"units": "4", "minimum_units": "1", "max_spread": "100", "invited": "ATL"}
    terms |= {"tie_break": "time", "offer_seconds": "5"}
    assert (
        "not 0" in send(world, f"position-hedges/{UNIT}", terms | {"lines": "Bund Mar 27,0"}).text
    )
    lines = "Bund Mar 27, 250\nSchatz Mar 27, -10, 0, 5000"
    page = send(world, f"position-hedges/{UNIT}", terms | {"lines": lines}).text
    assert "This makes the position in Bund Mar 27 larger." in page and "sells 10 of Schatz" in page


def test_an_account_is_released_held_back_and_proposed_as_ported(world):
    def state():
        return portfolio(world)["accounts"][-1]["state"]

    load_positions(world)
    which = "?group=IRS&account=PENSIONS"
    send(world, f"accounts/release/{which}", {"reason": "Not ported"})
    assert "already so" in send(world, f"accounts/release/{which}", {"reason": "Again"}).text
    assert state() == "released"
    send(world, f"accounts/hold-back/{which}", {"reason": "A taker was found"})
    assert state() == "held_back"
    page = send(world, f"accounts/ported/{which}", {"to": "Atlantis", "settled_value": "EUR 5m"})
    assert "from EUR 200,000,000.00 to EUR 195,000,000.00" in page.text
    assert Proposal.objects.first().action == "record_porting"
