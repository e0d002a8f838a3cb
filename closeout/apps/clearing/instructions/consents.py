"""A party's yes or no to an instruction."""

from datetime import datetime
from uuid import UUID

from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book.accounts import own_book
from closeout.apps.clearing.instructions import lifecycle, member_notices, processing
from closeout.apps.clearing.instructions.lifecycle import ACTING, State
from closeout.apps.clearing.instructions.rejections import Cause
from closeout.apps.clearing.models import Instruction, Party
from closeout_core.values import Code, Frozen, Text
from journal.locks import change, locked
from journal.refusals import Refusal
from members.models import OPERATOR, Role

Kind = Instruction.Kind
RECEIVED = (Kind.TRANSFER, Kind.PORTFOLIO)
# Until the risk check is passed, any one party may back out of these: 2.8 (5) (iii), 2.5.2 (3) (c).
FREE_TO_LEAVE = (Kind.TERMINATION, Kind.COMPRESSION, Kind.PORTING)


class Agreement(Frozen):
    """Your consent to an instruction."""

    account: Code | None = Field(
        None, description="Into which you take a transfer. By default, your only own account."
    )


class Withdrawal(Frozen):
    """Why you decline an instruction, take it back, or ask for it to be cancelled."""

    reason: Text = ""


def _open(by: Role, instruction_id: UUID, now: datetime) -> tuple[Instruction, Party | None]:
    by.require(OPERATOR, *ACTING)
    locked(by.house)
    instruction = access.instruction_for(by, instruction_id)
    if not instruction.is_open:
        raise Refusal("ended", f"It has already been {instruction.state}.")
    if instruction.deadline and instruction.deadline <= now:
        raise Refusal("too_late", "Its deadline has passed, so it is being rejected.")
    return instruction, instruction.parties.filter(member=by.member).first()


def agree(by: Role, instruction_id: UUID, given: Agreement, now: datetime) -> Instruction:
    with change():
        instruction, party = _open(by, instruction_id, now)
        if party is None or party.consented_at:
            raise Refusal("not_asked", "It is not waiting for your consent.")
        if instruction.package and instruction.state != State.WAITING:
            raise Refusal("not_asked", "The package is not complete yet.")
        if instruction.kind in RECEIVED:
            party.book = own_book(by.firm, given.account, "account")
        party.consented_at = now
        party.save()
        lifecycle.save(instruction)
        lifecycle.log(instruction, by, now, "consented")
        lifecycle.wake(instruction, max(now, instruction.not_before))
    return processing.start(instruction, now)


def withdraw(by: Role, instruction_id: UUID, given: Withdrawal, now: datetime) -> Instruction:
    """Decline it, take it back, or ask the other party to let it be cancelled."""
    with change():
        instruction, party = _open(by, instruction_id, now)
        why = f": {given.reason}" if given.reason else ""
        if by.for_house or party is None:
            cause = Cause(
                clause=_clause(instruction), message=f"the clearing house refused it{why}"
            )
            lifecycle.stop(instruction, [cause], now, by)
        elif party.consented_at is None:
            lifecycle.stop(instruction, _by_firm(by, instruction, "declined", why), now, by)
        elif instruction.is_daily_novation:
            message = "A trade that was sent for novation cannot be taken back (circular 114/17)."
            raise Refusal("binding", message)
        else:
            party.wants_out = True
            party.save()
            if _may_leave(instruction):
                causes = _by_firm(by, instruction, "cancelled", why)
                lifecycle.stop(instruction, causes, now, by, State.CANCELLED)
            else:
                lifecycle.log(instruction, by, now, "cancellation_asked")
                member_notices.cancellation_asked(instruction, by.firm, now)
    return instruction


def _may_leave(instruction: Instruction) -> bool:
    """Whether all who must agree to cancel it have done so: 1.2.5 (6) and 2.1.5.3 (8)."""
    bound = instruction.parties.filter(consented_at__isnull=False, wants_out=False)
    return instruction.kind in FREE_TO_LEAVE or not bound.exists()


def _by_firm(by: Role, instruction: Instruction, verb: str, why: str) -> list[Cause]:
    # The participants of a compression do not know of each other.
    private = by.firm.code if instruction.kind == Kind.COMPRESSION or instruction.package else None
    message = f"{by.firm.code} {verb} it{why}"
    return [Cause(clause=_clause(instruction), message=message, member=private)]


def _clause(instruction: Instruction) -> str:
    clauses: dict[str, str] = {
        Kind.NOVATION: "1.2.1(2)",
        Kind.ALLOCATION: "1.2.1(2)",
        Kind.BACKLOAD: "2.1.5.3(8)",
        Kind.COMPRESSION: "2.5.2(3)",
        Kind.TERMINATION: "2.8(5)(iii)",
    }
    return clauses.get(instruction.kind, "1.2.5(6)")
