"""Exact money: minor units, the rounding of Chapter II 1.10, and splits that add up.

An amount for which no currency is named is in the fund's. That is set for a request, a job or a
calculation with `fund_in`, as a time zone or a decimal context is.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Context, Decimal
from fractions import Fraction
from math import lcm
from typing import Any, TypeVar

Key = TypeVar("Key")
Exact = Decimal | Fraction | int

USUAL_CURRENCY = "EUR"  # Of the built-in rules. A house's own is `fund_currency()`.
# What is entered stays below this, which keeps it in minor units inside a 64-bit column.
LIMIT = Decimal(10) ** 15
# What is worked out does not: a million units at that price, at the lowest rate, have 33 digits.
DIGITS = 50
EXACT = Context(prec=DIGITS)

_fund_currency = ContextVar("fund_currency", default=USUAL_CURRENCY)


def fund_currency() -> str:
    """The currency of the fund that is being worked on."""
    return _fund_currency.get()


@contextmanager
def fund_in(currency: str) -> Iterator[None]:
    """Make this the fund's currency inside the block."""
    outer = _fund_currency.set(currency)
    try:
        yield
    finally:
        _fund_currency.reset(outer)


def decimals(currency: str = "") -> int:
    """How many decimals the currency's amounts have."""
    return 0 if (currency or _fund_currency.get()) in ("JPY", "HUF") else 2


class _Zero(Decimal):
    """Nothing, with the fund's decimals: "0.00" would lend its own to a sum of yen."""

    def _plain(self) -> Decimal:
        return _NO_CENTS if decimals() else _NO_UNITS

    def __add__(self, other: Decimal | int) -> Decimal:
        return self._plain() + other

    __radd__ = __add__

    def __sub__(self, other: Decimal | int) -> Decimal:
        return self._plain() - other

    def __rsub__(self, other: Decimal | int) -> Decimal:
        return other - self._plain()

    def __neg__(self) -> Decimal:
        return self._plain()

    def __format__(self, specifier: str, *context: Any) -> str:
        return format(self._plain(), specifier)

    def __str__(self) -> str:
        return str(self._plain())

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        """So that a schema can state it as a field's default."""
        return handler(Decimal)


_NO_CENTS, _NO_UNITS = Decimal("0.00"), Decimal(0)
ZERO: Decimal = _Zero(_NO_CENTS)


def to_minor(amount: Exact, currency: str = "") -> int:
    """Round to whole minor units: half away from zero, but JPY toward zero."""
    currency = currency or _fund_currency.get()
    numerator, denominator = amount.as_integer_ratio()
    whole, rest = divmod(abs(numerator) * 10 ** decimals(currency), denominator)
    if currency != "JPY" and 2 * rest >= denominator:
        whole += 1
    return int(-whole if numerator < 0 else whole)


def from_minor(minor: int, currency: str = "") -> Decimal:
    return Decimal(minor).scaleb(-decimals(currency), EXACT)


def rounded(amount: Exact, currency: str = "") -> Decimal:
    return from_minor(to_minor(amount, currency), currency)


def require_minor(amount: Decimal, currency: str = "") -> Decimal:
    """The amount in its currency's decimals. One that would need rounding is a ValueError."""
    currency = currency or _fund_currency.get()
    exact = amount.quantize(_NO_CENTS if decimals(currency) else _NO_UNITS, context=EXACT)
    if exact != amount:
        allowed = "at most two decimals" if decimals(currency) else "no decimals"
        raise ValueError(f"{amount:,f} is too fine: {currency} amounts have {allowed}")
    return exact


def split(total: int, weights: Mapping[Key, Exact]) -> dict[Key, int]:
    """Share out whole cents or units by largest remainder; a tie goes to the earlier key.

    With no weight at all, everyone gets nothing.
    """
    ratios = {key: weight.as_integer_ratio() for key, weight in weights.items()}
    scale = lcm(*(denominator for _, denominator in ratios.values()))
    whole = {key: n * (scale // d) for key, (n, d) in ratios.items()}
    weight_sum = sum(whole.values())
    if not weight_sum:
        return dict.fromkeys(weights, 0)
    shares, remainders = {}, {}
    for key, weight in whole.items():
        shares[key], remainders[key] = divmod(total * weight, weight_sum)
    for key in sorted(shares, key=lambda key: -remainders[key])[: total - sum(shares.values())]:
        shares[key] += 1
    return shares


def split_within(
    total: int, weights: Mapping[Key, Exact], limits: Mapping[Key, int]
) -> dict[Key, int]:
    """Like `split`, but a share stops at its limit, and the others share what it leaves."""
    stopped: dict[Key, int] = {}
    while True:
        rest = {key: weight for key, weight in weights.items() if key not in stopped}
        shares = split(total - sum(stopped.values()), rest)
        over = {key: limits[key] for key, share in shares.items() if share > limits[key]}
        if not over:
            return {key: stopped[key] if key in stopped else shares[key] for key in weights}
        stopped |= over


def ratio(numerator: Exact, denominator: Exact) -> Fraction:
    """An exact quotient, and 0 where the denominator is 0."""
    (a, b), (c, d) = numerator.as_integer_ratio(), denominator.as_integer_ratio()
    return Fraction(a * d, b * c) if c else Fraction(0)


def figure(amount: Decimal, currency: str = "") -> str:
    """An amount without its currency: "1,250,000.00"."""
    return f"{amount:,.{decimals(currency)}f}"


def written(amount: Decimal, currency: str = "") -> str:
    """An amount with its currency: "EUR 1,250,000.00"."""
    return f"{currency or _fund_currency.get()} {figure(amount, currency)}"


def payment(price: Decimal, currency: str) -> str:
    """A price in words, from the bidder's side, so that nobody has to remember the sign."""
    if not price:
        return "You neither pay nor receive"
    return f"You {'pay' if price > 0 else 'receive'} {written(abs(price), currency)}"


def house_payment(price: Decimal | None, currency: str) -> str:
    """A bidder's price in words, as the clearing house reads it after the firm's name."""
    if not price:
        return "–" if price is None else "neither pays nor receives"
    return f"{'pays' if price > 0 else 'receives'} {written(abs(price), currency)}"
