"""Posting and reversing movements, and a member's request for its excess.

The first two take a ledger opened under the house's lock, and return the words of the posting.
`fund.movement_proposals` calls them, once a second operator has approved.
"""

from datetime import datetime

from pydantic import Field

from closeout.apps.ledger import movement_kinds as kinds
from closeout.apps.ledger.adjustments import SHORTFALL
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.holdings import Holdings, fund_in_use
from closeout.apps.ledger.member_movements import MemberMovements
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account, Holding, Posting
from closeout.apps.ledger.replaced import replacements
from closeout_core.money import written
from closeout_core.values import Code, Faults, Frozen, FundAmount, Text
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.firms import members_named
from members.models import COORDINATORS, OPERATOR, Member, Role

CHANGED = "Your account in the default fund has changed"


class ReleaseRequest(Frozen):
    """A member's request to have some of its excess back."""

    amount: FundAmount = Field(description="It replaces any earlier request; 0 withdraws that.")
    member: Code | None = Field(None, description="Your ISA Direct member, if not your own firm.")
    note: Text = ""


def post_movement(by: Role, ledger: Ledger, new: kinds.Movement, now: datetime) -> str:
    if isinstance(new, kinds.OfMember):
        posting, text = _for_member(by, ledger, new, now)
    else:
        text = _for_house(ledger, new) + _noted(new.note)
        posting = ledger.post(now, by, new.kind, text)
    by.log(now, "movement.entered", posting.id if posting else "", **dict(new))
    return text


def _for_member(
    by: Role, ledger: Ledger, new: kinds.MemberMovement, now: datetime
) -> tuple[Posting | None, str]:
    [member] = members_named(ledger.house, [new.member], "member")
    holdings, frozen = Holdings(ledger, [member]), fund_in_use(ledger.house)
    with holdings.calling(now, SHORTFALL):
        holdings.divide(member, frozen=frozen)
        text = getattr(MemberMovements(holdings, member, ledger.house.day_at(now)), new.kind)(new)
        text += ", through the clearing agent" if member.agent_id and _is_payment(new) else ""
        text += _noted(new.note)
        holdings.divide(member, frozen=frozen)
        posting = ledger.post(now, by, new.kind, text)
        tell(ledger.house, {member.code: f"{text}."}, CHANGED, now)
    return posting, text


def _is_payment(new: kinds.MemberMovement) -> bool:
    return not isinstance(new, kinds.SetRequirement | kinds.Revaluation | kinds.Membership)


def _noted(note: str) -> str:
    return f" ({note})" if note else ""


def _for_house(ledger: Ledger, new: kinds.OwnResources | kinds.NonDefaultLoss) -> str:
    if isinstance(new, kinds.NonDefaultLoss):
        account, amount = Account.SSITG, -new.amount
        text = f"Non-Default Loss of {written(new.amount)} met from the SSITG"
    else:
        account, amount = Account(new.resource), new.amount
        text = f"{account.label} {'raised' if amount > 0 else 'lowered'} by {written(abs(amount))}"
    if not amount:
        raise Faults([("amount", "this would change nothing")])
    if -amount > (held := ledger.total(account)):
        raise Faults([("amount", f"the {account.label} is only {written(held)}")])
    ledger.pay_in(Key(account), amount)
    return text


def posting_for(role: Role, posting_id: int) -> Posting:
    role.require(OPERATOR)
    if (posting := role.house.postings.filter(id=posting_id).first()) is None:
        raise NotFound("posting")
    return posting


def reverse(by: Role, ledger: Ledger, posting: Posting, reason: str, now: datetime) -> str:
    if posting.kind not in kinds.REVERSIBLE:
        message = "This posting follows from a record elsewhere. Correct that record instead."
        raise Refusal("not_reversible", message)
    if ledger.house.postings.filter(reverses=posting).exists():
        raise Refusal("already_reversed", "This posting has been reversed already.")
    if later := replacements([posting]).get(posting.id):
        message = (
            f"Posting {later} has replaced what this one entered, so reversing it would leave a "
            "value that nobody entered. Enter the right value or a correcting movement instead."
        )
        raise Refusal("replaced", message)
    members = list(Member.objects.filter(id__in=posting.lines.values("member")))
    holdings, text = Holdings(ledger, members), f"Reversal of: {posting.text}{_noted(reason)}"
    with holdings.calling(now, SHORTFALL):
        ledger.undo(posting)
        for member in members:
            holdings.divide(member, frozen=fund_in_use(ledger.house))
        ledger.post(now, by, "reversal", text, reverses=posting)
        tell(ledger.house, {member.code: f"{text}." for member in members}, CHANGED, now)
    return text


def request_release(by: Role, request: ReleaseRequest, now: datetime) -> None:
    """Record a member's written request for its excess (3.4.1)."""
    by.require(*COORDINATORS)
    with change():
        house, code = locked(by.house), request.member or by.firm.code
        member = house.members.filter(code=code).first()
        if member is None or by.firm.id not in (member.id, member.agent_id):
            raise Faults([("member", f"{code} is not one of your ISA Direct members")])
        if member.defaulted_at or by.firm.defaulted_at:
            raise Refusal("in_default", "A firm in default cannot ask for a release.")
        if request.amount > member.excess:
            raise Faults([("amount", f"this is above the excess, {written(member.excess)}")])
        asked = {"release_requested": request.amount, "release_note": request.note}
        Holding.objects.update_or_create(member=member, defaults=asked)
        by.log(now, "release.requested", code, amount=request.amount, note=request.note)
