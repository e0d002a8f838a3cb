"""Carrying out index events: the market data changes, and with it trades and cash."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q

from closeout.apps.clearing.book import contracts
from closeout.apps.clearing.book.booking import Booking
from closeout.apps.clearing.book.contracts import Held
from closeout.apps.clearing.book.plans import Cash, Opening, Plan
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.market import level_corrections, market_data
from closeout.apps.clearing.market.event_terms import (
    EVENT,
    AnyEvent,
    Cessation,
    DiscontinuedTenor,
    DiscountingSwitch,
    IndexConversion,
    IndexCorrection,
    NonPublication,
    is_immediate,
)
from closeout.apps.clearing.models import (
    CashInstruction,
    ClearedPosition,
    IndexEvent,
    Instruction,
    Run,
)
from closeout_core.swaps import events
from closeout_core.swaps.market import Market
from closeout_core.swaps.rates.succession import BETWEEN
from closeout_core.swaps.settlement import handover_prices
from closeout_core.swaps.trade import Trade
from journal import entries, jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job
from members.models import House


def market_after(market: Market, terms: AnyEvent) -> Market:
    """The market once the event has happened. Raises ValueError if it cannot happen."""
    match terms:
        case IndexCorrection():
            return events.corrected(market, terms.index, terms.day, terms.rate)
        case NonPublication():
            return events.not_published(market, terms.index, terms.day, terms.recommended)
        case Cessation():
            return events.ceased(market, terms.index, terms.day, terms.successor, terms.spread)
        case DiscontinuedTenor():
            between = BETWEEN.join([terms.shorter, terms.longer])
            return events.ceased(market, terms.index, terms.day, between)
        case DiscountingSwitch():
            return events.switched(market, terms.currency, terms.day, terms.successor)
    events.convert([], market, terms.day, terms.index, terms.successor, terms.spread)
    return market


def apply_levels(house_id: str, now: datetime) -> None:
    """Carry out the announced events that only change a level.

    A run under way does this itself, before and after its sums.
    """
    house = House.objects.get(id=house_id)
    if not house.runs.filter(state=Run.State.RUNNING).exists():
        apply_due(house, None, now)


def apply_due(house: House, day: date | None, now: datetime) -> None:
    """Carry out the announced events that change a level.

    With the day of a run, also those that change its trades. Raises ValueError for these.
    """
    for event in house.index_events.filter(state=IndexEvent.State.ANNOUNCED):
        terms = EVENT.validate_python(event.terms)
        if not is_immediate(terms) and (day is None or day < terms.day):
            continue
        try:
            _apply(event, terms, day or terms.day, now)
        except ValueError as error:
            if not is_immediate(terms):
                raise ValueError(f"{terms.words()}. This cannot be done:\n{error}") from None
            with change():
                failed = {"state": IndexEvent.State.FAILED, "faults": str(error).splitlines()}
                house.index_events.filter(id=event.id, state=event.state).update(**failed)
                entries.write(house.id, None, now, CLOCK, "index_event.failed", event.id)


def _apply(event: IndexEvent, terms: AnyEvent, day: date, now: datetime) -> None:
    house = event.house
    earlier = market_data.required(house)
    before = earlier.market()
    after = market_after(before, terms)
    data = earlier if after is before else market_data.prepared(house, after)
    redone = (
        level_corrections.redo(house, terms, after) if isinstance(terms, IndexCorrection) else None
    )
    plans = _plans(house, terms, before, after, day)
    bookings = {when: Booking(house, [plan]) for when, plan in plans.items() if plan.book_ids}
    with change():
        locked(house)
        if locked(event).state != IndexEvent.State.ANNOUNCED:
            return
        if data is not earlier:
            market_data.store(data, earlier, now)
            jobs.schedule("defaults.revalue", house.id, now, Job.Queue.LONG)
        if redone:
            level_corrections.pay(redone, data, terms.words())
        for when, booking in bookings.items():
            _book(booking, terms, when, now)
        house.index_events.filter(id=event.id).update(state=IndexEvent.State.DONE)
        entries.write(house.id, None, now, CLOCK, "index_event.done", event.id)


def _book(booking: Booking, terms: AnyEvent, day: date, now: datetime) -> None:
    holders = {effect.book.member: True for effect in booking.effects.values()}
    kind = Instruction.Kind.INDEX
    booking.plans[0].instruction = lifecycle.give(
        booking.house, None, kind, terms.words(), holders, now
    )
    processing.record(booking, day, now)


def _plans(
    house: House, terms: AnyEvent, before: Market, after: Market, day: date
) -> dict[date, Plan]:
    """The plans that carry an event out.

    By the day that settles them: a trade that came after the run began is in a later one.
    """
    positions = ClearedPosition.objects.filter(book__house=house)
    if isinstance(terms, DiscountingSwitch) and not terms.uncompensated_because:
        alive = positions.filter(Q(closed_on=None) | Q(closed_on__gt=day), opened_on__lte=day)
        held = contracts.held(alive)
        amounts = events.switch_compensation(_trades(held), before, after, day)
        paid = _totals(
            zip(held, amounts, strict=True), CashInstruction.Kind.COMPENSATION, "by 2.1.6 (2)"
        )
        return {day: Plan(Instruction(), cash=paid)}
    if not isinstance(terms, Cessation | IndexConversion):
        return {}
    alive = positions.filter(closed_on=None)
    later = set(alive.filter(opened_on__gt=day).values_list("opened_on", flat=True))
    groups = {day: alive.filter(opened_on__lte=day)} | {d: alive.filter(opened_on=d) for d in later}
    return {d: _amended(contracts.held(own), terms, after, day) for d, own in groups.items()}


def _trades(held: list[Held]) -> list[Trade]:
    return [each.trade for each in held]


def _amended(
    held: list[Held], terms: Cessation | IndexConversion, market: Market, day: date
) -> Plan:
    held = [held[place] for place in events.affected(_trades(held), terms.index)]
    trades, replaced = _trades(held), dict[int, Trade]()
    if isinstance(terms, IndexConversion):
        new = events.convert(trades, market, day, terms.index, terms.successor, terms.spread)
    elif terms.successor:
        replaced = events.deferred_fras(trades, market)
        moves = terms.spread_on_fixed_leg
        new = events.spread_moved(trades, market, day, terms.index) if moves else []
    else:
        ending = [held[n] for n in events.still_to_fix(trades, market, terms.index, terms.day)]
        prices = zip(ending, handover_prices(_trades(ending), market, day, day), strict=True)
        cash = _totals(prices, CashInstruction.Kind.CASH_SETTLEMENT, "by 1.8.2 (4)")
        return Plan(Instruction(), ending, cash=cash)
    replaced |= {each.place: each.trade for each in new}
    owed = ((held[each.place], each.compensation) for each in new)
    clause = "by 1.8.4 (3)" if isinstance(terms, IndexConversion) else "by 1.8.2 (7)"
    opens = [
        Opening(held[place].book_id, trade, held[place].reference, held[place].record_id)
        for place, trade in replaced.items()
    ]
    closes = [held[place] for place in replaced]
    return Plan(
        Instruction(), closes, opens, _totals(owed, CashInstruction.Kind.COMPENSATION, clause)
    )


def _totals(
    amounts: Iterable[tuple[Held, Decimal]], kind: CashInstruction.Kind, clause: str
) -> list[Cash]:
    totals: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for held, amount in amounts:
        totals[held.book_id, held.trade.currency] += amount
    note = f"{kind.label.lower()} {clause}"
    return [Cash(book, kind, ccy, total, note) for (book, ccy), total in totals.items() if total]
