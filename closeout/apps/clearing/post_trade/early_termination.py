"""Ending both trades of a novation early: by agreement (2.8), or as wrongly novated (1.2.3 (2))."""

from datetime import date, datetime
from decimal import Decimal

from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book import margin, trade_wording
from closeout.apps.clearing.book.plans import Cash, Plan, barred, books
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.instructions.lifecycle import ACTING
from closeout.apps.clearing.instructions.rejections import Rejected, refuse
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, CashInstruction, ClearedPosition, Instruction
from closeout.apps.clearing.post_trade import position_parts
from closeout.apps.clearing.post_trade.position_parts import Cut, Part
from closeout.apps.clearing.post_trade.transfers import AgreedAmount
from closeout_core.swaps.settlement import handover_prices
from closeout_core.values import Faults, Frozen, Size, Text
from journal.locks import change, locked
from journal.refusals import Refusal
from members.models import OPERATOR, Member, Role


class EarlyTermination(Frozen):
    """A request to end a trade early, in whole or in part, for both its parties."""

    notional: Size | None = Field(None, description="By default, all of it.")
    agreed: AgreedAmount | None = None
    reason: Text = Field("", description="From an operator: the criterion that it did not meet.")


def request(by: Role, position: str, wanted: EarlyTermination, now: datetime) -> Instruction:
    by.require(OPERATOR, *ACTING)
    position_id = access.position_for(by, position).id
    [ours] = position_parts.picked(
        by, [Part(position=position_id, notional=wanted.notional)], "notional"
    )
    pair = ClearedPosition.objects.filter(record=ours.held.record_id, closed_on=None)
    theirs = pair.exclude(id=position_id).first() if ours.held.record_id else None
    if theirs is None:
        message = "This trade or its counterpart has been netted, transferred or amended"
        raise Refusal("not_as_novated", f"{message}, so it cannot be terminated (2.8 (5) (v)).")
    own, other = (books().get(id=n) for n in (ours.held.book_id, theirs.book_id))
    if not (own.member and other.member):
        raise Refusal("in_default", "A party to this trade is in default.")
    title = f"{ours.held.reference}, {trade_wording.size(ours.taken)}"
    consents: dict[Member | None, bool] = {other.member: False, own.member: True, None: False}
    times = lifecycle.in_hours(by.house, now)
    if by.for_house:
        if not wanted.reason or wanted.notional or wanted.agreed:
            raise Faults([("reason", "the clearing house ends a whole trade, and says why")])
        title, times = f"{title}. It was wrongly novated: {wanted.reason}", {}
        consents = dict.fromkeys(consents, True)
    terms, pair_ids = wanted.model_dump(mode="json"), [position_id, theirs.id]
    payload = {"positions": pair_ids, "terms": terms, "imposed": by.for_house}
    with change():
        house, kind = locked(by.house), Instruction.Kind.TERMINATION
        given = lifecycle.give(house, by, kind, title, consents, now, payload=payload, **times)
    return processing.start(given, now)


def plan(instruction: Instruction, day: date) -> Plan:
    wanted = EarlyTermination.model_validate(instruction.payload["terms"])
    pair = position_parts.still_open(instruction.payload["positions"], "2.8(5)(v)")
    ours, theirs = (position_parts.cut(held, wanted.notional) for held in pair)
    own, other = (books().get(id=held.book_id) for held in pair)
    # That a member's agreement had ended may be the very criterion that the novation failed.
    if not (imposed := instruction.payload["imposed"]):
        refuse([*barred(own, day, set()), *barred(other, day, set())])
    # What is left of a trade that is ended in part is still as it was novated.
    left = [o._replace(record_id=c.held.record_id) for c in (ours, theirs) for o in c.staying]
    price, currency = _price(own, ours, day), ours.taken.currency
    kind = CashInstruction.Kind.CASH_SETTLEMENT
    note = f"the evaluation price, by {'1.2.3 (2)' if imposed else '2.8 (5) (ii)'}"
    cash = [
        Cash(own.id, kind, currency, price, note),
        Cash(other.id, kind, currency, -price, note),
    ]
    if wanted.agreed:
        cash += wanted.agreed.between(own.id, other.id, set(ours.taken.currencies))
    return Plan(instruction, pair, left, cash, "" if imposed else "2.8(5)(vi)")


def _price(book: AccountBook, ours: Cut, day: date) -> Decimal:
    """A part's price in the last run; or, if it has not been in one, on the latest market."""
    [settled] = position_parts.last_settled(book, [ours], day)
    if settled is not None:
        return settled
    data = market_data.required(book.house)
    try:
        return handover_prices([ours.taken], margin.prices_of(data).market, data.as_of, day)[0]
    except ValueError:
        raise Rejected(position_parts.NO_PRICE) from None
