"""A hedge in any instruments, which an operator states and Closeout auctions in units."""

import secrets
from collections import Counter
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from auctions.terms import POSITIONS, HedgingTerms, OpenHedgingTerms
from closeout.apps.portfolio import book, units
from closeout.apps.portfolio.hedges import HedgeForSale, hedge_files
from closeout_core.lots.rules import INDEX, MATURITY, PRODUCT
from closeout_core.money import require_minor
from closeout_core.positions import Mark, Position
from closeout_core.tables import key
from closeout_core.values import Amount, Faults, Frozen, Name, Size
from members.defaults.models import Default
from members.models import OPERATOR, Role

SORTING = set(map(key, (*INDEX, *MATURITY, *PRODUCT)))


class HedgePosition(Frozen):
    """One line of one unit of a hedge, from the book's side."""

    instrument: Annotated[Name, Field(min_length=1)]
    quantity: Amount = Field(description="What the book buys with each unit; negative if it sells.")
    value: Amount | None = Field(
        None, description="By default, as for that instrument in the book."
    )
    margin: Size | None = None


class PositionHedge(OpenHedgingTerms):
    """A Hedging Auction of positions, whose side is drawn at random."""

    lines: tuple[HedgePosition, ...] = Field(min_length=1, max_length=200)


def hedge_for_sale(by: Role, default: Default, given: PositionHedge, now: datetime) -> HedgeForSale:
    by.require(OPERATOR)
    if not book.batch_ids(default, given.group, given.currency):
        raise Faults([("currency", f"the book of {given.group} has no {given.currency} trades")])
    stated = {name: getattr(given, name) for name in OpenHedgingTerms.model_fields}
    terms = HedgingTerms(
        **stated | {"products": (POSITIONS,)}, hedge_side=secrets.choice(("A", "B"))
    )
    held = units.positions_for_sale(default, given.group, given.currency, None)
    by_instrument, unit, faults = {each.instrument: each for each in held}, [], []
    named = Counter(line.instrument for line in given.lines)
    for number, line in enumerate(given.lines):
        try:
            if named[line.instrument] > 1:
                raise ValueError(f"{line.instrument} is on two lines")
            name, like = f"{terms.code}-{number + 1}", by_instrument.get(line.instrument)
            unit.append(_position(name, line, like, terms, now))
        except ValueError as error:
            faults.append((f"lines[{number}]", str(error)))
    if faults:
        raise Faults(faults)
    files = hedge_files(default.house, terms, unit, default.opening.date, None)
    return HedgeForSale(terms, files, unit, _summary(unit, held, terms.units))


def _position(
    name: str, line: HedgePosition, like: Position | None, terms: HedgingTerms, now: datetime
) -> Position:
    """The line as a position. It takes after one that the book has in the same instrument."""
    step, mark = like.denomination if like else Decimal(1), like.mark if like else None
    if not line.quantity or line.quantity % step:
        raise ValueError(f"the quantity must be a multiple of {step:,f}, and not 0")
    if line.value is not None:
        value = require_minor(line.value, terms.currency)
        margin = line.margin and require_minor(line.margin, terms.currency)
        mark = Mark(line.quantity, value, margin, None, f"the terms of {terms.code}", now)
    elif line.margin is not None:
        raise ValueError("a margin needs a value beside it; write 0 if that is its value")
    columns = tuple(each for each in (like.columns if like else ()) if key(each[0]) in SORTING)
    return Position(name, line.instrument, line.quantity, terms.currency, columns, step, mark)


def _summary(unit: list[Position], held: list[Position], count: int) -> dict[str, str]:
    summary, adding = {}, []
    for number, line in enumerate(unit, 1):
        own = [each.quantity for each in held if each.instrument == line.instrument]
        before = sum(own, Decimal(0))
        after = before + count * line.quantity
        side = f"{'buys' if line.quantity > 0 else 'sells'} {abs(line.quantity):,f}"
        summary[f"Hedge {number}"] = (
            f"The book {side} of {line.instrument} a unit. With all units sold it goes from "
            f"{before:,f} to {after:,f}."
        )
        adding += [line.instrument] if own and abs(after) > abs(before) else []
    if adding:
        summary["Warning"] = f"This makes the position in {book.listed(adding)} larger."
    return summary
