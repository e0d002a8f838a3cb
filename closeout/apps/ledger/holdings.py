"""A member's contribution against its requirement: the excess, or the shortfall and its date."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal

from django.db.models import Sum

from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account, Deferral, Holding
from closeout_core.money import ZERO, written
from journal.times import dated
from members.models import House, Member


class Holdings:
    """What some members hold in a ledger, and what defaults have taken that is not due yet."""

    def __init__(self, ledger: Ledger, members: list[Member]) -> None:
        self.ledger, self.members = ledger, members
        self.rows = {row.member_id: row for row in Holding.objects.filter(member__in=members)}
        self.read_deferrals()

    def read_deferrals(self) -> None:
        sums = Deferral.objects.filter(member__in=self.members).values_list("member")
        self.deferred: dict[int, Decimal] = dict(sums.annotate(Sum("amount")))

    def row(self, member: Member) -> Holding:
        return self.rows.setdefault(member.id, Holding(member_id=member.id))

    def held(self, member: Member) -> Decimal:
        total = self.ledger.total
        return total(Account.CONTRIBUTION, member.id) + total(Account.EXCESS, member.id)

    def owed(self, member: Member) -> Decimal:
        """What its contribution must be today."""
        required = self.ledger.total(Account.REQUIREMENT, member.id)
        return max(required - self.deferred.get(member.id, ZERO), ZERO)

    def shortfall(self, member: Member) -> Decimal:
        return ZERO if member.defaulted_at else max(self.owed(member) - self.held(member), ZERO)

    def divide(self, member: Member, *, frozen: bool) -> None:
        """Draw the line between contribution and excess.

        While it is `frozen`, by a default or by leaving, no contribution turns into excess.
        """
        contribution = Key(Account.CONTRIBUTION, member.id)
        now, required = (
            self.ledger.balance(contribution),
            self.ledger.total(Account.REQUIREMENT, member.id),
        )
        kept = now if frozen or member.left_on or member.defaulted_at else min(now, required)
        wanted = min(self.held(member), max(self.owed(member), kept))
        self.ledger.move(Key(Account.EXCESS, member.id), contribution, wanted - now)

    @contextmanager
    def calling(self, now: datetime, subject: str) -> Iterator[None]:
        """Notify each shortfall that grows inside this block, and give it its due date."""
        before = {member.id: self.shortfall(member) for member in self.members}
        yield
        today, texts, changed = self.ledger.house.day_at(now), {}, []
        rules = self.ledger.house.rules_on(today)
        due_on = rules.calendar.add_business_days(today, rules.periods.shortfall_business_days)
        for member in self.members:
            row, short = self.row(member), self.shortfall(member)
            was = row.shortfall_due_on
            if not short:
                row.shortfall_due_on = None
            elif short > before[member.id] or not was:
                row.shortfall_due_on = due_on
                texts[member.code] = (
                    f"Your contribution is {written(short)} short. Provide this by "
                    f"{dated(due_on)}, or the clearing house may collect it directly."
                )
            if row.shortfall_due_on != was:
                changed.append(row)
        for row in changed:
            row.save()
        tell(self.ledger.house, texts, subject, now)


def fund_in_use(house: House) -> bool:
    """Whether a default is unfinished, and may still need what is in the fund."""
    return house.defaults.filter(finished_at=None).exists()
