"""A drill with many firms, set up through the ordinary services."""

import random
import time
from datetime import timedelta
from unittest.mock import patch

from django.test import Client
from django.utils import timezone

from auctions import proposed_auctions
from auctions.bids.storage import Submission, store
from auctions.bids.tickets import Ticket
from auctions.models import Auction
from closeout.drills.drill_house import DrillHouse, declaration_of, equip
from closeout.workflows import announce, close
from closeout.workflows.declare import Declaration, DeclareDefault
from closeout_core.rulebook.case import Case
from journal.locks import change, locked
from members.defaults import proposals
from members.models import TRADER


class BusyHouse:
    """A drill house with `size` bidding firms and a declared default."""

    def __init__(self, size, name=""):
        now, self.codes = timezone.now(), [f"F{number:04}" for number in range(size)]
        case = Case.model_validate(
            {
                "format": "closeout-case/1",
                "name": f"{size} firms",
                "date": now.date(),
                "defaulter": "DEF",
                "ccp": {"dedicated_amount": "100m", "ssitg": "50m"},
                "groups": {"IRS": {"total_margin": "30bn", "settled_value": {"EUR": "900m"}}},
                "members": {c: {"requirements": {"IRS": "10m"}} for c in ("DEF", *self.codes)},
            }
        )
        with change():
            self.stage = stage = DrillHouse(case, case.name, now)
            equip(stage.operator, case, now)
            self.traders = [stage.cast(f"{size}{name}-{code}", TRADER, code) for code in self.codes]
            self.tokens = [stage.token(trader) for trader in self.traders]
        declaration = Declaration(**declaration_of(case, "A benchmark"))
        self.default = self._approve(
            DeclareDefault(stage.operator.house).propose(stage.operator, declaration, now)
        ).default

    def _approve(self, proposal):
        return proposals.approve(self.stage.approver, proposal.id, timezone.now())

    def announce(self, model, seconds=3600, **terms):
        code = f"A{self.default.auctions.count()}"
        new = model(code=code, group="IRS", currency="EUR", window_seconds=seconds, **terms)
        proposal = announce.propose_auction(self.stage.operator, self.default, new, timezone.now())
        return Auction.objects.get(id=self._approve(proposal).subject)

    def sale(self, seconds=3600):
        self.default.auctions.filter(kind="dm", state="announced").update(state="cancelled")
        terms = {"mid_market_value": "50m", "initial_margin": "8m"}
        return self.announce(proposed_auctions.NewDmAuction, seconds, **terms)

    def hedge(self, lines):
        """A Hedging Auction in which every firm has quoted that many lines."""
        terms = {"units": 1000, "minimum_units": 2, "max_spread": "90000", "hedge_side": "A"}
        auction = self.announce(proposed_auctions.NewHedgingAuction, invited=self.codes, **terms)
        dice = random.Random(0)

        def line():
            price = dice.randrange(200_000, 250_000)
            return {"units": 1, "price_a": str(price), "price_b": str(-price - 20_000)}

        return self._with_bids(auction, line, lines)

    def sale_in_units(self, lines):
        """A DM Auction of 1,000 units, in which every firm has bid that many lines."""
        self.default.auctions.filter(kind="dm", state="announced").update(state="cancelled")
        terms = {"units": 1000, "mid_market_value": "250m", "initial_margin": "8m"}
        terms |= {"tie_break": "pro_rata", "minimums": dict.fromkeys(self.codes, 8)}
        auction, dice = self.announce(proposed_auctions.NewDmAuction, **terms), random.Random(0)
        return self._with_bids(
            auction, lambda: {"units": 1, "price": str(dice.randrange(200_000, 250_000))}, lines
        )

    def _with_bids(self, auction, line, lines):
        tickets = [Ticket(lines=[line() for _ in range(lines)], confirm=True) for _ in self.codes]
        batch = [
            Submission(trader, trader.firm, ticket, timezone.now())
            for trader, ticket in zip(self.traders, tickets, strict=True)
        ]
        with change():
            store(locked(auction), batch)
        assert all(each.bid() for each in batch)
        return auction

    def close(self, auction):
        """Seconds from the end of the drain to the committed result, and to all that follows."""
        later = auction.closes_at + timedelta(minutes=1)
        Auction.objects.filter(id=auction.id).update(beat_at=later, queues={})
        began = time.perf_counter()
        with patch.object(close, "follow_up"):
            close.close_auction(auction.id, later)
        committed = time.perf_counter() - began
        close.follow_up(auction.id, later)
        took = time.perf_counter() - began
        assert Auction.objects.get(id=auction.id, follow_up="").outcome
        return committed, took

    def page_times(self, running, closed):
        trader, operator = self.traders[0], self.stage.operator
        default = f"/control/defaults/{self.default.id}/"
        pages = {
            "my auctions": (trader, "/auctions/"),
            "the ticket": (trader, f"/auctions/{running.id}/"),
            "my result": (trader, f"/auctions/{closed.id}/"),
            "the default": (operator, default),
            "who has bid": (operator, f"/control/auctions/{running.id}/"),
            "all bids": (operator, f"/control/auctions/{closed.id}/"),
            "the waterfall": (operator, f"{default}waterfall/"),
            "the journal": (operator, f"{default}journal/"),
        }
        return {name: _page_time(role, url) for name, (role, url) in pages.items()}


def _page_time(role, url):
    client, times = Client(headers={"Host": "localhost"}), []
    client.force_login(role.user)
    for _ in range(4):
        began = time.perf_counter()
        assert client.get(url).status_code == 200, url
        times.append(time.perf_counter() - began)
    return sorted(times[1:])[1]
