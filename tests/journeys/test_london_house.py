"""A house with a GBP fund, from an empty installation to a finished default.

It trades no EUR, so wherever EUR is read with an amount, that is the wrong fund's.
"""

import re
from datetime import timedelta

from click.testing import CliRunner
from django.core import mail
from django.test import Client
from django.utils import timezone

from closeout.cli import main
from closeout.web.membership.first_run import setup_path
from members.models import Role
from members.notices.models import Notice
from tests.books import load_book, run_task, upload
from tests.closeout.apps.fund.office import Office, assert_books_are_sound
from tests.journeys.readers import browse
from tests.own_rules import rules_text
from tests.repeats import forms_on, opened
from tests.test_house_words import EUREX
from tests.world import NAMES, PASSWORD, Person, World, quote

FOREIGN = re.compile(
    rf"EUR[\s\xa0]*-?\d|\d[\s\xa0]*EUR\b(?!-)|(,|\bin|\bper) EUR\b(?!-)|€|{EUREX.pattern}"
    r"|Eurex Clearing|Bundesanstalt|FCM Regulations|(?<![\d.,])[12]\.\d(\.\d\b(?!\.\d)| \(\d\))"
)
HELD = {"ICA": 20, "ATL": 60, "BRI": 50, "CAM": 68, "ELD": 2}
GBP = {"currency": "GBP"}


class London(World):
    """Set up by pages and API alone, so that no step has its currency from the test."""

    def __init__(self, clock):
        self.clock = clock
        form = {"name": "Albion Clearing", "time_zone": "Europe/London", "username": "operator"}
        Client().post(
            setup_path(), form | dict.fromkeys(("new_password1", "new_password2"), PASSWORD)
        )
        self.first = Role.objects.get()
        self.operator = Person(self.first)
        self.approver = self.invite("approver", "operator")

    def invite(self, username, role, member=None):
        person = {"username": username, "role": role, "email": f"{username}@albion.example"}
        self.operator.do("people/", person | {"member": member})
        return Person(Role.objects.get(user__username=username))

    def load(self, table, header, rows):
        content = "\n".join([header, *rows]).encode()
        previewed = self.operator.do(f"imports/{table}/", upload(f"{table}.csv", content))
        self.operator.do(f"imports/{previewed['id']}/application/")


def choose_the_rules(london):
    browser = london.operator.browser
    to_do = next(each for each in london.operator.get("checklist/")["results"] if not each["done"])
    assert "/rules/adopt/" in london.operator.page(to_do["url"])
    compared = browser.post("/rules/adopt/", opened(browser, "/rules/adopt/", text=rules_text()))
    sent = dict(forms_on(compared.text)[-1].form_values()) | {"propose": "1"}
    proposal = browser.post("/rules/adopt/", sent)["Location"]
    second = london.approver.browser
    assert second.post(f"{proposal}approve/", opened(second, proposal)).status_code == 302


def fill_the_house(london):
    operator, house = london.operator, {"name": "Albion Clearing", "time_zone": "Europe/London"}
    operator.do("house/", house | {"dedicated_amount": "5m", "ssitg": "3m"}, "PUT")
    operator.do("groups/", {"code": "IRS", "total_margin": "1bn"})
    london.load("members", "member,name", [f"{code},{name}" for code, name in NAMES.items()])
    london.load("licences", "member,group,currency", [f"{code},IRS,GBP USD" for code in HELD])
    accounts = [f"{code},OWN,own,IRS,GBP USD" for code in HELD]
    london.load("accounts", "member,account,kind,group,currencies", accounts)
    held = [f"{code},IRS,£{millions * 10**6}" for code, millions in HELD.items()]
    london.load("contributions", "member,group,requirement", held)
    # Five months ago, which only this house's look-back reaches.
    volumes = [f"{code},IRS,2026-07-14,own,1000000" for code in HELD]
    london.load("volumes", "member,group,date,kind,volume", volumes)
    london.auditor, london.dmc = (
        london.invite("auditor", "auditor"),
        london.invite("dmc", "dmc", "CAM"),
    )
    for code in ("ATL", "BRI", "CAM", "ELD"):
        setattr(london, code.lower(), london.invite(f"{code}-trader", "trader", code))
        coordinator = london.invite(f"{code}-coordinator", "coordinator", code)
        signed = coordinator.do("participants/agreement/", {"group": "IRS", "currencies": ["GBP"]})
        operator.do(f"participants/{signed['id']}/countersignature/")
    london.eld_coordinator = coordinator
    founded = {"name": "Rates", "groups": ["IRS"], "established_on": "2026-12-01"}
    seat = {"username": "dmc", "notified_on": "2026-10-01", "agreed_on": "2026-11-20"}
    operator.do(f"committees/{operator.do('committees/', founded)['id']}/seats/", seat)


def declare(london):
    position = {"collateral": "30m", "settled_value": {"GBP": "400m", "USD": "12.5m"}}
    body = {"member": "ICA", "date": "2026-12-14", "reason": "Missed call", "fx": {"USD": "1.25"}}
    london.default_id = london.step("defaults/", body | {"groups": {"IRS": position}})["default"]
    london.default = f"defaults/{london.default_id}/"
    for person in (
        london.dmc,
        london.atl,
        london.bri,
        london.cam,
        london.eld,
        london.eld_coordinator,
    ):
        person.do(f"{london.default}confidentiality/")
    load_book(london, "USD")
    run_task(london, "valuations/", {"group": "IRS"})


def hold_the_auctions(london):
    hedge = london.announce("hedging", **GBP, offer_seconds=60)
    london.atl.bid(hedge, lines=[quote(2, 1000, -2000)])
    terms = {"mid_market_value": "150m", "initial_margin": "10m", "mandatory": None}
    proposal = london.propose("dm", **GBP, **terms).json()
    advice = {"matter": "dm_auction", "stance": "against", "text": "Wait"}
    london.dmc.do(f"{london.default}advice/", advice | {"auction": proposal["subject"]})
    assert london.approve(proposal).status_code == 200
    sale = f"auctions/{proposal['subject']}/"
    for trader, price in ((london.atl, "150m"), (london.bri, "140m"), (london.cam, "146m")):
        trader.bid(sale, price)
    return sale


def settle(london):
    office, operator = Office(london), london.operator
    london.close()
    london.wait(120)
    office.enter("independent_trade", group="IRS", currency="USD", price="0")
    office.enter("penalty_received", member="ELD", auction="D1")
    office.demand(amounts={"ATL": "30m"})
    [demand] = office.assessments()["demands"]
    assert demand["due_on"] == "2026-12-17"
    office.enter("further_contribution", member="ATL", group="IRS", amount="30m")
    office.enter("recovery", amount="1m")
    [decision] = operator.get(f"{london.default}decisions/")["results"]
    assert decision["bafin_draft"].startswith("To: Albion Markets Authority, Clearing Supervision")
    assert "under Number R8.2 of Albion Clearing Default Rules." in decision["bafin_draft"]
    return office, decision


def everything_read(london, *people):
    texts = {}
    for person in people:
        texts |= {f"{person.username} {url}": t for url, t in browse(person.browser).items()}
    texts |= {f"mail {n}": f"{each.subject} {each.body}" for n, each in enumerate(mail.outbox)}
    return texts | {
        f"notice {each.id}": f"{each.subject} {each.text}" for each in Notice.objects.all()
    }


def foreign_in(texts):
    return {
        f"{where}: {' '.join(text[max(found.start() - 40, 0) : found.end() + 20].split())}"
        for where, text in texts.items()
        for found in FOREIGN.finditer(text)
    }


def test_a_london_house_never_reads_of_eur_bafin_or_eurexs_clauses(db, clock, tmp_path):
    london = London(clock)
    assert foreign_in({"the built-in rules": london.operator.page("/rules/in-force/")})
    choose_the_rules(london)
    fill_the_house(london)
    declare(london)
    sale = hold_the_auctions(london)
    assert foreign_in(everything_read(london, london.eld, london.dmc)) == set()

    office, decision = settle(london)
    # ELD holds 2m of 200m, which is one per cent. Under Eurex's rules that would cost 500,000.
    assert london.operator.get(f"{sale}result/")["result"]["penalties"] == {"ELD": "20000.00"}
    assert foreign_in(everything_read(london, london.operator)) == set()

    london.operator.do(f"decisions/{decision['id']}/bafin/")
    office.realise()
    office.finish()
    clock.move_to(timezone.now() + timedelta(days=45))
    london.wait(0)  # The Capped Period is over, and the fund is to be filled up again.
    texts = everything_read(london, london.auditor, london.bri, london.eld_coordinator)
    entries = london.auditor.get("journal/")["results"]
    assert foreign_in(texts | {"the journal": " ".join(each["text"] for each in entries)}) == set()
    for kind in ("file=pdf", "file=xlsx"):
        files = [text for where, text in texts.items() if kind in where]
        assert all("GBP" in text for text in files) and sum("R15" in text for text in files) > 2
    assert mail.outbox and "GBP 20,000.00" in office.told("ELD")
    assert_books_are_sound()
    (journal := tmp_path / "journal.jsonl").write_bytes(
        london.auditor.call("GET", "journal/export/").content
    )
    # 400m less 150m, 4,000 for the hedge, 10m on the USD trades, less the collateral of 30m.
    assert "loss GBP 230,004,000.00" in CliRunner().invoke(main, ["verify", str(journal)]).output
