"""Opening an account in the cleared book, and the collateral that it holds."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book import estates, margin
from closeout.apps.clearing.book.member_accounts import account_for
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.instructions import lifecycle
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook
from closeout_core.entered import twin_fault
from closeout_core.money import ZERO, written
from closeout_core.values import Code, Currency, Faults, Frozen, Name, SignedFundAmount
from journal.locks import change, locked
from journal.refusals import Refusal
from members.firms import members_named
from members.house import group_named
from members.models import OPERATOR, Account, Member, Role


class NewBook(Frozen):
    """An account to open in the cleared book for a member."""

    member: Code
    code: Code
    kind: Account.Kind
    group: Code
    currencies: tuple[Currency, ...] = Field(
        (), description="Those that it can settle. By default, all that the member may clear."
    )
    suspension: bool = Field(
        False, description="A client account for one executing party's unallocated trades."
    )


class CollateralMove(Frozen):
    """A delivery or a return of collateral, in the fund's currency."""

    amount: SignedFundAmount = Field(description="Delivered, after haircuts. Negative if returned.")
    reference: Annotated[Name, Field(min_length=1)] = Field(description="Counts only once.")


def open_book(by: Role, wanted: NewBook, now: datetime) -> AccountBook:
    """Open an account in the cleared book. One that the member has already is taken as it is."""
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        [member] = members_named(house, [wanted.member], "member")
        group = group_named(house, wanted.group, "group")
        if member.defaulted_at:
            raise Faults([("member", f"{member.code} is in default")])
        if wanted.suspension and wanted.kind != Account.Kind.CLIENT:
            raise Faults([("suspension", "a suspension account is a client account")])
        if cause := twin_fault(wanted.code, member.accounts.values_list("code", flat=True)):
            raise Faults([("code", cause)])
        account = account_for(member, wanted.code, wanted.kind, group, wanted.currencies)
        if (account.kind, account.group) != (wanted.kind, group):
            cause = f"{member.code} has this as its {account.kind} account in {account.group}"
            raise Faults([("code", cause)])
        if AccountBook.objects.filter(account=account).exists():
            raise Faults([("code", f"{member.code}/{account.code} is open already")])
        book = house.books.create(
            account=account,
            group=group,
            member=member,
            suspension=wanted.suspension,
            netting=AccountBook.Netting.ACCUMULATE
            if wanted.suspension
            else AccountBook.Netting.NONE,
        )
        by.log(now, "account.opened", book.id, **wanted.model_dump(mode="json"))
    return book


def own_book(member: Member, code: str | None, place: str) -> AccountBook:
    """One of the member's accounts: by default, its only own one."""
    wanted = {"account__code": code} if code else {"account__kind": Account.Kind.OWN}
    found = list(books().filter(member=member, **wanted)[:2])
    if len(found) != 1:
        raise Faults([(place, f"you have no account {code}" if code else "say which account")])
    return found[0]


def priced_for(by: Role, book_id: int, move: CollateralMove) -> AccountBook:
    """The account, with today's margin if collateral is to be returned."""
    by.require(OPERATOR)
    priced = access.book_for(by, book_id)
    if move.amount < 0 and (data := market_data.for_margin(by.house)):
        try:
            priced.margin = margin.margined(priced, margin.prices_of(data)).total
        except ValueError as error:
            raise Refusal("no_margin", f"The margin cannot be worked out: {error}.") from None
    return priced


def move_collateral(
    by: Role, book_id: int, move: CollateralMove, now: datetime, priced: AccountBook | None = None
) -> AccountBook:
    by.require(OPERATOR)
    priced = priced or priced_for(by, book_id, move)
    with change():
        house, book = locked(by.house), access.book_for(by, book_id)
        if earlier := book.deposits.filter(reference=move.reference).first():
            if earlier.amount != move.amount:
                raise Faults([("reference", f"this was used for {written(earlier.amount)}")])
            return book
        alike = book.deposits.filter(reference__iexact=move.reference)
        if cause := twin_fault(move.reference, alike.values_list("reference", flat=True)):
            raise Faults([("reference", cause)])
        if book.estate and (move.amount < 0 or book.kind != Account.Kind.CLIENT):
            raise Refusal("in_default", "This collateral is frozen for the default.")
        if move.amount < 0:
            _require_spare(book, priced, move)
        book.collateral += move.amount
        if book.collateral >= book.requirement:
            book.call_due_at = None
        book.save(update_fields=["collateral", "margin", "call_due_at"])
        book.deposits.create(**dict(move), at=now, member=book.member)
        by.log(now, "collateral.moved", book.id, account=str(book), **dict(move))
        lifecycle.retry_pending(house, now)
        if book.estate:
            estates.schedule_update(book.estate, now)
    return book


def _require_spare(book: AccountBook, priced: AccountBook, move: CollateralMove) -> None:
    if book.version != priced.version:
        raise Refusal("out_of_date", "The account has just changed. Try again.")
    book.margin = priced.margin
    if (spare := book.collateral - book.requirement) < -move.amount:
        message = f"{book} needs {written(book.requirement)} and holds {written(book.collateral)}"
        raise Refusal("margin_short", f"{message}: {written(max(spare, ZERO))} can be returned.")
