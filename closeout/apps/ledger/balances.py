"""Balances, and the only way to change them: by moving an amount between two accounts."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from closeout.apps.ledger.models import Account, Posting, PostingLine
from closeout_core.money import LIMIT, ZERO, fund_currency, written
from journal import entries
from journal.refusals import Refusal
from members.models import House, Member

DEBITS = (
    *(Account.CASH, Account.SECURITIES, Account.PENALTY_DUE, Account.LOSS),
    *(Account.FURTHER_DEDICATED, Account.REQUIREMENT),
)
# The columns that declarations read, which the ledger keeps equal to itself.
HOUSE_COLUMNS = {
    "dedicated_amount": Account.DEDICATED,
    "ssitg": Account.SSITG,
    "further_dedicated_used": Account.FURTHER_DEDICATED,
}
# A declaration takes these into its case, where each is an amount within the limit.
DECLARED = (Account.CONTRIBUTION, Account.EXCESS, *HOUSE_COLUMNS.values())


class Key(NamedTuple):
    """One account: its kind, its holder, and a detail such as a security or a default."""

    account: str
    member: int | None = None  # None for the clearing house.
    detail: str = ""


def natural(account: str, debit: Decimal) -> Decimal:
    """An amount with the sign in which its account grows."""
    return debit if account in DEBITS else ZERO - debit


def account_name(key: Key) -> str:
    return Account(key.account).label + (f" ({key.detail})" if key.detail else "")


class Ledger:
    """A house's balances, or one member's. To post, open it under the house's lock."""

    def __init__(self, house: House, member: Member | None = None) -> None:
        self.house = house
        lines = PostingLine.objects.filter(posting__house=house)
        sums = (lines.filter(member=member) if member else lines).values_list(*Key._fields)
        self._debits: dict[tuple[str, int | None], dict[str, Decimal]] = defaultdict(dict)
        self._pending: dict[Key, Decimal] = defaultdict(Decimal)
        for account, holder, detail, debit in sums.annotate(Sum("amount")).order_by():
            self._debits[account, holder][detail] = debit

    def parts(self, account: str, member: int | None = None) -> dict[str, Decimal]:
        debits = self._debits.get((account, member), {})
        return {name: natural(account, debits[name]) for name in sorted(debits) if debits[name]}

    def total(self, account: str, member: int | None = None) -> Decimal:
        return sum(self.parts(account, member).values(), ZERO)

    def balance(self, key: Key) -> Decimal:
        return self.parts(key.account, key.member).get(key.detail, ZERO)

    def overall(self, account: str) -> Decimal:
        return sum((self.total(a, holder) for a, holder in self._debits if a == account), ZERO)

    def move(self, debit: Key, credit: Key, amount: Decimal) -> None:
        """Move an amount between two accounts. A negative one moves the other way."""
        self._add(debit, amount)
        self._add(credit, -amount)

    def undo(self, posting: Posting) -> None:
        for line in posting.lines.all():
            self._add(Key(line.account, line.member_id, line.detail), -line.amount)

    def _add(self, key: Key, debit: Decimal) -> None:
        debits = self._debits[key.account, key.member]
        debits[key.detail] = debits.get(key.detail, ZERO) + debit
        self._pending[key] += debit

    def pay_in(self, claim: Key, amount: Decimal) -> None:
        """Pay cash in against a claim.

        A negative amount is paid out: from cash, then from securities by name.
        """
        cash = Key(Account.CASH, claim.member)
        self.move(cash, claim, amount)
        for name, value in self.parts(Account.SECURITIES, claim.member).items():
            if (short := -self.balance(cash)) > 0:
                self.move(cash, Key(Account.SECURITIES, claim.member, name), min(short, value))

    def post(
        self,
        now: datetime,
        actor: object,
        kind: str,
        text: str,
        default_id: int | None = None,
        reverses: Posting | None = None,
    ) -> Posting | None:
        """Write what has been moved, if anything."""
        if not (moved := self._take_pending(text)):
            return None
        if (currency := self.house.currency) != fund_currency():
            message = f"The fund's currency has just become {currency}. Check the amounts again."
            raise Refusal("other_currency", message)
        posting = self.house.postings.create(
            at=now, actor=str(actor), kind=kind, text=text, default_id=default_id, reverses=reverses
        )
        PostingLine.objects.bulk_create(
            PostingLine(
                posting=posting, account=account, member_id=member, detail=detail, amount=debit
            )
            for (account, member, detail), debit in moved.items()
        )
        self._copy_to_columns(set(moved))
        entries.write(self.house.id, default_id, now, actor, "ledger.posted", posting.id, text=text)
        return posting

    def _take_pending(self, text: str) -> dict[Key, Decimal]:
        moved = {key: debit for key, debit in self._pending.items() if debit}
        self._pending.clear()
        if sum(moved.values()):
            raise RuntimeError(f"the posting does not balance: {text}")
        for key, debit in moved.items():
            balance, most = self.balance(key), LIMIT if key.account in DECLARED else LIMIT * 10
            if balance < 0 or (balance >= most and natural(key.account, debit) > 0):
                code = Member.objects.get(id=key.member).code if key.member else None
                where = f'"{account_name(key)}" of {code or "the clearing house"}'
                message = f"{where} would stand at {written(balance)}"
                if balance < 0:
                    raise Refusal("overdrawn", f"{message}.")
                raise Refusal("too_large", f"{message}, and must stay below {written(most)}.")
        return moved

    def _copy_to_columns(self, moved: set[Key]) -> None:
        columns = {c: self.total(a) for c, a in HOUSE_COLUMNS.items() if Key(a) in moved}
        if columns:
            House.objects.filter(id=self.house.id).update(**columns)
        own = (Account.CONTRIBUTION, Account.EXCESS)
        firms = [
            Member(id=m, contribution=self.total(own[0], m), excess=self.total(own[1], m))
            for m in {key.member for key in moved if key.account in own}
        ]
        Member.objects.bulk_update(firms, ["contribution", "excess"])


class Trial(Ledger):
    """A ledger that checks a posting and writes none, as a rollback would use up its number."""

    moved: tuple[Key, ...] = ()

    def post(
        self,
        now: datetime,
        actor: object,
        kind: str,
        text: str,
        default_id: int | None = None,
        reverses: Posting | None = None,
    ) -> Posting | None:
        self.moved += tuple(self._take_pending(text))
        return None
