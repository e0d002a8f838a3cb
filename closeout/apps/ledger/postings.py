"""The ledger as each caller may read it: all of it, or one firm's own lines."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet
from pydantic import Field

from closeout.apps.ledger.balances import natural
from closeout.apps.ledger.models import Account, Posting, PostingLine
from closeout.apps.ledger.movement_kinds import REVERSIBLE
from closeout.apps.ledger.replaced import replacements
from closeout_core.money import ZERO
from closeout_core.values import Amount, Frozen
from journal.refusals import NotFound
from members.models import FIRM, HOUSE, Member, Role

PAGE = 50
# A posting's size is read from the first of these in which it has a line.
MEASURES = (
    (Account.BORNE,),
    (Account.CASH, Account.SECURITIES),
    (Account.REQUIREMENT,),
    tuple(Account),
)


class LineView(Frozen):
    """One account's part in a posting."""

    account: str
    name: str
    member: str | None = Field(description="Null for the clearing house.")
    detail: str
    debit: Amount = Field(description="Negative for a credit.")
    change: Amount = Field(description="By how much the account's balance grew.")


class PostingView(Frozen):
    """A posting, with those of its lines that the caller may see."""

    id: int | None = Field(description="Null for a firm: it would count other firms' postings.")
    at: datetime
    actor: str
    kind: str
    text: str
    amount: Amount = Field(description="Its size, in the lines that you may see.")
    reversed: bool
    reversible: bool
    replaced_by: int | None = Field(description="The later posting that bars its reversal.")
    lines: list[LineView]

    @property
    def only_member(self) -> str | None:
        holders = {line.member for line in self.lines}
        return holders.pop() if len(holders) == 1 else None

    def change_in(self, *accounts: str) -> Decimal:
        return sum((line.change for line in self.lines if line.account in accounts), ZERO)


def members_for(role: Role) -> QuerySet[Member]:
    """The members whose accounts the caller may read. An agent answers for its ISA Direct ones."""
    role.require(*HOUSE, *FIRM)
    members = role.house.members.select_related("agent")
    if role.for_house:
        return members
    return members.filter(Q(id=role.firm.id) | Q(agent=role.firm, agent__defaulted_at=None))


def member_for(role: Role, code: str) -> Member:
    if (member := members_for(role).filter(code=code).first()) is None:
        raise NotFound("member")
    return member


def posting_views(role: Role, member: Member | None, page: int | None) -> list[PostingView]:
    """The postings that the caller may read, newest first. Pages count from 1; None gives all."""
    lines = PostingLine.objects.select_related("member")
    postings = role.house.postings.order_by("-id")
    if member or not role.for_house:
        firms = members_for(role)
        lines = lines.filter(member__in=firms.filter(id=member.id) if member else firms)
        postings = postings.filter(Exists(lines.filter(posting=OuterRef("id"))))
    found = postings.select_related("reversal").prefetch_related(Prefetch("lines", lines))
    if page is not None:
        start = (min(max(page, 1), 10**9) - 1) * PAGE
        found = found[start : start + PAGE]
    listed = list(found)
    replaced = replacements([each for each in listed if _may_reverse(role, each)])
    return [_view(role, posting, replaced.get(posting.id)) for posting in listed]


def _may_reverse(role: Role, posting: Posting) -> bool:
    return role.for_house and posting.kind in REVERSIBLE and not hasattr(posting, "reversal")


def size_of(lines: Sequence[PostingLine]) -> Decimal:
    """The amount that a posting is about. Its debits would count some of that twice."""
    for accounts in MEASURES:
        if amounts := [line.amount for line in lines if line.account in accounts]:
            debits = sum((amount for amount in amounts if amount > 0), ZERO)
            return max(debits, debits - sum(amounts))
    return ZERO


def _view(role: Role, posting: Posting, replaced_by: int | None) -> PostingView:
    return PostingView(
        id=posting.id if role.for_house else None,
        at=posting.at,
        actor=posting.actor if role.for_house else "",
        kind=posting.kind,
        text=posting.text,
        amount=size_of(list(posting.lines.all())),
        reversed=hasattr(posting, "reversal"),
        reversible=_may_reverse(role, posting) and not replaced_by,
        replaced_by=replaced_by,
        lines=[
            LineView(
                account=line.account,
                name=Account(line.account).label,
                member=line.member.code if line.member else None,
                detail=line.detail,
                debit=line.amount,
                change=natural(line.account, line.amount),
            )
            for line in posting.lines.all()
        ],
    )
