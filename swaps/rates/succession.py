"""Which index may follow which. Each function gives our name for the old one, and its entry."""

from datetime import date
from decimal import Decimal

from swaps.days import EARLIEST, LATEST
from swaps.indices import published_index
from swaps.market import Succession

WIDEST_SPREAD = 100  # per cent


def cessation(name: str, day: date, successor: str, spread: Decimal) -> tuple[str, Succession]:
    index, maturity = published_index(name)
    name = index.curve(maturity)
    if not EARLIEST <= day <= LATEST:
        raise ValueError(f"{day} is outside the years {EARLIEST.year} to {LATEST.year}")
    if not spread.is_finite() or abs(spread) > WIDEST_SPREAD:
        raise ValueError(f"{spread} is not a spread in per cent")
    if not successor:
        if spread:
            raise ValueError("a spread needs a successor to be added to")
        return name, Succession(day, "")
    new, tenor = published_index(successor)
    if new.curve(tenor) == name:
        raise ValueError(f"{name} cannot succeed itself")
    if new.currency != index.currency:
        raise ValueError(f"{new.name} is not in {index.currency}, so it cannot succeed {name}")
    if index.overnight and not new.overnight:
        raise ValueError(f"{name} is an overnight rate, and so must its successor be")
    return name, Succession(day, new.curve(tenor), float(spread))


def switch(name: str, day: date, successor: str) -> tuple[str, Succession]:
    if not published_index(name)[0].overnight or not successor:
        raise ValueError("a discounting switch is from one overnight rate to another")
    return cessation(name, day, successor, Decimal(0))
