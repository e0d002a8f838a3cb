"""Four eyes on the ledger: a movement, or its reversal, is posted when a second operator approves.

Each is first tried on a ledger that writes nothing. So the proposer hears of any fault at once, and
the approver reads the very words and balances that will be posted.
"""

from collections.abc import Callable
from datetime import datetime
from textwrap import shorten
from typing import Annotated, Self

from django.db import transaction
from pydantic import Field

from closeout.apps.fund import movement_facts
from closeout.apps.fund.final_release import require_releasable
from closeout.apps.fund.leavers import liable_again
from closeout.apps.ledger import movements
from closeout.apps.ledger.balances import Ledger, Trial, account_name
from closeout.apps.ledger.holdings import Holdings, fund_in_use
from closeout.apps.ledger.models import Account, Posting
from closeout.apps.ledger.movement_kinds import (
    FinalRelease,
    Membership,
    Movement,
)
from closeout_core.money import written
from closeout_core.rulebook.case import CCP
from closeout_core.values import Frozen
from journal.locks import change, locked
from members.defaults import proposals
from members.defaults.actions import (
    HouseAction,
    OutOfDate,
    Wording,
)
from members.defaults.changed_facts import standing_of
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.firms import full_names, members_named
from members.models import HOUSE, Member, Role

BEHIND_A_DEFAULT = (Account.CONTRIBUTION, Account.DEDICATED, Account.SSITG)


class Worded(Frozen):
    """A proposed movement, with its words."""

    movement: Annotated[Movement, Field(discriminator="kind")]
    text: str  # A collection or a final release has its amount only here.


class PostMovement(HouseAction[Movement, Worded]):
    """Posting a movement outside any default."""

    key, payload_model = "post", Worded
    may_recur = True
    is_restated = True

    def subject(self, payload: Worded) -> tuple[None, str]:
        return None, getattr(payload.movement, "member", CCP)

    def prepare(self, by: Role, given: Movement, now: datetime) -> Worded:
        text, _ = _try(by, lambda ledger: _post(by, ledger, given, now))
        return Worded(movement=given, text=text)

    def check(self, by: Role, payload: Worded, now: datetime) -> None:
        text, self.summary = _try(by, lambda ledger: _post(by, ledger, payload.movement, now))
        if text != payload.text:
            raise OutOfDate("The amount has changed since this was proposed.")

    def facts(self, payload: Worded, now: datetime) -> dict[str, str]:
        """The firm's standing, and the balances that the movement replaces or follows from."""
        new, code = payload.movement, self.subject(payload)[1]
        member = self.house.members.filter(code=code).first()
        alike = self.house.postings.filter(kind=new.kind, text=payload.text)
        count = (alike.filter(lines__member=member) if member else alike).distinct().count()
        facts = {"Postings in the same words": str(count)} | (standing_of(member) if member else {})
        return facts | movement_facts.behind(self.house, member, new)

    def wording(self, by: Role, payload: Worded, now: datetime) -> Wording:
        name = full_names(self.house).get(self.subject(payload)[1], "the clearing house")
        return Wording(_title(f"Post for {name}: {payload.text}"), self.summary)

    def carry_out(self, proposal: Proposal, payload: Worded, now: datetime) -> None:
        assert proposal.decided_by
        _post(proposal.decided_by, Ledger(self.house), payload.movement, now)


class ReversePosting(HouseAction[Reasoned, Reasoned]):
    """Undoing a posting by another."""

    key, payload_model = "reverse", Reasoned
    may_recur = True
    is_restated = True

    def __init__(self, posting: Posting) -> None:
        self.house, self.posting = posting.house, posting

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        return cls(proposal.house.postings.get(id=int(proposal.subject)))

    def subject(self, payload: Reasoned) -> tuple[None, int]:
        return None, self.posting.id

    def prepare(self, by: Role, given: Reasoned, now: datetime) -> Reasoned:
        return given

    def check(self, by: Role, payload: Reasoned, now: datetime) -> None:
        _, self.summary = _try(
            by, lambda ledger: movements.reverse(by, ledger, self.posting, payload.reason, now)
        )

    def facts(self, payload: Reasoned, now: datetime) -> dict[str, str]:
        member = Member.objects.filter(id__in=self.posting.lines.values("member")).first()
        return (standing_of(member) if member else {}) | movement_facts.balances(self.house, member)

    def wording(self, by: Role, payload: Reasoned, now: datetime) -> Wording:
        firms = Member.objects.filter(id__in=self.posting.lines.values("member"))
        whose = ", ".join(map(str, firms)) or "the clearing house"
        title = f"Reverse posting {self.posting.id} for {whose}: {self.posting.text}"
        return Wording(_title(title), self.summary)

    def carry_out(self, proposal: Proposal, payload: Reasoned, now: datetime) -> None:
        assert proposal.decided_by
        movements.reverse(
            proposal.decided_by, Ledger(self.house), self.posting, payload.reason, now
        )


ACTIONS = (PostMovement.key, ReversePosting.key)


def waiting(role: Role) -> list[proposals.ProposalView]:
    role.require(*HOUSE)
    pending = proposals.proposals_for(role).filter(action__in=ACTIONS, state="pending")
    return [proposals.proposal_view(proposal) for proposal in pending]


def _title(text: str) -> str:
    return shorten(text, 200, placeholder="…")


def _try(by: Role, act: Callable[[Ledger], str]) -> tuple[str, dict[str, str]]:
    """The posting's words, and a summary with each balance before and after."""
    with change():
        house = locked(by.house)
        before, after = Ledger(house), Trial(house)
        text = act(after)
        transaction.set_rollback(True)
    summary = {"Posting": text}
    for key in after.moved:
        if key.account != Account.FUND_SIZE:  # It only mirrors the requirement.
            was, will_be = written(before.balance(key)), written(after.balance(key))
            summary[account_name(key)] = f"{will_be} (was {was})"
    exposed = (key for key in after.moved if key.account in BEHIND_A_DEFAULT)
    if fund_in_use(house) and any(after.balance(k) < before.balance(k) for k in exposed):
        summary["Warning"] = "A default is unfinished. What leaves the fund cannot cover its loss."
    return text, summary


def _post(by: Role, ledger: Ledger, new: Movement, now: datetime) -> str:
    if isinstance(new, FinalRelease):
        [member] = members_named(ledger.house, [new.member], "member")
        settled_on = Holdings(ledger, [member]).row(member).settled_on
        require_releasable(member, settled_on, ledger.house.day_at(now))
    if isinstance(new, Membership):
        with liable_again(ledger.house, new.member, now) as defaults:
            text = movements.post_movement(by, ledger, new, now)
        return text + "".join(f". It is no longer exempt in {each}" for each in defaults)
    return movements.post_movement(by, ledger, new, now)
