"""One default in mid-auction, with a caller of every kind, and a way to try any route as each."""

from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from closeout.apps.portfolio.models import Batch
from closeout.workflows import house_setup
from members import house
from members.models import Member, User
from tests.access import clearing_routes, fund_routes, lot_routes, office_routes, sign_in_routes
from tests.books import load_book, run_task, upload
from tests.world import Person, quote, uuid_of

PRICE, REFERENCE, QUOTE = "43217654.98", "43210987.65", "-98765.43"
REASON = {"reason": "Because"}
# Well-formed input, so that a refusal can only be about who asks.
BODIES = {
    "answer": {"answer": "accept"},
    "api-bids": {"price": "1"},
    "api-check-bid": {"price": "1"},
    "api-reference": {"price": "1"},
    "api-answer": {"accept": True},
    "api-new-hedging": {
        "code": "X",
        "group": "IRS",
        "currency": "EUR",
        "window_seconds": 9,
        "units": 1,
        "minimum_units": 1,
        "max_spread": "1",
        "hedge_side": "A",
        "invited": [],
    },
    "api-new-dm": {
        "code": "X",
        "group": "IRS",
        "currency": "USD",
        "window_seconds": 9,
        "mid_market_value": "1",
        "initial_margin": "1",
        "mandatory": [],
    },
    "api-extend": {"closes_at": "2026-12-15T00:00:00Z", **REASON},
    "api-excuse": {"members": ["CAM"], **REASON},
    "api-suggest-minimums": {"group": "IRS", "currency": "EUR", "units": 10},
    "api-second-offer": {"price": "1"},
    "api-amend": {"groups": {}, **REASON},
    **office_routes.BODIES,
    **fund_routes.BODIES,
    **clearing_routes.BODIES,
    **lot_routes.BODIES,
    "api-advice": {"matter": "other", "stance": "for", "text": "Yes"},
    **dict.fromkeys(["api-cancel", "api-reject"], REASON),
    "api-override": {"mid_market_value": "1", "initial_margin": "1", **REASON},
    "api-trades": {"group": "IRS", "files": [upload("a.csv", b"a")]},
    "api-market": {"files": [upload("a.csv", b"a")]},
    "api-valuations": {"group": "IRS"},
    "api-hedges": {"group": "IRS", "currency": "USD"},
}
BODIES["api-units"] = BODIES["api-new-dm"]
BODIES["api-auction-hedge"] = {
    k: v for k, v in BODIES["api-new-hedging"].items() if k != "hedge_side"
}


def all_routes(resolver=None, prefix="", inherited=()):
    """The names of each route's arguments, by the route's name."""
    found = {}
    for entry in (resolver or get_resolver()).url_patterns:
        arguments = (*inherited, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            found |= all_routes(
                entry, f"{entry.namespace}:" if entry.namespace else prefix, arguments
            )
        else:
            found[f"{prefix}{entry.name}"] = arguments
    return found


class Scene:
    def __init__(self, world):
        self.world, now = world, timezone.now()
        other = house_setup.found_house(
            house.HouseDetails(name="Other"), "other", "!", now, is_drill=True
        )
        self.people = {
            "operator": world.approver,
            "auditor": world.auditor,
            "dmc": world.dmc,
            "other_dmc": world.add("equities-dmc", "dmc", "BRI", ["EQD"]),
            "trader": world.atl,
            "viewer": world.add("atl-viewer", "viewer", "ATL"),
            "coordinator": world.add("atl-coordinator", "coordinator", "ATL"),
            "source": world.add("platform", "source"),
            "rival": world.bri,
            "outsider": world.eld,
            "defaulter": world.ica,
            "stranger": Person(other),
        }
        self.nobody, self.superuser = Client(), Client()
        self.superuser.force_login(User.objects.create_superuser("root"))

        elsewhere = fund_routes.arguments(world) | clearing_routes.arguments(world)
        self.offering = world.announce("hedging", code="H0", offer_seconds=9000)
        world.cam.bid(self.offering, lines=[quote(2, 1, -2)])
        world.close()
        file = {"name": "unit.csv", "content": "YWJj"}
        self.auction = world.announce("dm", files=[file])
        self.hedging = world.announce("hedging", files=[file])
        world.atl.do(f"{self.auction}reference/", {"price": REFERENCE}, "PUT")
        self.receipts = {
            self.auction: world.atl.bid(self.auction, PRICE)["id"],
            self.hedging: world.atl.bid(self.hedging, lines=[quote(2, 90000, QUOTE)])["id"],
        }
        self.known = {
            "default_id": world.default_id,
            "proposal_id": world.propose("hedging", code="H9").json()["id"],
            **elsewhere,
            "advice_id": world.dmc.do(f"{world.default}advice/", BODIES["api-advice"])["id"],
            "token_id": world.atl.do("tokens/", {"name": "Spare"})["id"],
            "member_id": Member.objects.get(code="ATL").id,
            "role_id": self.people["viewer"].role_id,
            "upload_id": load_book(world, currency="USD")["id"],
            "task_id": run_task(world, "hedges/", BODIES["api-hedges"])["id"],
            "lot_id": Batch.objects.get().id,
            "number": 1,
            "seq": 1,
            "app_label": "auctions",
        }
        self.known |= office_routes.arguments(self) | sign_in_routes.arguments(self)
        self.files = {a: world.atl.get(a)["files"][0]["id"] for a in self.receipts}
        self.routes = all_routes()

    def url(self, name, auction=None):
        auction = auction or self.auction
        known = self.known | {"receipt_id": self.receipts[auction], "file_id": self.files[auction]}
        closed = name.endswith(("answer", "confirmation"))
        known["auction_id"] = uuid_of(self.offering if closed else auction)
        if name.endswith("accept-trades"):
            known["task_id"] = known["upload_id"]
        if name.endswith("proposed-rules"):
            known["proposal_id"] = known["rules_id"]
        if name.endswith("phoned-price"):
            known["proposal_id"] = known["phoned_id"]
        if name.endswith("-draft") or name == "draft":
            known["auction_id"] = uuid_of(self.auction)
        if name in ("setup", "welcome"):
            known["key"] = known["token"] = "wrong"
        if "object_id" in self.routes[name]:
            known["object_id"] = known[f"{name.split('_')[1]}_id"]
        return reverse(name, kwargs={argument: known[argument] for argument in self.routes[name]})

    def attempt(self, who, method, name, auction=None):
        """Whatever it changes is rolled back."""
        url, body, person = self.url(name, auction), BODIES.get(name), self.people.get(who)
        client = self.superuser if who == "superuser" else person.browser if person else self.nobody
        cookies = client.cookies.output(header="")
        with transaction.atomic():
            if person and name.startswith("api-"):
                response = person.call(method, url, body)
            else:
                response = (
                    client.post(url, body) if method == "POST" else client.generic(method, url)
                )
            transaction.set_rollback(True)
        client.cookies.clear()
        client.cookies.load(cookies)
        return response
