"""Which index may follow which. Each function gives our name for the old one, and its entry."""

from datetime import date
from decimal import Decimal

from closeout_core.swaps.days import EARLIEST, LATEST
from closeout_core.swaps.indices import published_index
from closeout_core.swaps.market import Succession
from closeout_core.swaps.tenor import Tenor

WIDEST_SPREAD = 100  # per cent
BETWEEN = "+"  # joins the two tenors that succeed a discontinued one, as in the trade table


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
    if BETWEEN in successor:
        return name, Succession(day, _two_tenors(name, successor, spread))
    new, tenor = published_index(successor)
    if new.curve(tenor) == name:
        raise ValueError(f"{name} cannot succeed itself")
    if new.currency != index.currency:
        raise ValueError(f"{new.name} is not in {index.currency}, so it cannot succeed {name}")
    if index.overnight and not new.overnight:
        raise ValueError(f"{name} is an overnight rate, and so must its successor be")
    return name, Succession(day, new.curve(tenor), float(spread))


def neighbours(entry: Succession) -> tuple[Tenor, ...]:
    """1.8.2 (8): the shorter and the longer tenor, if the successor lies between two."""
    names = entry.successor.split(BETWEEN) if BETWEEN in entry.successor else ()
    return tuple(filter(None, (published_index(name)[1] for name in names)))


def _two_tenors(name: str, successor: str, spread: Decimal) -> str:
    index, own = published_index(name)
    found = [published_index(each.strip()) for each in successor.split(BETWEEN)]
    tenors = sorted((t for other, t in found if t and other.name == index.name), key=_length)
    if not (own and len(found) == len(tenors) == 2) or not (
        _length(tenors[0]) < _length(own) < _length(tenors[1])
    ):
        raise ValueError(f"{name} can only lie between a shorter and a longer tenor of its own")
    if spread:
        raise ValueError("a rate between two tenors has no spread")
    return BETWEEN.join(map(index.curve, tenors))


def _length(tenor: Tenor) -> date:
    return tenor.after(EARLIEST)


def switch(name: str, day: date, successor: str) -> tuple[str, Succession]:
    if not published_index(name)[0].overnight or not successor:
        raise ValueError("a discounting switch is from one overnight rate to another")
    return cessation(name, day, successor, Decimal(0))
