"""An operator's dealings with the fund, in millions of EUR.

ICA holds 20, ATL 60, BRI 50, CAM 60 and ELD 10. The Dedicated Amount is 20, and the SSITG 10.
"""

from datetime import UTC, datetime
from decimal import Decimal

from django.db.models import Sum
from django.utils import timezone

from closeout.apps.ledger.balances import HOUSE_COLUMNS, Ledger
from closeout.apps.ledger.models import Account, Posting, PostingLine
from members.models import House
from members.notices.models import Notice

WHY = {"reason": "A correction"}


def millions(text):
    return Decimal(text) / 10**6


def some(amounts):
    return {name: millions(amount) for name, amount in amounts if Decimal(amount)}


class Office:
    def __init__(self, world):
        self.world, self.operator, self.default = world, world.operator, world.default

    def go_to(self, day):
        self.world.clock.move_to(datetime.fromisoformat(day).replace(hour=9, tzinfo=UTC))
        self.world.wait(0)

    def move(self, kind, member=None, **fields):
        body = {"kind": kind, **({"member": member} if member else {}), **fields}
        return self.operator.post("fund/movements/", body)

    def moved(self, kind, member=None, **fields):
        response = self.move(kind, member, **fields)
        assert response.status_code == 201, response.text
        approval = self.world.approve(response.json())
        assert approval.status_code == 200, approval.text
        return Posting.objects.last().id

    def account(self, code):
        return next(a for a in self.operator.get("fund/")["accounts"] if a["code"] == code)

    def column(self, name):
        return some((a["code"], a[name]) for a in self.operator.get("fund/")["accounts"])

    def own(self):
        fund = self.operator.get("fund/")
        return millions(fund["dedicated_amount"]), millions(fund["ssitg"])

    def enter(self, kind, default=None, **fields):
        return self.operator.do(f"{default or self.default}items/", {"kind": kind, **fields})

    def sell(self, loss):
        """ICA's trades stood at 200, and it left 30 of collateral."""
        self.enter("independent_trade", group="IRS", currency="USD", price="0")
        self.enter("independent_trade", group="IRS", currency="EUR", price=f"{170 - loss}m")

    def declare(self, member, loss):
        """A default with nothing to sell."""
        groups = {"IRS": {"other_costs": f"{loss}m"}}
        body = {"member": member, "date": str(timezone.now().date()), "groups": groups, **WHY}
        return f"defaults/{self.world.step('defaults/', body)['default']}/"

    def realise(self, default=None):
        return self.world.step(f"{default or self.default}publication/")

    def finish(self, default=None):
        return self.world.step(f"{default or self.default}finish/")

    def demand(self, default=None, **body):
        return self.world.step(f"{default or self.default}demands/", {"group": "IRS", **body})

    def assessments(self, default=None):
        return self.operator.get(f"{default or self.default}assessments/")

    def payers(self, default=None, column="paid"):
        payers = self.operator.get(f"{default or self.default}waterfall/")["payers"]
        return some((payer["code"], payer[column]) for payer in payers)

    def told(self, code):
        return " ".join(Notice.objects.filter(member__code=code).values_list("text", flat=True))


def assert_books_are_sound():
    """From the raw lines: postings balance, claims are backed, and the columns agree."""
    sums = PostingLine.objects.values("posting").annotate(total=Sum("amount")).order_by()
    assert [row for row in sums if row["total"]] == []
    for house in House.objects.all():
        ledger = Ledger(house)
        for column, account in HOUSE_COLUMNS.items():
            assert getattr(house, column) == ledger.total(account)
        assert ledger.total(Account.CASH) == house.dedicated_amount + house.ssitg
        assert ledger.overall(Account.LOSS) == ledger.overall(Account.BORNE)
        for member in house.members.prefetch_related("requirements"):
            held = {account: ledger.total(account, member.id) for account in Account}
            assert min(held.values()) >= 0
            assert (member.contribution, member.excess) == (held["contribution"], held["excess"])
            claims = held["contribution"] + held["excess"] + held["further"] + held["indemnity"]
            assert held["cash"] + held["securities"] == claims
            assert held["requirement"] == sum(row.amount for row in member.requirements.all())
