"""A compression provider's proposal: checked for flat cash flows, then accepted by all. 2.5."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

from pydantic import Field

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import margin
from closeout.apps.clearing.book.contracts import Held
from closeout.apps.clearing.book.plans import Cash, Opening, Plan, barred, books
from closeout.apps.clearing.book.position_numbers import PositionId
from closeout.apps.clearing.instructions import lifecycle
from closeout.apps.clearing.instructions.rejections import Cause, refuse
from closeout.apps.clearing.models import AccountBook, CashInstruction, Instruction
from closeout.apps.clearing.novation import criteria
from closeout.apps.clearing.post_trade import position_parts
from closeout.apps.clearing.post_trade.position_parts import Part
from closeout_core.money import require_minor, written
from closeout_core.swaps import changes, storage
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.trade import Trade
from closeout_core.values import Amount, Code, Currency, Faults, Frozen, Moment, Name
from journal.locks import change, locked
from journal.refusals import Refusal
from members.models import OPERATOR, House, Role

MOST_SHOWN = 50


class TerminationFee(Frozen):
    """What an account receives or pays in a compression. The fees in a currency add up to 0."""

    account: Name = Field(description="Such as ATL/OWN.")
    currency: Currency
    amount: Amount = Field(description="Positive when the account receives it.")


class CompressionTerms(Frozen):
    """A proposed compression: the positions that end, the fees, and the time for accepting."""

    name: Code
    terminating: tuple[PositionId, ...] = Field(min_length=2)
    fees: tuple[TerminationFee, ...] = ()
    accept_by: Moment


def propose(
    by: Role, terms: CompressionTerms, files: Sequence[tuple[str, bytes]], now: datetime
) -> Instruction:
    """Put a compression to the members whose trades it changes.

    `files` hold the resulting trades, each from its holder's side and named ATL/OWN/...
    """
    by.require(OPERATOR)
    if terms.accept_by <= now:
        raise Faults([("accept_by", "this has passed")])
    known = {str(book): book for book in books().filter(house=by.house, estate=None)}
    named = [Part(position=number) for number in terms.terminating]
    closes = [each.held for each in position_parts.picked(by, named, "terminating")]
    opens, cash = _resulting(files, known), _fees(terms.fees, known)
    day = hours.booking_day(by.house, now)
    if causes := criteria.ineligible(by.house, [each.trade for each in opens], day):
        raise Faults([("files", f"{c.message} ({c.clause})") for c in causes[:MOST_SHOWN]])
    involved = books().in_bulk(Plan(Instruction(), closes, opens, cash).book_ids)
    if any(book.estate for book in involved.values()):
        raise Faults([("terminating", "a defaulter's trades cannot be compressed")])
    _require_flat(by.house, involved, closes, opens, day)
    payload = {
        "terminating": terms.terminating,
        "resulting": [(o.book_id, o.reference, storage.trade_to_json(o.trade)) for o in opens],
        "fees": [(each.book_id, each.currency, str(each.amount)) for each in cash],
    }
    consents = {book.member: False for book in involved.values()}
    with change():
        house, kind = locked(by.house), Instruction.Kind.COMPRESSION
        fields = {"payload": payload, "deadline": terms.accept_by}
        return lifecycle.give(house, by, kind, terms.name, consents, now, **fields)


def _resulting(files: Sequence[tuple[str, bytes]], known: dict[str, AccountBook]) -> list[Opening]:
    found, opens = read_trades(files, unique_ids=True), []
    faults = [str(fault) for fault in found.faults]
    for trade in found.trades:
        account, _, reference = trade.id.rpartition("/")
        if account in known:
            opens.append(Opening(known[account].id, trade._replace(place=""), reference))
        else:
            faults.append(f"{trade.place}: its id must start with its account, like ATL/OWN/1")
    if faults:
        raise Faults([("files", fault) for fault in faults[:MOST_SHOWN]])
    return opens


def _fee(book_id: int, currency: str, amount: Decimal) -> Cash:
    return Cash(
        book_id, CashInstruction.Kind.AGREED, currency, amount, "a termination fee, by 2.5.1 (6)"
    )


def _fees(fees: Sequence[TerminationFee], known: dict[str, AccountBook]) -> list[Cash]:
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for fee in fees:
        try:
            totals[fee.currency] += require_minor(fee.amount, fee.currency)
        except ValueError as error:
            raise Faults([("fees", str(error))]) from None
    faults = [f"there is no account {fee.account}" for fee in fees if fee.account not in known]
    faults += [f"they add up to {written(t, c)}, not to 0" for c, t in totals.items() if t]
    if faults:
        raise Faults([("fees", fault) for fault in faults])
    return [_fee(known[fee.account].id, fee.currency, fee.amount) for fee in fees]


def _require_flat(
    house: House,
    involved: dict[int, AccountBook],
    closes: list[Held],
    opens: list[Opening],
    day: date,
) -> None:
    holidays = margin.holidays_of(house)
    sides: dict[str, tuple[list[Trade], list[Trade]]] = defaultdict(lambda: ([], []))
    both: tuple[Sequence[Held | Opening], ...] = closes, opens
    for side, lines in enumerate(both):
        for line in lines:
            for name in (str(involved[line.book_id]), "the clearing house"):
                sides[name][side].append(line.trade)
    gaps = [
        f"{name}: {gap}"
        for name, (before, after) in sides.items()
        for gap in changes.cash_flow_gaps(before, after, day, holidays)[:3]
    ]
    if gaps:
        listed = "; ".join(gaps[:MOST_SHOWN])
        raise Refusal("not_flat", f"The cash flows would change (2.5.2 (3) (d)). {listed}.")


def plan(instruction: Instruction, day: date) -> Plan:
    stored = instruction.payload
    compressed = Plan(
        instruction,
        position_parts.still_open(stored["terminating"], "2.5.2(3)(b)"),
        [
            Opening(n, storage.trade_from_json(trade), name)
            for n, name, trade in stored["resulting"]
        ],
        [_fee(n, currency, Decimal(amount)) for n, currency, amount in stored["fees"]],
        margin_clause="2.5.2(2)",
    )
    currencies: dict[int, set[str]] = defaultdict(set)
    for opening in compressed.opens:
        currencies[opening.book_id] |= set(opening.trade.currencies)
    for cash in compressed.cash:
        currencies[cash.book_id].add(cash.currency)
    involved = books().filter(id__in=compressed.book_ids)
    refuse(cause for book in involved for cause in barred(book, day, currencies[book.id]))
    refuse(cause for book in involved for cause in _no_longer_eligible(book, compressed, day))
    return compressed


def _no_longer_eligible(book: AccountBook, compressed: Plan, day: date) -> Iterator[Cause]:
    """The causes against one book's resulting trades.

    Days may pass before all have accepted. Each participant learns only of its own trades.
    """
    assert book.member
    own = [opening.trade for opening in compressed.opens if opening.book_id == book.id]
    for cause in criteria.ineligible(book.house, own, day)[:MOST_SHOWN] if own else ():
        message = f"{cause.message} ({cause.clause})"
        yield Cause(clause="2.5.2(3)(b)", message=message, member=book.member.code)
