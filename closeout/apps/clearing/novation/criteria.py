"""The novation criteria of 1.2.3 (1), and the two trades with the CCP that follow from them."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any

from closeout.apps.clearing.book import margin
from closeout.apps.clearing.book.plans import Opening, Plan, barred, books
from closeout.apps.clearing.instructions.rejections import Cause, Rejected, refuse
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, IndexEvent, Instruction
from closeout.apps.clearing.novation.trade_records import is_backloaded
from closeout_core.money import ZERO
from closeout_core.swaps import eligibility, events, storage
from closeout_core.swaps.trade import Trade
from closeout_core.tables import key
from members.models import House, Volume

MARGIN = "1.2.3(1)(f)"
RETIRING = ("cessation", "discontinued_tenor", "conversion")
RELABELLED = {  # 2.2.5 (5)
    key("NOK-NIBOR-NIBR"): "NOK-NIBOR-OIBOR",
    key("GBP-WMBA-SONIA-COMPOUND"): "GBP-SONIA-COMPOUND",
}


def ineligible(house: House, trades: Sequence[Trade], day: date) -> list[Cause]:
    holidays = margin.holidays_of(house)
    causes = [
        Cause(clause=reason.clause, message=f"{trade.id}: {reason.message}")
        for trade, against in zip(trades, eligibility.check(trades, day, holidays), strict=True)
        for reason in against
    ]
    ended = house.index_events.filter(terms__kind__in=RETIRING, effective_on__lte=day)
    for event in ended.exclude(state=IndexEvent.State.CANCELLED):
        index = event.terms["index"]
        causes += [
            Cause(clause="1.2.3(1)(e)", message=f"{trades[n].id}: {index} is no longer cleared")
            for n in events.affected(trades, index)
        ]
    return causes


def plan(instruction: Instruction, day: date) -> Plan:
    records = list(instruction.records.all())
    trades = [_relabelled(storage.trade_from_json(record.trade)) for record in records]
    known = books().in_bulk({s["book"] for r in records for s in r.sides if s["book"]})
    causes, opens = list[Cause](), list[Opening]()
    unallocated = {book.id for book in known.values() if book.suspension}
    for record, trade in zip(records, trades, strict=True):
        against = ineligible(instruction.house, [trade], day)
        if instruction.package and is_backloaded(trade, instruction.given_at):
            message = f"{trade.id}: a backloaded trade cannot be part of a package"
            against.append(Cause(clause="1.2.3(1)(j)", message=message))
        if instruction.package and any(s["book"] in unallocated for s in record.sides):
            message = f"{trade.id}: an unallocated trade cannot be part of a package"
            against.append(Cause(clause="1.2.3(1)(j)", message=message))
        causes += _told_to(record.sides, against) if instruction.package else against
        for side, own in zip(record.sides, (trade, trade.opposite()), strict=False):
            if book := known.get(side["book"]):
                causes += barred(book, day, set(trade.currencies))
                opens.append(Opening(book.id, own, trade.id, record.id))
            else:
                causes.append(_no_account(side))
    refuse(causes)
    # An allocated trade was counted when it came into the suspension account.
    counted = [] if instruction.kind == Instruction.Kind.ALLOCATION else opens
    volumes = _volumes(instruction.house, counted, known)
    novated = Plan(instruction, opens=opens, margin_clause=MARGIN, then=partial(_add, volumes))
    novated.may_wait = not instruction.is_daily_novation  # 1.2.5 (3), against 2.1.5.3 (7)
    return novated


def _relabelled(trade: Trade) -> Trade:
    legs = (
        leg._replace(floating=own._replace(option=RELABELLED.get(key(own.option), own.option)))
        if (own := leg.floating)
        else leg
        for leg in trade.legs
    )
    return trade._replace(legs=tuple(legs))


def _told_to(sides: list[dict[str, Any]], causes: list[Cause]) -> Iterator[Cause]:
    """Each cause, addressed to the two sides of its trade only.

    A package may hold trades of other firms, whose terms are not for all its parties.
    """
    for cause in causes:
        for member in dict.fromkeys(side["member"] for side in sides) or [None]:
            yield cause.model_copy(update={"member": member})


def _no_account(side: dict[str, Any]) -> Cause:
    what = f"an account {side['account']}" if side["account"] else "exactly one own account"
    message = f"{side['member']} is not a member with {what} in the cleared book"
    return Cause(clause="1.2.3(1)(b)", message=message, member=side["member"])


def _volumes(
    house: House, opens: list[Opening], known: dict[int, AccountBook]
) -> list[tuple[AccountBook, Decimal]]:
    if (data := market_data.for_margin(house)) is None:
        return []  # The margin check will refuse it.
    in_fund_currency, legs = (
        margin.prices_of(data).simulation.in_fund_currency,
        [o.trade.sized_leg() for o in opens],
    )
    try:
        amounts = [in_fund_currency({leg.currency: round(leg.notional, 2)}) for leg in legs]
    except ValueError as error:
        raise Rejected(Cause(clause=MARGIN, message=str(error))) from None
    return [(known[each.book_id], amount) for each, amount in zip(opens, amounts, strict=True)]


def _add(volumes: list[tuple[AccountBook, Decimal]], day: date, now: datetime) -> None:
    """Add to the members' cleared volumes, which set mandatory participation and hedging ranks."""
    for book, amount in volumes:
        row, _ = Volume.objects.get_or_create(
            member=book.member, group=book.group, day=day, kind=book.kind, defaults={"amount": ZERO}
        )
        row.amount += amount
        row.save(update_fields=["amount"])
