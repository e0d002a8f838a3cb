"""The band, senior winners and reserve prices in a live default."""

import json

import pytest
from django.apps import apps

from closeout import proofs
from closeout_core.proof.journals import Contents, verify_journal
from closeout_core.proof.signatures import ProofFault
from journal import keys
from tests.auctions.sales import (
    BAND,
    IN_UNITS,
    adopt,
    everything,
    faults,
    lines,
    page_of,
    result,
    waterfall,
)
from tests.books import load_positions, run_task
from tests.world import refusal, uuid_of

RESERVE = "9123456.78"


def spelt(text):
    return RESERVE in text.replace(",", "")


def stored_anywhere():
    rows = (row for model in apps.get_models() for row in model._base_manager.values_list())
    return any(spelt(str(row)) for row in rows)


def test_the_what_if_shows_the_band_and_the_result_follows_it(world):
    adopt(world, **BAND, dm_winners_senior=True)
    sale = world.announce("dm", **IN_UNITS, voluntary=["ELD"])
    found = world.bri.get(f"{sale}what-if/?widths_below=1.2")
    ranks = {
        p["if_you"]: (p["ratios"]["junior"], p["ratios"]["senior"]) for p in found["prospects"]
    }
    assert ranks["If you bid 2 widths below the top: a DM share of 1/2"] == ("1/2", "0")
    assert ranks["If you bid for 3 units at 1.2 widths below the top, and win none"] == (
        "1/10",
        "0",
    )
    assert ranks["If you win 3 units, with a sufficient bid"] == ("0", "1")
    assert [p["penalty"] for p in found["prospects"][:2]] == ["5000000.00", "1666666.67"]
    assert found["band"]["threshold_below_top"] is None  # Its margin is not disclosed.
    assert world.eld.get(f"{sale}what-if/")["prospects"][0]["ratios"]["senior"] == "1"
    assert "until it is 1 at 3 widths" in world.bri.page(f"{page_of(sale)}what-if/")

    world.atl.bid(sale, lines=lines((9, "10m")))
    world.eld.bid(sale, lines=lines((1, "10m")))
    world.bri.bid(sale, lines=lines((3, "8.8m")))
    world.cam.bid(sale, lines=lines((3, "7m")))
    world.close()
    ratios = waterfall(world)["ratios"]["IRS"]
    assert {code: (r["junior"], r["senior"]) for code, r in ratios.items()} == {
        "ATL": ("0", "1"),
        "BRI": ("1/10", "0"),
        "CAM": ("1", "0"),
        "ELD": ("0", "1"),
    }
    assert "from wholly standard to wholly senior" in world.eld.page(page_of(sale))
    assert "Partly junior: a bid within the band in D1." in everything(world, world.bri, sale)
    assert "Wholly senior: it took DM units." in everything(world, world.atl, sale)
    assert "DM share 1/10" in world.operator.page(f"/control{page_of(sale)}")


@pytest.mark.parametrize(
    ("terms", "below_top"),
    [
        ({"disclosure": "risk", "disclose_units": True}, ["300000.00", "900000.00"]),  # The floor.
        ({"disclosure": "risk"}, ["250000.00", "750000.00"]),
        ({}, [None, None]),
    ],
)
def test_the_band_is_in_money_only_where_the_margin_is_disclosed(world, terms, below_top):
    adopt(world, **BAND, reserve_prices=True)
    load_positions(world, "id,instrument,quantity,currency,value,margin\nP,Bund,50,EUR,0,2500000")
    sale = {"code": "D1", "group": "IRS", "currency": "EUR", "window_seconds": 600, "units": 10}
    task = run_task(world, "units/", sale | terms | {"reserve_price": RESERVE})
    world.approve({"id": task["output"]["proposal"]})
    auction = f"auctions/{task['output']['auction']}/"
    band = world.atl.get(f"{auction}what-if/")["band"]
    assert [band["threshold_below_top"], band["lower_below_top"]] == below_top
    assert ("margins in your files" in everything(world, world.atl, auction)) == bool(terms)
    assert world.operator.get(f"{auction}participation/")["reserve"]["price"] == RESERVE
    assert not stored_anywhere()


def test_a_reserve_price_needs_rules_that_allow_it(world):
    assert "allow no reserve price" in faults(world.propose("dm", reserve_price="1"))
    adopt(world, reserve_prices=True)
    assert "too fine" in faults(world.propose("dm", reserve_price="0.0001"))
    for_all_units = world.propose("dm", **IN_UNITS, reserve_price="90m").json()["subject"]
    seen = world.approver.do(f"auctions/{for_all_units}/reserve/")
    assert "above the Mid-Market Value of one unit, EUR 10,000,000.00" in seen["warning"]


@pytest.fixture
def proposed(world):
    adopt(world, reserve_prices=True)
    return world.propose("dm", **IN_UNITS, reserve_price=RESERVE).json()


def test_until_the_close_only_two_operators_can_know_a_reserve_price(world, proposed):
    sale, page = f"auctions/{proposed['subject']}/", f"/control/proposals/{proposed['id']}/"
    third = world.add("third", "operator")
    assert spelt(world.operator.page(page))
    assert not spelt(before := world.approver.page(page)) and "Approve exactly" not in before
    assert world.approver.do(f"{sale}reserve/")["price"] == RESERVE
    assert spelt(after := world.approver.page(page)) and "Approve exactly" in after
    assert refusal(third.post(f"{sale}reserve/"))[0] == 403
    assert refusal(third.post(f"proposals/{proposed['id']}/approval/"))[0] == 403
    assert world.approve(proposed).status_code == 200

    for person in (third, world.auditor):
        assert person.get(f"{sale}participation/")["reserve"]["known_to"] == [
            "operator",
            "approver",
        ]
        for url in (
            page,
            f"/control{page_of(sale)}",
            "/control/journal/",
            "/control/journal.jsonl",
        ):
            assert not spelt(person.browser.get(url).getvalue().decode())
    assert (
        "reserve" not in world.dmc.page(f"/admin/auctions/auction/{uuid_of(sale)}/change/").lower()
    )
    assert not spelt(everything(world, world.atl, sale))
    assert not stored_anywhere()
    world.step(f"{sale}cancellation/", {"reason": "Because"})
    assert world.operator.get(f"{sale}participation/")["reserve"]["price"] is None
    assert not stored_anywhere()


@pytest.fixture
def closed(world, proposed):
    world.approve(proposed)
    sale = f"auctions/{proposed['subject']}/"
    world.atl.bid(sale, lines=lines((4, "9.5m"), (6, "9123456.77")))
    world.close()
    return sale


def exported(world):
    return world.auditor.browser.get("/control/journal.jsonl").getvalue()


def test_afterwards_it_is_proved_to_auditors_and_still_kept_from_bidders(world, closed, tmp_path):
    assert result(world.operator, closed)["unsold_units"] == 6
    assert world.auditor.get(f"{closed}participation/")["reserve"]["price"] == RESERVE
    assert not spelt(everything(world, world.atl, closed))
    assert not spelt(json.dumps(world.auditor.get("journal/")))
    report = world.auditor.get(f"{world.default}report/")
    assert spelt(json.dumps(report)) and "4 of 10 units sold" in json.dumps(report)
    (path := tmp_path / "journal.jsonl").write_bytes(exported(world))
    assert proofs.verify(path)["journal"]["reserve_prices"] == ["DM Auction D1"]


@pytest.mark.parametrize(
    ("change", "fault"),
    [({"opens": "0"}, "is not opened"), ({"price": "9400000.00"}, "not the one committed to")],
)
def test_a_reserve_price_other_than_the_one_fixed_is_noticed(world, closed, change, fault):
    *body, head = map(json.loads, exported(world).splitlines())
    contents = Contents()
    for line in body:
        line.update(change if "opens" in line and "price" in line else {})
        contents.add(line)
    del head["signature"]
    resigned = keys.signer().sign(head | {"contents": contents.digest()})
    with pytest.raises(ProofFault, match=f"its reserve price.*{fault}"):
        verify_journal([*body, resigned], ())
