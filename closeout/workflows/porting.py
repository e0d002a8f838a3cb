"""A defaulter's client account passes whole to another member: trades, marks and collateral."""

from datetime import date, datetime
from functools import partial

from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book import estates, margin
from closeout.apps.clearing.book.member_accounts import account_for
from closeout.apps.clearing.book.plans import Plan, books, may_hold
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.instructions.rejections import Cause, Rejected, refuse, standing
from closeout.apps.clearing.models import AccountBook, CashInstruction, Instruction
from closeout.apps.clearing.models.instructions import OPEN
from closeout.apps.portfolio import cleared_book
from closeout_core.entered import folded, twin_fault
from closeout_core.money import to_minor, written
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.settlement import settles_on
from closeout_core.values import Code, Faults, Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members.firms import members_named
from members.models import OPERATOR, Account, Member, Role
from members.notices import sending

CLAUSE = "2.7.6(1)"


class Porting(Frozen):
    """The member that is asked to take over a defaulter's client account."""

    to_member: Code
    code: Code | None = Field(None, description="Of the account there. By default, the same.")


def request(by: Role, book_id: int, wanted: Porting, now: datetime) -> Instruction:
    by.require(OPERATOR)
    with change():
        house, book = locked(by.house), access.book_for(by, book_id)
        if not (book.estate and book.account and book.kind == Account.Kind.CLIENT):
            raise Refusal("not_portable", "Only a defaulter's client account can be ported.")
        if house.instructions.filter(state__in=OPEN, payload__ported=book.id).exists():
            raise Refusal("already_offered", "Another member is being asked to take this account.")
        cleared_book.require_portable(book)
        [receiver] = members_named(house, [wanted.to_member], "to_member")
        code = wanted.code or book.account.code
        if receiver.accounts.filter(code=code).exists():
            raise Faults([("code", f"{receiver.code} has an account {code}: choose another code")])
        if cause := twin_fault(code, receiver.accounts.values_list("code", flat=True)):
            raise Faults([("code", cause)])
        cover = f"needs {written(book.requirement)} and brings {written(book.collateral)}"
        title = f"{book} to {receiver.code}/{code}, which {cover} of collateral"
        kind, payload = Instruction.Kind.PORTING, {"ported": book.id, "code": code}
        given = lifecycle.give(house, by, kind, title, {receiver: False}, now, payload=payload)
    return processing.start(given, now)


def plan(instruction: Instruction, day: date) -> Plan:
    book, code = books().get(id=instruction.payload["ported"]), instruction.payload["code"]
    receiver = instruction.parties.get().member
    assert receiver and book.account
    currencies = estates.currencies_in([book])
    anything = Account(code=code, group=book.group, currencies=list(currencies))
    refuse(standing(receiver, day) or may_hold(receiver, anything, currencies))
    then = partial(_port, instruction, book.id, receiver, margin.holidays_of(book.house))
    return Plan(instruction, margin_clause=f"{CLAUSE}(iv)", checked={book.id}, then=then)


def _port(
    instruction: Instruction,
    book_id: int,
    receiver: Member,
    holidays: Holidays | None,
    day: date,
    now: datetime,
) -> None:
    book, code = books().get(id=book_id), instruction.payload["code"]
    try:
        if folded(code) in map(folded, receiver.accounts.values_list("code", flat=True)):
            raise Refusal("taken", f"{receiver.code} has opened an account {code} meanwhile.")
        cleared_book.release_ported(book, now)
    except Refusal as refusal:
        raise Rejected(Cause(clause=CLAUSE, message=refusal.message)) from None
    # What the account has gained or lost since the default is the client's after all.
    since = estates.totals(book.payments.filter(member=None))
    common = {
        "book": book,
        "day": day,
        "kind": CashInstruction.Kind.PORTING,
        "instruction": instruction,
    }
    CashInstruction.objects.bulk_create(
        CashInstruction(
            **common,
            member=member,
            currency=currency,
            minor=sign * to_minor(amount, currency),
            due_on=settles_on(currency, day, holidays),
        )
        for currency, amount in since.items()
        for member, sign in ((receiver, 1), (None, -1))
        if amount
    )
    book.account = account_for(receiver, code, Account.Kind.CLIENT, book.group)
    book.member, book.estate, book.netting = receiver, None, AccountBook.Netting.NONE
    book.suspension = False
    book.save()
    text = f"{book} is now yours, with its trades and its collateral."
    sending.send(
        [receiver], "clearing", "Porting: booked", text, f"/clearing/accounts/{book.id}/", now
    )
