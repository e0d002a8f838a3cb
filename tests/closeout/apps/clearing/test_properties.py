"""Random lives of a book, judged by the trades' own cash flows and by what was really paid."""

import os
from collections import Counter
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import contracts, estates
from closeout.apps.clearing.models import (
    AccountBook,
    CashInstruction,
    ClearedPosition,
    Instruction,
    Statement,
)
from closeout.apps.clearing.settlement.statement_lines import lines_of
from closeout_core.swaps.flows import cash_flows
from members.models import Member
from tests.closeout.apps.clearing.cast import market_on, swap
from tests.closeout.apps.clearing.test_changes import compress, net
from tests.conftest import MORNING

ACCOUNTS = ("ATL", "BRI", "CAM", "CAM/FUND")
# One ends on the third day, one pays a coupon on the second, and one is in dollars.
TERMS = (
    {"start": date(2025, 12, 16), "term": "1Y"},
    {"start": date(2026, 6, 15), "term": "3Y"},
    {"start": date(2026, 12, 16), "term": "2Y", "curve": "USD-SOFR"},
)
accounts, picks = st.sampled_from(ACCOUNTS), st.integers(0, 50)
CENT = Decimal("0.01")


def future_flows(trades):
    totals, today = Counter(), hours.today(timezone.now())
    for trade, flows in zip(trades, cash_flows(trades, market_on(today), today), strict=True):
        for period in (period for leg in flows.legs for period in leg.periods):
            if period.payment_date > today:
                totals[trade.currency, period.payment_date] += period.amount
    return totals


def assert_same(one, other, trades):
    """Each trade's amounts are rounded on their own."""
    for key in one.keys() | other.keys():
        assert abs(one[key] - other[key]) <= CENT * trades, key


class Lives(RuleBasedStateMachine):
    def __init__(self, floor, done):
        super().__init__()
        self.floor, self.done, self.count, self.defaulted = floor, done, 0, False
        self.savepoint = transaction.savepoint()
        floor.world.clock.move_to(MORNING)

    def teardown(self):
        try:
            if self.defaulted:
                self.close_out(hedge=False, currency="EUR")
            self.end_day()
            self.done.update(
                Instruction.objects.filter(state="accepted").values_list("kind", flat=True)
            )
            self.done["matured"] += ClearedPosition.objects.filter(
                closed_by=None, finished_on__isnull=False
            ).count()
        finally:
            transaction.savepoint_rollback(self.savepoint)

    def live(self):
        return [name for name in ACCOUNTS if not (self.defaulted and name.startswith("CAM"))]

    def held(self, pick):
        names = {self.floor.ids[name]: name for name in self.live()}
        found = contracts.held(ClearedPosition.objects.filter(book__in=names, closed_on=None))
        held = found[pick % len(found)] if found else None
        return held, held and names[held.book_id]

    def keeps_flows(self, names, change):
        def together():
            return future_flows([trade for name in set(names) for trade in self.floor.trades(name)])

        before = together()
        change()
        self.floor.world.wait(0)
        assert_same(before, together(), ClearedPosition.objects.count())

    @initialize(order=st.permutations(range(6)))
    def begin(self, order):
        """One of each change comes first, as a short life might otherwise miss some."""
        for first, second, kind in (("CAM", "ATL", 0), ("ATL", "CAM/FUND", 1), ("BRI", "ATL", 1)):
            self.novate(first, second, kind, 7, "2.5")
        changes = (
            lambda: self.transfer(0, "BRI", part=True, at_last_price=False),
            lambda: self.split(1),
            lambda: (self.novate("ATL", "BRI", 1, 2, "3.1"), self.net("ATL", "blend")),
            lambda: (self.novate("ATL", "BRI", 2, 3, "3.1"), self.terminate(-1)),
            lambda: self.compress(4),
            self.end_day,
        )
        for number in order:
            changes[number]()
            self.the_ccp_is_flat()

    @rule(
        first=accounts,
        second=accounts,
        kind=st.integers(0, 2),
        size=st.integers(1, 30),
        rate=st.sampled_from(["2.5", "3.1"]),
    )
    def novate(self, first, second, kind, size, rate):
        self.count += 1
        trade = swap(f"T{self.count}", size, rate, **TERMS[kind])
        [answer] = self.floor.submit(trade, first=first, second=second, token="approved")
        assert answer["state"] == "rejected" or {first, second} <= set(self.live())

    @rule(pick=picks, to=accounts, part=st.booleans(), at_last_price=st.booleans())
    def transfer(self, pick, to, part, at_last_price):
        held, name = self.held(pick)
        if not held or to == name or to not in self.live():
            return
        floor, code = self.floor, to.partition("/")[2] or "OWN"
        notional = str(round(held.trade.legs[0].notional / 3, 2)) if part else None
        where = {"to_account": code} if to[:3] == name[:3] else {"to_member": to[:3]}

        def change():
            named = {"position": held.trade.id, "notional": notional}
            given = floor.transfer(name, named, at_last_price=at_last_price, **where).json()
            if given["state"] == "waiting":
                floor.consent(floor.trader(to), given, account=code)

        self.keeps_flows([name, to], change)

    @rule(pick=picks)
    def split(self, pick):
        held, name = self.held(pick)
        if held:
            first = round((whole := held.trade.legs[0].notional) / 7, 2)
            body = {"pieces": [{"notional": f"{size:.2f}"} for size in (first, whole - first)]}
            path = f"clearing/positions/{held.trade.id}/split/"
            self.keeps_flows([name], lambda: self.floor.trader(name).do(path, body))

    @rule(name=accounts, level=st.sampled_from(["net", "accumulate", "blend"]))
    def net(self, name, level):
        if name in self.live():
            self.keeps_flows([name], lambda: net(self.floor, name, level))

    @rule(pick=picks)
    def terminate(self, pick):
        held, name = self.held(pick)
        asked = held and self.floor.trader(name).post(
            f"clearing/positions/{held.trade.id}/termination/"
        )
        if asked and asked.status_code == 201:
            self.agree(asked.json())

    def agree(self, given):
        self.floor.world.wait(0)
        for party in self.floor.seen(given)["parties"]:
            if not party["consented_at"]:
                by = self.floor.trader(party["member"]) if party["member"] else self.floor.operator
                self.floor.consent(by, given)

    @rule(size=st.integers(1, 9))
    def compress(self, size):
        self.count += 1
        there = self.floor.novate(swap(f"A{self.count}", 10, **TERMS[1]))
        back = self.floor.novate(swap(f"B{self.count}", size, pay=False, **TERMS[1]))
        left = swap("ATL/OWN/N", 10 - size, **TERMS[1])
        resulting, limit = [left, left.opposite()._replace(id="BRI/OWN/N")], "2027-01-01T00:00Z"
        given = compress(self.floor, there + back, resulting, accept_by=limit).json()
        self.keeps_flows(["ATL"], lambda: self.agree(given))

    @rule()
    def end_day(self):
        self.floor.end_day()
        paid = Counter()
        for statement in Statement.objects.all():
            for line in lines_of(statement):
                paid[line.position] += line.variation
        finished = ClearedPosition.objects.exclude(finished_on=None).values_list("id", flat=True)
        assert [paid[position] for position in finished] == [0] * len(finished)
        assert sum(paid.values()) == self.floor.paid(kind="variation").total()
        slack = (
            CENT
            * ClearedPosition.objects.count()
            * CashInstruction.objects.values("day").distinct().count()
        )
        assert all(abs(total) <= slack for total in self.floor.paid().values())

    @precondition(lambda self: not self.defaulted and self.floor.trades("CAM"))
    @rule(port=st.booleans())
    def default(self, port):
        self.floor.declare("CAM")
        self.defaulted = True
        if port:
            self.floor.port("CAM/FUND", "BRI")

    @precondition(lambda self: self.defaulted)
    @rule(hedge=st.booleans(), currency=st.sampled_from(["EUR", "USD"]))
    def close_out(self, hedge, currency):
        self.count += 1
        account, buyer = AccountBook.objects.get(account=None), Member.objects.get(code="BRI")
        sale = estates.Sale(f"S{self.count}", "a sale", "S", buyer, currency, Decimal(-1234))
        if hedge:
            trade = swap("H", 5, **TERMS[2 if currency == "USD" else 1])
            estates.book_hedge(account, sale, [trade], timezone.now())
        else:
            estates.book_unit(account, sale, estates.held_in(account, currency), timezone.now())

    @invariant()
    def the_ccp_is_flat(self):
        assert_same(future_flows(self.floor.trades()), Counter(), ClearedPosition.objects.count())


def test_the_book_stays_flat_and_each_swaps_variation_settlement_sums_to_zero(floor):
    floor.open("CAM/FUND")
    done, phases = Counter(), [Phase.generate]
    lives = int(os.environ.get("CLOSEOUT_LIVES", 3))
    run_state_machine_as_test(
        lambda: Lives(floor, done),
        settings=settings(
            max_examples=lives,
            stateful_step_count=10,
            phases=phases,
            suppress_health_check=list(HealthCheck),
        ),
    )
    changes = {"transfer", "split", "netting", "termination", "compression"}
    assert changes | {"auction", "matured"} <= set(+done)
