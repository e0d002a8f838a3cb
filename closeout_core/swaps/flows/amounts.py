"""Fixed and Floating Amounts in exact money: Chapter II 2.2.3, 2.2.4 and 1.10.2."""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from closeout_core.money import from_minor, to_minor
from closeout_core.swaps.trade import Compounding

DIGITS = 60
ZERO = Decimal(0)


class Accrual(NamedTuple):
    """One period's figures."""

    notional: Decimal  # negative where we pay, like `stated`; NaN if it is not known
    rate: Decimal | None  # before the spread
    spread: Decimal
    above: int
    below: int
    stated: Decimal | None
    closing: bool

    def on(self, amount: Decimal, rate: Decimal) -> Decimal:
        return amount * rate * self.above / self.below

    def simple(self) -> Decimal | None:
        if self.stated is not None or self.rate is None:
            return self.stated
        return None if self.notional.is_nan() else self.on(self.notional, self.rate + self.spread)


def leg_amounts(
    periods: Sequence[Accrual], method: Compounding, currency: str
) -> list[Decimal | None]:
    """Each period's rounded amount, negative where we pay; None where it is not known."""
    with localcontext(prec=DIGITS):
        if method is Compounding.NONE:
            exact = [period.simple() for period in periods]
            return [None if e is None else from_minor(_minor(e, currency), currency) for e in exact]
        return list(_compounded(periods, method, currency))


def _compounded(
    periods: Sequence[Accrual], method: Compounding, currency: str
) -> Iterator[Decimal | None]:
    """The amounts of periods that compound.

    A payment is rounded once, as in ISDA's examples. A row is what it adds to the total.
    """
    total = earning = ZERO
    shown, known = 0, True
    for period in periods:
        own = period.simple()
        if own is None or not known:
            known = False
            yield None
        else:
            rate = period.rate or ZERO
            if period.stated is None:
                straight = method is Compounding.STRAIGHT
                own += period.on(earning, rate + period.spread if straight else rate)
                if method is Compounding.SPREAD_EXCLUSIVE:
                    earning -= period.on(period.notional, period.spread)
            total, earning = total + own, earning + own
            before, shown = shown, _minor(total, currency)
            yield from_minor(shown - before, currency)
        if period.closing:
            total, earning, shown, known = ZERO, ZERO, 0, True


def fra_amounts(legs: Sequence[Accrual], currency: str) -> list[Decimal | None]:
    """The discounted amount of each leg of an FRA.

    The floating leg comes last. The legs add up to the FRA Amount, which is rounded once.
    """
    floating = legs[-1]
    if floating.rate is None:
        return [None] * len(legs)
    amounts: list[Decimal | None] = []
    total, shown = ZERO, 0
    with localcontext(prec=DIGITS):
        discount = 1 + floating.on(Decimal(1), floating.rate + floating.spread)
        if discount <= 0:
            return [None] * len(legs)
        for leg in legs:
            total += (leg.simple() or ZERO) / discount
            before, shown = shown, _minor(total, currency)
            amounts.append(from_minor(shown - before, currency))
    return amounts


def _minor(amount: Decimal, currency: str) -> int:
    # Three thirds must make a whole yen, although each third is cut off after DIGITS.
    with localcontext(prec=DIGITS - 10):
        return to_minor(+amount, currency)
