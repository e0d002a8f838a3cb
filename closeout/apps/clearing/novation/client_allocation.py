"""An executing party allocates a trade to a client by sending its offset: 2.7.3 (2) (b)."""

from datetime import date

from closeout.apps.clearing.book import contracts, margin
from closeout.apps.clearing.book.plans import Opening, Plan, books
from closeout.apps.clearing.instructions.rejections import Cause, Rejected
from closeout.apps.clearing.models import AccountBook, Instruction
from closeout.apps.clearing.novation import criteria
from closeout_core.money import written
from closeout_core.swaps import changes
from members.models import Account

CLAUSE = "1.2.3(1)(i)"


def plan(instruction: Instruction, day: date) -> Plan:
    """The plan of an allocation: the client's trade, and its offset in the suspension account.

    The daily netting of the suspension account then cancels the offset with its trade.
    """
    novated = criteria.plan(instruction, day)
    known = books().in_bulk(novated.book_ids)
    client, offset = sorted(novated.opens, key=lambda each: known[each.book_id].suspension)
    source, target = known[offset.book_id], known[client.book_id]
    if not source.suspension or target.suspension or target.kind != Account.Kind.CLIENT:
        message = "an allocation is between a suspension account and a client's account"
        raise Rejected(Cause(clause="2.7.3(2)(b)", message=message))
    _require_unallocated(source, offset, day)
    novated.versions[source.id] = source.version  # Two at once cannot take the same notional.
    return novated


def _require_unallocated(book: AccountBook, offset: Opening, day: date) -> None:
    assert book.member
    trade = offset.trade
    held = contracts.held(margin.positions_of(book).filter(contract__currency=trade.currency))
    try:
        trades = [each.trade for each in held]
        over = changes.unmatched(trade, trades, day, margin.holidays_of(book.house))
    except ValueError as error:
        raise Rejected(Cause(clause=CLAUSE, message=str(error), member=book.member.code)) from None
    if over:
        amount = written(over, trade.sized_leg().currency)
        message = f"{trade.id}: {amount} of it has no unallocated trade to net with in {book}"
        raise Rejected(Cause(clause=CLAUSE, message=message, member=book.member.code))
