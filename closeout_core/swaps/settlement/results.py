"""What a day's settlement finds, with its working. Amounts are positive when we receive."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from closeout_core.money import from_minor
from closeout_core.swaps.flows.due import Due
from closeout_core.swaps.flows.rows import text
from closeout_core.swaps.settlement.alignment import Alignment
from closeout_core.swaps.settlement.marks import Mark
from closeout_core.swaps.settlement.steps import DAY, SettlementStep
from closeout_core.swaps.trade import Trade


class DayTerms(NamedTuple):
    """What the trades of one currency, or of one pair, share."""

    name: str
    settles_on: date | None  # None on a holiday
    alignment: Alignment | None  # None also for a trade that was novated on the day

    @property
    def open(self) -> bool:
        return self.settles_on is not None


class Corrections(NamedTuple):
    """The payments by which a Variation Settlement Amount differs from the change in price.

    variation = price − previous price + added − subtracted + revised.
    """

    added: Decimal
    subtracted: Decimal
    revised: Decimal  # where a coupon had to be subtracted before its last rate was published


class Settled(NamedTuple):
    """One trade's settlement for the day."""

    trade: Trade
    variation: Decimal
    price_alignment: Decimal
    payments: tuple[Due, ...]  # to be booked with this run
    ahead: tuple[Due, ...]  # what `mark` holds back
    previous: Mark
    mark: Mark
    terms: DayTerms
    finished: bool = False  # nothing more will be owed

    @property
    def currency(self) -> str:
        return self.trade.currency

    @property
    def amounts(self) -> tuple[Decimal, Decimal]:
        return self.variation, self.price_alignment

    def cash(self) -> dict[str, Decimal]:
        """Everything that the run pays on this trade, by currency."""
        total = {self.currency: self.variation + self.price_alignment}
        for due in self.payments:
            total[due.currency] = total.get(due.currency, 0) + due.amount
        return total

    def corrections(self) -> Corrections:
        zero = from_minor(0, self.currency)
        released, held = self.previous.held_back, self.mark.held_back
        if not self.terms.open or not (released or held or self.payments):
            return Corrections(zero, zero, zero)
        if self.trade.cross_currency:
            return Corrections(released, held, zero)
        added = sum((due.amount for due in self.payments), zero)
        # In a T+2 currency, tomorrow's payments were subtracted yesterday.
        since = self.terms.alignment.start if self.terms.alignment else date.min
        subtracted = sum((due.amount for due in self.ahead if due.day > since), zero)
        return Corrections(added, subtracted, released - held - added + subtracted)

    def steps(self) -> list[SettlementStep]:
        """How its amounts came about."""
        if not self.terms.open:
            return [SettlementStep(f"Not a Business Day for {self.terms.name}", None)]
        last, now, own = self.previous, self.mark, self.terms.alignment
        added, subtracted, revised = self.corrections()
        cross, step = self.trade.cross_currency, SettlementStep
        clause, worth = ("4.2.1 (5)", ", discounted") if cross else ("2.2.1 (5) (a)", "")
        steps = [
            step(f"Evaluation price on {DAY}", now.value, now.day),
            step(f"less that on {DAY}", -last.value, last.day)
            if own
            else step("less zero, as it is new", -last.value),
            step(f"plus the payments now due{worth}", added),
            step(f"less those due by {DAY}{worth}", -subtracted, self.terms.settles_on),
        ]
        if revised:
            steps.append(step("plus the estimate subtracted before, less the coupon", revised))
        steps.append(step(f"Variation Settlement Amount, {clause}", self.variation, paid=True))
        if own and own.rate is not None:
            rate = f"{own.fixings} of {DAY}, {text(own.rate_percent)} %, for {own.days}/{own.basis}"
            held = f"Price on {DAY} without the payments held back"
            steps += [
                step(held, last.ex_cash_flows, last.day),
                step(f"Price Alignment at {rate}", self.price_alignment, own.rate_for, paid=True),
            ]
        return steps

    def working(self) -> list[tuple[str, str]]:
        """Each step in words, with its figure."""
        return [(step.worded(), step.figure(self.currency)) for step in self.steps()]

    def as_json(self) -> dict[str, Any]:
        last, (added, subtracted, revised) = self.previous, self.corrections()
        return {
            "id": self.trade.id,
            "currency": self.currency,
            "variation": text(self.variation),
            "price_alignment": text(self.price_alignment),
            "payments": [due.as_json() for due in self.payments],
            "working": {
                "price": text(self.mark.value),
                "previous_price": text(last.value),
                "added": text(added),
                "subtracted": text(subtracted),
                "revised": text(revised),
                "previous_price_ex_cash_flows": text(last.ex_cash_flows),
                **_terms_json(self.terms),
            },
        }


@lru_cache(maxsize=64)
def _terms_json(terms: DayTerms) -> dict[str, Any]:
    settles_on = terms.settles_on and str(terms.settles_on)
    return {"settles_on": settles_on, **(terms.alignment.as_json() if terms.alignment else {})}


class Totals(NamedTuple):
    """The sums of a day's settlement in one currency."""

    variation: Decimal
    price_alignment: Decimal
    payments: Decimal


@dataclass(frozen=True, slots=True)
class Settlement:
    """A book's settlement for one day, with a row for each trade."""

    day: date
    rows: list[Settled]  # in the order of the trades
    notes: list[str]  # what was assumed

    def totals(self) -> dict[str, Totals]:
        sums: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal(0)] * 3)
        for row in self.rows:
            own = sums[row.currency]
            own[0] += row.variation
            own[1] += row.price_alignment
            for due in row.payments:
                sums[due.currency][2] += due.amount
        return {
            currency: Totals(*(amount + from_minor(0, currency) for amount in sums[currency]))
            for currency in sorted(sums)
        }

    def summary(self) -> dict[str, Any]:
        """Its JSON, but for the rows."""
        currencies = {
            currency: dict(zip(Totals._fields, map(text, own), strict=True))
            for currency, own in self.totals().items()
        }
        return {"as_of": str(self.day), "currencies": currencies, "notes": self.notes}
