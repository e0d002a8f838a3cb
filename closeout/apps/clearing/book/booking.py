"""The one way in which positions change: priced outside a transaction, then stored in one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from closeout.apps.clearing.book import contracts, margin, position_numbers
from closeout.apps.clearing.book.plans import Plan, books
from closeout.apps.clearing.instructions.rejections import Cause, Rejected, Short
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, CashInstruction, ClearedPosition
from closeout_core.money import ZERO, to_minor, written
from closeout_core.swaps.settlement import evaluation_prices, settles_on
from closeout_core.swaps.trade import Trade
from members.models import House

ROUNDING = Decimal(5)  # By which netting may move a margin.


class StalePrices(Exception):
    """The book changed while this was priced, so it must be priced again."""


@dataclass
class Effect:
    """What a booking does to one book: its trades, its cash and its margin."""

    book: AccountBook
    added: list[Trade] = field(default_factory=list)
    removed: list[Trade] = field(default_factory=list)
    cash: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    profile: bytes | None = None
    margin_before: Decimal = ZERO
    margin: Decimal = ZERO
    coming: Decimal = ZERO  # What it will bring in at the next run, in the fund's currency.

    @property
    def requirement(self) -> Decimal:
        return self.margin + max(-self.book.coming - self.coming, ZERO)


class Booking:
    """Plans that stand or fall together, with their margin taken on a net basis."""

    def __init__(self, house: House, plans: Sequence[Plan]) -> None:
        self.house, self.plans = house, plans
        self.clause = plans[0].margin_clause
        found = books().filter(id__in={n for plan in plans for n in plan.book_ids})
        self.effects = {book.id: Effect(book) for book in found}
        for plan in plans:
            if any(self.effects[n].book.version != v for n, v in plan.versions.items()):
                raise StalePrices
            for held in plan.closes:
                self.effects[held.book_id].removed.append(held.trade)
            for opening in plan.opens:
                self.effects[opening.book_id].added.append(opening.trade)
            for cash in plan.cash:
                self.effects[cash.book_id].cash[cash.currency] += cash.amount
        new = (opening for plan in plans for opening in plan.opens if not opening.moved)
        self._packed = {id(opening): contracts.pack(opening.trade) for opening in new}
        self.data = market_data.for_margin(house) if self.clause else None
        self._holidays = margin.holidays_of(house) if any(plan.cash for plan in plans) else None
        if self.clause:
            for effect in self.effects.values():
                self._price(effect)

    def _price(self, effect: Effect) -> None:
        if self.data is None:
            message = "there is no market data yet, so margin cannot be worked out"
            raise Rejected(Cause(clause=self.clause, message=message))
        prices, book, worth = margin.prices_of(self.data), effect.book, effect.cash.copy()
        try:
            effect.margin_before = margin.margined(book, prices).total
            after = margin.margined(book, prices, effect.added, effect.removed)
            moving = [*effect.added, *(trade.opposite() for trade in effect.removed)]
            values = evaluation_prices(moving, prices.market, self.data.as_of) if moving else []
            for trade, value in zip(moving, values, strict=True):
                worth[trade.currency] += value
            effect.coming = prices.simulation.in_fund_currency(worth)
        except ValueError as error:
            message = "margin cannot be worked out on the market data at hand"
            raise Rejected(self._cause(book, message, str(error))) from None
        effect.margin, effect.profile = after.total, margin.packed(after.profile)

    def _cause(self, book: AccountBook, message: str, detail: str) -> Cause:
        holder = book.member.code if book.member else None
        return Cause(clause=self.clause, message=message, member=holder, detail=detail)

    def shortfalls(self) -> list[Cause]:
        causes = []
        for effect in self.effects.values() if self.clause else ():
            book, needed = effect.book, effect.requirement
            no_worse = effect.margin - effect.coming <= effect.margin_before + ROUNDING
            if needed > book.collateral and not (self.plans[0].unless_no_worse and no_worse):
                detail = (
                    f"it needs {written(needed)} (Initial Margin {written(effect.margin)}, and "
                    f"{written(needed - effect.margin)} owed at the next run) and holds "
                    f"{written(book.collateral)}: {written(needed - book.collateral)} too little"
                )
                causes.append(self._cause(book, f"the margin of {book} is not covered", detail))
        return causes

    def commit(self, day: date, now: datetime) -> None:
        """Store the changes, or raise if margin is short or the prices are stale.

        Inside a change that holds the house, so that two trades cannot spend the same margin.
        """
        self._require_unchanged()
        if causes := self.shortfalls():
            raise Short(*causes) if self.plans[0].may_wait else Rejected(*causes)
        for effect in self.effects.values():
            self._move_on(effect, day)
        stored = contracts.store(packed for packed, _ in self._packed.values())
        ids = {book_id: position_numbers.new_ids(book_id) for book_id in self.effects}
        for plan in self.plans:
            self._close(plan, day)
            self._open(plan, stored, ids, day)
            self._pay(plan, day)
            if plan.then:
                plan.then(day, now)

    def _require_unchanged(self) -> None:
        for book in books().filter(id__in=self.effects):
            priced = self.effects[book.id].book
            if (book.version, book.member_id) != (priced.version, priced.member_id):
                raise StalePrices
            self.effects[book.id].book = book  # Its collateral may have moved.

    def _move_on(self, effect: Effect, day: date) -> None:
        book = effect.book
        book.version += 1
        if self.data and effect.profile is not None:
            book.margin = effect.margin
            book.unsettled[day] = book.unsettled.get(day, 0) + effect.coming
            margin.keep(book, self.data, effect.profile)
            if book.requirement <= book.collateral:
                book.call_due_at = None
        book.save(update_fields=["version", "margin", "unsettled", "call_due_at"])

    def _close(self, plan: Plan, day: date) -> None:
        by_book = defaultdict(list)
        for held in plan.closes:
            by_book[held.book_id].append(held.id)
        for book_id, ids in by_book.items():
            version = self.effects[book_id].book.version
            for batch in contracts.batches(ids):
                alive = ClearedPosition.objects.filter(id__in=batch, closed_on=None)
                closing = {"closed_on": day, "closed_in": version, "closed_by": plan.instruction}
                if alive.update(**closing) != len(batch):
                    raise StalePrices

    def _open(
        self,
        plan: Plan,
        stored: dict[contracts.Packed, int],
        ids: dict[int, Iterator[int]],
        day: date,
    ) -> None:
        rows = []
        for opening in plan.opens:
            if opening.moved:
                contract_id, opposite = opening.moved.contract_id, opening.moved.opposite
            else:
                packed, opposite = self._packed[id(opening)]
                contract_id = stored[packed]
            rows.append(
                ClearedPosition(
                    id=next(ids[opening.book_id]),
                    book_id=opening.book_id,
                    contract_id=contract_id,
                    opposite=opposite,
                    reference=opening.reference[:200],
                    record_id=opening.record_id,
                    opened_by_id=plan.instruction.id,
                    opened_on=day,
                    opened_in=self.effects[opening.book_id].book.version,
                )
            )
        ClearedPosition.objects.bulk_create(rows, batch_size=5000)

    def _pay(self, plan: Plan, day: date) -> None:
        CashInstruction.objects.bulk_create(
            CashInstruction(
                book_id=cash.book_id,
                member_id=self.effects[cash.book_id].book.member_id,
                day=day,
                kind=cash.kind,
                currency=cash.currency,
                minor=to_minor(cash.amount, cash.currency),
                due_on=settles_on(cash.currency, day, self._holidays),
                note=cash.note,
                instruction=plan.instruction,
            )
            for cash in plan.cash
            if cash.amount
        )
