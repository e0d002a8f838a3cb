"""Moving trades between accounts and members, and converting a client's into one's own: 2.7."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from pydantic import Field, model_validator

from closeout.apps.clearing import access, hours
from closeout.apps.clearing.book import contracts, trade_wording
from closeout.apps.clearing.book.accounts import own_book
from closeout.apps.clearing.book.margin import positions_of
from closeout.apps.clearing.book.plans import UNNAMED, Cash, Opening, Plan, barred, books
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.instructions.rejections import Cause, Rejected, refuse
from closeout.apps.clearing.models import AccountBook, CashInstruction, Instruction
from closeout.apps.clearing.post_trade import position_parts
from closeout.apps.clearing.post_trade.position_parts import Cut, Part
from closeout_core.money import require_minor
from closeout_core.values import Amount, Code, Currency, Faults, Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members.firms import members_named
from members.models import Account, Member, Role

Kind = Instruction.Kind
GROUNDS = {
    "same_owner": "The beneficial owner stays the same",
    "affiliates": "Between affiliates",
    "asset_purchase": "Part of an asset purchase",
    "merger": "Part of a merger or the like",
    "account_management": "To correct a booking, or to manage accounts",
}
MARGIN = {Kind.TRANSFER: "2.7(3)(ii)", Kind.PORTFOLIO: "2.7.6(1)(iv)", Kind.CONVERSION: "2.7.5(3)"}


class AgreedAmount(Frozen):
    """A payment that the two parties have agreed, in one of the trades' currencies."""

    currency: Currency
    amount: Amount = Field(description="What the requesting side pays. Negative if it receives.")

    @model_validator(mode="after")
    def _in_minor_units(self) -> "AgreedAmount":
        require_minor(self.amount, self.currency)
        return self

    def between(self, payer: int, payee: int, currencies: set[str]) -> list[Cash]:
        if self.currency not in currencies:
            message = f"the agreed amount is in {self.currency}, and none of the trades is"
            raise Rejected(Cause(clause="2.1.5.1(3)", message=message))
        kind, note = CashInstruction.Kind.AGREED, "the amount that the parties agreed"
        signs = ((payer, -1), (payee, 1))
        return [Cash(book, kind, self.currency, sign * self.amount, note) for book, sign in signs]


class Transfer(Frozen):
    """A request to move positions to another of your accounts, or to another member."""

    positions: tuple[Part, ...] = Field((), max_length=20_000)
    whole_account: bool = Field(False, description="Every trade that it holds when this is done.")
    to_member: Code | None = Field(None, description="It names its account when it accepts.")
    to_account: Code | None = Field(None, description="Another account of your own firm.")
    ground: Literal["same_owner", "affiliates", "asset_purchase", "merger", "account_management"]
    at_last_price: bool = Field(
        False, description="The receiver pays the last evaluation price for them: 2.7 (2)."
    )
    agreed: AgreedAmount | None = None


def request(by: Role, book_id: int, wanted: Transfer, now: datetime) -> Instruction:
    by.require(*ACTING)
    source = access.book_for(by, book_id)
    if wanted.whole_account == bool(wanted.positions):
        raise Faults([("positions", "name some positions, or else choose the whole account")])
    cuts = position_parts.picked(by, wanted.positions, "positions")
    if strays := [each.held.trade.id for each in cuts if each.held.book_id != source.id]:
        raise Faults([("positions", f"{name} is not in {source}") for name in strays[:200]])
    receiver, target = _receiver(by, source, wanted)
    converts = target and (source.kind, target.kind) == (Account.Kind.CLIENT, Account.Kind.OWN)
    kind = (
        Kind.PORTFOLIO if wanted.whole_account else Kind.CONVERSION if converts else Kind.TRANSFER
    )
    if _is_portfolio(kind, wanted) and not hours.is_open(by.house, now):
        message = "A portfolio is transferred from 08:00 to 22:00 Frankfurt time (2.7.6, 2.7.7)."
        raise Refusal("after_cut_off", message)
    what = trade_wording.counted(len(cuts)) if cuts else "all trades of an account"
    route = f"from {source} to {target}" if target else f"from {by.firm.code} to {receiver.code}"
    payload = {"book": source.id, "terms": wanted.model_dump(mode="json")}
    with change():
        instruction = lifecycle.give(
            locked(by.house),
            by,
            kind,
            f"{what} {route}",
            {receiver: False, by.firm: True},
            now,
            payload=payload,
            **lifecycle.in_hours(by.house, now),
        )
        instruction.parties.filter(member=receiver).update(book=target)
    return processing.start(instruction, now)


def _is_portfolio(kind: str, wanted: Transfer) -> bool:
    """Whether a transfer is of a portfolio.

    Full or partial. It has a cut-off, and is rejected where it fails its risk check.
    """
    return kind == Kind.PORTFOLIO or (kind == Kind.TRANSFER and len(wanted.positions) > 1)


def _receiver(by: Role, source: AccountBook, wanted: Transfer) -> tuple[Member, AccountBook | None]:
    if wanted.to_member in (None, by.firm.code):
        if wanted.to_account is None:
            raise Faults([("to_member", "name another member, or another account of your own")])
        if (target := own_book(by.firm, wanted.to_account, "to_account")) == source:
            raise Faults([("to_account", "the trades are in this account already")])
        return by.firm, target
    if wanted.to_account:
        raise Faults([("to_account", "another member names its account itself, when it accepts")])
    return members_named(by.house, [wanted.to_member or ""], "to_member")[0], None


def plan(instruction: Instruction, day: date) -> Plan:
    wanted = Transfer.model_validate(instruction.payload["terms"])
    source = books().get(id=instruction.payload["book"])
    named = instruction.parties.filter(book__isnull=False).values("book")
    target = books().filter(id__in=named).first()
    cuts = _cuts(source, wanted)
    currencies = {currency for each in cuts for currency in each.taken.currencies}
    refuse([*barred(source, day, set()), *(barred(target, day, currencies) if target else ())])
    target_id = target.id if target else UNNAMED
    moved = Plan(instruction, [each.held for each in cuts])
    moved.may_wait = not _is_portfolio(instruction.kind, wanted)
    partial = not moved.may_wait and not wanted.whole_account
    moved.margin_clause = "2.7.7(ii)" if partial else MARGIN[Kind(instruction.kind)]
    taken_from = f"From {source.member.code if source.member else source}"
    for each in cuts:
        held = each.held
        # A reference may name a client, and a position's number shows how busy its account is.
        reference = held.reference if target and target.member == source.member else taken_from
        whole = None if each.left else held
        moved.opens += [Opening(target_id, each.taken, reference, moved=whole), *each.staying]
    if wanted.whole_account:
        moved.versions[source.id] = source.version
    if wanted.agreed:
        moved.cash += wanted.agreed.between(source.id, target_id, currencies)
    if wanted.at_last_price:
        moved.cash += _last_prices(source, target_id, cuts, day)
    return moved


def _cuts(source: AccountBook, wanted: Transfer) -> list[Cut]:
    if wanted.whole_account:
        if not (found := contracts.held(positions_of(source))):
            raise Rejected(Cause(clause="2.7.6(1)", message="the account holds no trades"))
        return [Cut(held, held.trade, None) for held in found]
    found = position_parts.still_open([part.position for part in wanted.positions], "2.7(1)")
    return [
        position_parts.cut(h, part.notional)
        for h, part in zip(found, wanted.positions, strict=True)
    ]


def _last_prices(source: AccountBook, target_id: int, cuts: list[Cut], day: date) -> list[Cash]:
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for each, price in zip(cuts, position_parts.last_settled(source, cuts, day), strict=True):
        totals[each.taken.currency] += price or 0
    kind, note = CashInstruction.Kind.CASH_SETTLEMENT, "the last evaluation price, by 2.7 (2)"
    return [
        Cash(book_id, kind, currency, sign * total, note)
        for currency, total in totals.items()
        for book_id, sign in ((source.id, 1), (target_id, -1))
    ]
