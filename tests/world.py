"""A fixed cast: a clearing house in which Icarus Capital has defaulted."""

import json
from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.test import Client
from django.utils import timezone

from auctions.window import DRAIN
from defaults import proposals
from defaults.declaration import Declaration, propose_default
from journal import jobs
from journal.models import Job
from members import firms, house, people, tokens
from members.models import Role

PASSWORD = "a long test password"
WINDOW = 600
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
        self.token = tokens.issue(role, tokens.NewToken(name="Tests"), timezone.now()).token
        self._client = Client(headers={"Authorization": f"Bearer {self.token}"})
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

    def __init__(self, clock):
        self.clock, now = clock, timezone.now()
        details = house.HouseDetails(name="Utopia Clearing", dedicated_amount="20m", ssitg="10m")
        self.hashed = make_password(PASSWORD)
        self.first = people.found_house(details, "operator", self.hashed, now, is_drill=False)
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
        proposal = propose_default(self.first, Declaration(**DECLARATION), now)
        self.default_id = proposals.approve(self.approver.role, proposal.id, now).default_id
        self.default = f"defaults/{self.default_id}/"

    def add_firm(self, code, name="", **details):
        details.setdefault("licences", {"IRS": ["EUR", "USD"]})
        member = firms.MemberDetails(code=code, name=name, **details)
        return firms.save_member(self.first, member, timezone.now())

    def add(self, username, kind, member=None, committees=()):
        person = people.NewPerson(
            username=username, role=kind, member=member, committees=committees
        )
        return Person(people.add_role(self.first, person, self.hashed, timezone.now()))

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

    def wait(self, seconds, *, worker=True):
        self.clock.shift(timedelta(seconds=seconds))
        while worker and sum(jobs.run_due(queue) for queue in Job.Queue):
            pass

    def close(self):
        self.wait(WINDOW + DRAIN.seconds)


def uuid_of(auction):
    return auction.split("/")[1]
