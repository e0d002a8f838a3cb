"""A cleared book on top of the fixed cast, driven through the API."""

import dataclasses
from collections import Counter
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache

import numpy as np
from django.utils import timezone

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import accounts, contracts
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, CashInstruction, ClearedPosition
from closeout.apps.portfolio import valuations
from closeout_core.amount_parser import read_amount
from closeout_core.swaps.curves.par_swaps import par_swap
from closeout_core.swaps.market import History, Series
from closeout_core.swaps.samples import sample_market
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.writers import trades_fpml
from journal.locks import change
from members.business_days import add_business_days

MONDAY, LAST_DAY = date(2026, 12, 14), date(2027, 2, 26)
TUESDAY, WEDNESDAY, THURSDAY = (MONDAY + timedelta(n) for n in (1, 2, 3))
EURIBOR = "EUR-EURIBOR-6M"
ROWS = 45  # Of history: enough for a margin, and quick.


@cache
def whole_market():
    return sample_market(LAST_DAY, currencies=("EUR", "USD", "JPY"), cross_currency=True)


@cache
def market_on(day):
    """What is known on that day. An overnight rate is published on the next."""
    whole, end = whole_market(), np.datetime64(day)

    def series(own, last):
        known = (own.dates <= last) & (own.dates > end - 800)
        return Series(own.dates[known], own.values[known])

    def history(own):
        return History(
            own.dates[own.dates <= end][-ROWS:], own.tenors, own.rates[own.dates <= end][-ROWS:]
        )

    late = ("EUR-ESTR", "USD-SOFR")
    return dataclasses.replace(
        whole,
        curves={name: history(own) for name, own in whole.curves.items()},
        fixings={name: series(own, end - (name in late)) for name, own in whole.fixings.items()},
        fx={name: series(own, end) for name, own in whole.fx.items()},
    )


def swap(
    name="T1", millions=100, rate="2.5", term="10Y", *, start=WEDNESDAY, curve=EURIBOR, pay=True
):
    """From the first party's side, which by default pays the fixed rate."""
    notional, fixed = Decimal(millions) * 10**6, Decimal(rate) / 100
    return par_swap(name, curve, start, tenor(term), notional, fixed, pay)._replace(
        trade_date=MONDAY
    )


def side(account, token=""):
    member, _, code = account.partition("/")
    return {"member": member, "account": code or None, "credit_limit_token": token}


def submission(trades, first="ATL", second="BRI", token="", **more):
    parties = {"HOLDER": side(first, token), "CCP": side(second, token)}
    return {"fpml": trades_fpml(trades).decode(), "parties": parties, **more}


def clauses(answer):
    return [reason["clause"] for reason in answer["reasons"]]


class Floor:
    """Accounts are named like ATL/OWN, or just ATL for that one."""

    def __init__(self, world, collateral="100m", names=("ATL", "BRI", "CAM", "ATL/FUND")):
        self.world, self.operator, self.ids, self.references = world, world.operator, {}, 0
        self.source = world.add("matcher", "source")
        self.load(MONDAY)
        for account in names:
            self.open(account, collateral)

    def open(self, account, collateral="100m", **more):
        member, _, code = account.partition("/")
        kind = "client" if code else "own"
        wanted = accounts.NewBook(member=member, code=code or "OWN", kind=kind, group="IRS", **more)
        book = accounts.open_book(self.world.first, wanted, timezone.now())
        AccountBook.objects.filter(id=book.id).update(collateral=read_amount(collateral))
        self.ids[account] = book.id

    def path(self, account):
        return f"clearing/accounts/{self.ids[account]}/"

    def account(self, account):
        return self.operator.get(self.path(account))

    def trader(self, account):
        return getattr(self.world, account[:3].lower())

    def deposit(self, account, amount):
        self.references += 1
        body = {"amount": str(amount), "reference": f"R{self.references}"}
        return self.operator.post(f"{self.path(account)}collateral/", body)

    def load(self, day, market=None):
        house = self.operator.role.house
        data = market_data.prepared(house, market or market_on(day))
        with change():
            valuations.load_market(data, market_data.latest(house), timezone.now())
        self.world.wait(0)

    def submit(self, *trades, **more):
        return self.source.do("clearing/trades/", submission(trades, **more))["results"]

    def novate(self, trade, first="ATL", second="BRI"):
        """The two positions."""
        [answer] = self.submit(trade, first=first, second=second, token="approved")
        assert answer["state"] == "accepted", answer
        opens, ours = self.seen(answer)["opens"], self.account(first)["name"]
        return [line["position"] for line in sorted(opens, key=lambda o: o["account"] != ours)]

    def seen(self, instruction, by=None):
        return (by or self.operator).get(f"clearing/instructions/{instruction['id']}/")

    def consent(self, by, instruction, **body):
        return by.do(f"clearing/instructions/{instruction['id']}/consent/", body)

    def withdraw(self, by, instruction):
        return by.post(f"clearing/instructions/{instruction['id']}/withdrawal/")

    def transfer(self, account, *positions, **terms):
        parts = [each if isinstance(each, dict) else {"position": each} for each in positions]
        body = {"positions": parts, "ground": "account_management", **terms}
        return self.trader(account).post(f"{self.path(account)}transfers/", body)

    def go_to(self, day, hour, minute=0):
        """Frankfurt time. Whatever falls due on the way is done only on arrival."""
        moment = datetime.combine(day, time(hour, minute), hours.FRANKFURT)
        self.world.wait((moment - timezone.now()).total_seconds())

    def end_day(self, market=None):
        """Lets today's run start by itself, and gives its report. It is then the next morning."""
        day = hours.today(timezone.now())
        self.load(day, market)
        self.go_to(day, 22)
        self.go_to(add_business_days(day, 1), 10)
        report = self.operator.get(f"clearing/runs/{day}/")
        assert report["state"] == "done", report["faults"]
        return report

    def trades(self, account=None):
        held = ClearedPosition.objects.filter(closed_on=None)
        held = held.filter(book=self.ids[account]) if account else held
        return [each.trade for each in contracts.held(held)]

    def paid(self, account=None, **which):
        """By currency, all that it has received."""
        payments = CashInstruction.objects.filter(**which)
        totals = Counter()
        for payment in payments.filter(book=self.ids[account]) if account else payments:
            totals[payment.currency] += payment.amount
        return totals

    def notices(self, member, kind):
        own = self.operator.role.house.members.get(code=member).notices.filter(kind=kind)
        return [notice.text for notice in own.order_by("sent_at")]

    def declare(self, member, **stated):
        """From then on, the world's default is this one."""
        day = str(hours.today(timezone.now()))
        body = {"member": member, "date": day, "reason": "Missed margin call", **stated}
        world = self.world
        world.default_id = world.step("defaults/", body)["default"]
        world.default = f"defaults/{world.default_id}/"
        world._acknowledge()
        world.wait(0)

    def port(self, account, member):
        asked = self.operator.do(f"{self.path(account)}porting/", {"to_member": member})
        answer = self.consent(self.trader(member), asked)
        self.world.wait(0)
        return answer

    def figures(self):
        """Of the default, as the waterfall takes them."""
        return self.operator.get(f"{self.world.default}case/")["groups"]["IRS"]
