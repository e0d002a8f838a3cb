"""Four eyes on the ledger: a movement, or its reversal, is posted when a second operator approves.

Each is first tried on a book that writes nothing. So the proposer hears of any fault at once, and
the approver reads the very words and balances that will be posted.
"""

from collections.abc import Callable
from datetime import datetime
from textwrap import shorten
from typing import Annotated

from django.db import transaction
from pydantic import BaseModel, Field

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.ledger import movements
from closeout.apps.ledger.balances import Ledger, Trial, account_name
from closeout.apps.ledger.models import Account
from closeout.apps.ledger.movement_kinds import Movement
from closeout_core.money import written
from closeout_core.rulebook.case import CCP
from closeout_core.values import Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults import proposals
from members.defaults.models import Proposal
from members.defaults.proposals import Reasoned
from members.firms import full_names
from members.models import HOUSE, OPERATOR, Role

ACTIONS = ("post", "reverse")
BEHIND_A_DEFAULT = (Account.CONTRIBUTION, Account.DEDICATED, Account.SSITG)


class Worded(Frozen):
    movement: Annotated[Movement, Field(discriminator="kind")]
    text: str  # A collection or a final release has its amount only here.


def propose_movement(by: Role, new: Movement, now: datetime) -> Proposal:
    by.require(OPERATOR)
    with change():
        text, summary = _try(by, lambda book: movements.post_movement(by, book, new, now))
        holder = getattr(new, "member", CCP)
        name = full_names(by.house).get(holder, "the clearing house")
        title, payload = f"Post for {name}: {text}", Worded(movement=new, text=text)
        return _propose(by, now, "post", holder, title, summary, payload)


def post(proposal: Proposal, now: datetime) -> None:
    assert proposal.decided_by
    book, approved = Ledger(locked(proposal.house)), Worded.model_validate(proposal.payload)
    if movements.post_movement(proposal.decided_by, book, approved.movement, now) != approved.text:
        message = "The amount has changed since this was proposed. Reject it and propose anew."
        raise Refusal("out_of_date", message)


def propose_reversal(by: Role, posting_id: int, why: Reasoned, now: datetime) -> Proposal:
    posting = movements.posting_for(by, posting_id)
    with change():
        _, summary = _try(by, lambda book: movements.reverse(by, book, posting, why.reason, now))
        title = f"Reverse posting {posting.id}: {posting.text}"
        return _propose(by, now, "reverse", posting.id, title, summary, why)


def reverse(proposal: Proposal, now: datetime) -> None:
    by = proposal.decided_by
    assert by
    book, posting = Ledger(locked(proposal.house)), movements.posting_for(by, int(proposal.subject))
    movements.reverse(by, book, posting, proposal.payload["reason"], now)


def waiting(role: Role) -> list[proposals.ProposalView]:
    role.require(*HOUSE)
    pending = proposals.proposals_for(role).filter(action__in=ACTIONS, state="pending")
    return [proposals.proposal_view(proposal) for proposal in pending]


def _try(by: Role, act: Callable[[Ledger], str]) -> tuple[str, dict[str, str]]:
    """The posting's words, and a summary with each balance before and after."""
    house = locked(by.house)
    before, after = Ledger(house), Trial(house)
    with change():
        text = act(after)
        transaction.set_rollback(True)
    summary = {"Posting": text}
    for key in after.moved:
        if key.account != Account.FUND_SIZE:  # It only mirrors the requirement.
            was, will_be = written(before.balance(key)), written(after.balance(key))
            summary[account_name(key)] = f"{will_be} (was {was})"
    exposed = (key for key in after.moved if key.account in BEHIND_A_DEFAULT)
    if capped_periods.in_use(house) and any(after.balance(k) < before.balance(k) for k in exposed):
        summary["Warning"] = "A default is unfinished. What leaves the fund cannot cover its loss."
    return text, summary


def _propose(
    by: Role,
    now: datetime,
    action: str,
    subject: object,
    title: str,
    summary: dict[str, str],
    payload: BaseModel,
) -> Proposal:
    # Two of the same would look alike to their approvers, and be posted twice.
    for other in by.house.proposals.filter(action=action, subject=str(subject), state="pending"):
        if other.payload == payload.model_dump(mode="json"):
            raise Refusal("already_proposed", "The same is waiting for its approval already.")
    return proposals.propose(
        by,
        now,
        default=None,
        action=action,
        subject=subject,
        title=shorten(title, 200, placeholder="…"),
        summary=summary,
        payload=payload,
    )
