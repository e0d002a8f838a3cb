"""A fixed cast: a clearing house in which Icarus Capital has defaulted."""

import json
from datetime import UTC, date, datetime, timedelta

from django.contrib.auth.hashers import make_password
from django.test import Client
from django.utils import timezone

from auctions.models import Auction
from auctions.terms import PRODUCTS
from auctions.window import DRAIN
from closeout.apps.committee import membership
from closeout.workflows import house_setup
from closeout.workflows.declare import Declaration, DeclareDefault
from hedging.models import Participation
from journal import jobs
from journal.models import Job
from members import firms, house, people, tokens
from members.defaults import proposals
from members.defaults.models import Acknowledgement
from members.models import Account, Role, Volume
from members.models.firms import Adoption
from tests.production import Program

PASSWORD = "a long test password"
WINDOW = 600
NEVER = datetime(2100, 1, 1, tzinfo=UTC)
REQUIREMENTS = {"ICA": "20m", "ATL": "60m", "BRI": "50m", "CAM": "60m", "ELD": "10m"}
NAMES = {
    "ICA": "Icarus Capital",
    "ATL": "Atlantis Bank",
    "BRI": "Brigadoon Securities",
    "CAM": "Camelot Markets",
    "ELD": "El Dorado Trust",
}
BIDDERS = ["ATL", "BRI", "CAM"]
DECLARATION = {
    "member": "ICA",
    "date": "2026-12-14",
    "reason": "Missed margin call",
    "fx": {"USD": "1.25"},
    "groups": {"IRS": {"collateral": "30m", "settled_value": {"EUR": "200m", "USD": "0"}}},
}
DM = {"mid_market_value": "50123456.78", "initial_margin": "8765432.10", "mandatory": BIDDERS}
HEDGING = {
    "units": 7,
    "minimum_units": 2,
    "max_spread": "20000",
    "hedge_side": "B",
    "offer_seconds": 300,
    "invited": BIDDERS,
}


def quote(units, a, b):
    return {"units": units, "price_a": str(a), "price_b": str(b)}


class Person:
    def __init__(self, role):
        self.role_id, self.username = role.id, str(role)
        issued = tokens.issue(role, tokens.NewToken(name="Tests"), timezone.now())
        role.tokens.filter(id=issued.id).update(expires_at=NEVER)  # Tests let years pass.
        self.token = issued.token
        self._client = Program(self.token)
        self._browser = None

    @property
    def role(self):
        return Role.objects.get(id=self.role_id)

    @property
    def browser(self):
        if self._browser is None:
            self._browser = Client()
            self._browser.force_login(self.role.user)
        return self._browser

    def call(self, method, path, body=None, **headers):
        text = body if isinstance(body, str | bytes) else json.dumps(body or {})
        url = path if path.startswith("/") else f"/api/v1/{path}"
        return self._client.generic(method, url, text, "application/json", headers=headers)

    def post(self, path, body=None, **headers):
        return self.call("POST", path, body, **headers)

    def do(self, path, body=None, method="POST"):
        response = self.call(method, path, body)
        assert response.status_code < 300, response.content
        return response.json() if response.content else None

    def get(self, path):
        return self.do(path, method="GET")

    def bid(self, auction, price=None, *, lines=None, **more):
        prices = {"lines": lines} if lines else {"price": str(price)} if price is not None else {}
        return self.do(f"{auction}bids/", {**prices, "confirm": True, **more})

    def page(self, url):
        response = self.browser.get(url)
        assert response.status_code == 200, response.status_code
        return response.text


def refusal(response):
    return response.status_code, response.json()["code"]


class World:
    """Auctions and defaults are named by their path in the API."""

    def __init__(self, clock, rules=None):
        self.clock, now = clock, timezone.now()
        details = house.HouseDetails(name="Utopia Clearing", dedicated_amount="20m", ssitg="10m")
        self.hashed = make_password(PASSWORD)
        own = [Adoption(rules=rules)] if rules else []
        self.first = house_setup.found_house(
            details, "operator", self.hashed, now, is_drill=False, adoptions=own
        )
        for code, margin in (("IRS", "9bn"), ("EQD", "1bn")):
            house.save_group(self.first, house.GroupDetails(code=code, total_margin=margin), now)
        for code, requirement in REQUIREMENTS.items():
            self.add_firm(code, NAMES[code], requirements={"IRS": requirement})
        self.operator = Person(self.first)
        self.approver = self.add("approver", "operator")
        self.auditor = self.add("auditor", "auditor")
        self.dmc = self.add("camelot-dmc", "dmc", "CAM", ["IRS"])
        self.ica, self.atl, self.bri, self.cam, self.eld = (
            self.add(f"{code.lower()}-trader", "trader", code) for code in REQUIREMENTS
        )
        # With a fund in another currency every figure stays the same.
        at_par = {"fx": DECLARATION["fx"] | {"EUR": "1"}} if rules else {}
        proposal = DeclareDefault(self.first.house).propose(
            self.first, Declaration(**DECLARATION | at_par), now
        )
        self.default_id = proposals.approve(self.approver.role, proposal.id, now).default_id
        self.default = f"defaults/{self.default_id}/"
        self._acknowledge()

    def add_firm(self, code, name="", **details):
        """It is licensed, has an account, has traded lately, and has agreed to hedge."""
        details.setdefault("licences", {"IRS": ["EUR", "USD"]})
        now, member = timezone.now(), firms.MemberDetails(code=code, name=name, **details)
        firm = house_setup.save_member(self.first, member, now)
        own = {"member": firm, "group": self.first.house.groups.get(code="IRS")}
        if (currencies := details["licences"].get("IRS")) and not firm.accounts.exists():
            Account.objects.create(**own, code="HOUSE", kind="own", currencies=currencies)
            Volume.objects.create(
                **own, day=date(2026, 12, 1), kind="own", amount=member.requirement
            )
            scope = {"currencies": currencies, "products": PRODUCTS}
            Participation.objects.create(**own, **scope, basis="agreement", since=now)
        return firm

    def add(self, username, kind, member=None, committees=(), email=""):
        """A DMC member gets its seats, and everyone has acknowledged confidentiality."""
        now = timezone.now()
        person = people.NewPerson(username=username, role=kind, member=member, email=email)
        role = people.add_role(self.first, person, self.hashed, now)
        for group in committees:
            founded = {"name": group, "groups": [group], "established_on": "2026-06-01"}
            committee = self.first.house.committees.filter(groups__code=group).first()
            committee = committee or membership.establish(
                self.first, membership.NewCommittee(**founded), now
            )
            seat = {"username": username, "notified_on": "2026-01-05", "agreed_on": "2026-01-20"}
            membership.save_seat(self.first, committee, membership.SeatDetails(**seat), now)
        self._acknowledge()
        return Person(role)

    def _acknowledge(self):
        Acknowledgement.objects.bulk_create(
            (
                Acknowledgement(default=default, role=role, at=timezone.now())
                for default in self.first.house.defaults.all()
                for role in self.first.house.roles.all()
            ),
            ignore_conflicts=True,
        )

    def coordinator(self, code):
        name = f"{code.lower()}-coordinator"
        known = Role.objects.filter(user__username=name, house=self.first.house).first()
        return Person(known) if known else self.add(name, "coordinator", code)

    def appoint(self, code, appointee, kind):
        named = {"kind": kind, "appointee": appointee, "group": "IRS"}
        made = self.coordinator(code).do("appointments/", named)
        if not made["accepted_at"]:
            self.coordinator(appointee).do(f"appointments/{made['id']}/acceptance/")
        return f"appointments/{made['id']}/"

    def approve(self, proposal):
        return self.approver.post(f"proposals/{proposal['id']}/approval/")

    def step(self, path, body=None):
        response = self.approve(self.operator.do(path, body))
        assert response.status_code == 200, response.content
        return response.json()

    def propose(self, kind, **terms):
        usual = {"code": f"{kind[0].upper()}1", "group": "IRS", "currency": "EUR"}
        body = {**usual, "window_seconds": WINDOW, **(DM if kind == "dm" else HEDGING), **terms}
        return self.operator.post(f"{self.default}{kind}-auctions/", body)

    def announce(self, kind, **terms):
        response = self.propose(kind, **terms)
        assert response.status_code == 201, response.content
        assert (approval := self.approve(response.json())).status_code == 200, approval.content
        return f"auctions/{response.json()['subject']}/"

    def wait(self, seconds, *, worker=True, web=True):
        """Let time pass. With `web`, a server has been giving its heartbeat all the while."""
        self.clock.shift(timedelta(seconds=seconds))
        if web:
            Auction.objects.filter(state="announced", held_at=None).update(beat_at=timezone.now())
        while worker and sum(jobs.run_due(queue) for queue in Job.Queue):
            pass

    def close(self):
        self.wait(WINDOW + DRAIN.seconds)


def uuid_of(auction):
    return auction.split("/")[1]
