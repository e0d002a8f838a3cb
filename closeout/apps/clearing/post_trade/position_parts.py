"""Positions, or parts of them, that a member has picked for a change."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from pydantic import Field

from closeout.apps.clearing import access
from closeout.apps.clearing.book import contracts, margin
from closeout.apps.clearing.book.contracts import Held
from closeout.apps.clearing.book.plans import Opening, Postponed
from closeout.apps.clearing.book.position_numbers import PositionId, name_of
from closeout.apps.clearing.instructions.rejections import Cause, Rejected
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, ClearedPosition, Run
from closeout.apps.clearing.settlement.statement_lines import last_marks
from closeout_core.money import ratio, rounded
from closeout_core.swaps import changes
from closeout_core.swaps.settlement import last_prices
from closeout_core.swaps.trade import Trade
from closeout_core.values import Faults, Frozen, Size
from members.models import Role

NO_PRICE = Cause(clause="2.1.6(1)", message="a trade has no price on the market data at hand")


class Part(Frozen):
    """A position, or a part of its notional."""

    position: PositionId
    notional: Size | None = Field(None, description="By default, all of it.")


class Cut(NamedTuple):
    """A position divided into the part that is taken and any part that is left."""

    held: Held
    taken: Trade
    left: Trade | None

    @property
    def staying(self) -> list[Opening]:
        return [Opening(self.held.book_id, self.left, self.held.reference)] if self.left else []


def cut(held: Held, notional: Decimal | None) -> Cut:
    """Take so much notional from a position; None takes it all. Raises ValueError."""
    whole = changes.notional_of(held.trade)
    if notional is None or notional == whole:
        return Cut(held, held.trade, None)
    if not 0 < notional < whole:
        raise ValueError(f"a part of {held.trade.id} lies between 0 and {whole:,f}")
    taken, left = changes.split(held.trade, [notional, whole - notional])
    return Cut(held, taken, left)


def _by_id(positions: QuerySet[ClearedPosition], ids: Sequence[int]) -> dict[int, Held]:
    reader, alive = contracts.Reader(), positions.filter(closed_on=None)
    batches = contracts.batches(ids)
    return {each.id: each for batch in batches for each in reader.held(alive.filter(id__in=batch))}


def picked(by: Role, parts: Sequence[Part], place: str) -> list[Cut]:
    """The caller's positions, each cut to the part that is named.

    Raises Faults. A position of another firm looks like one that does not exist.
    """
    found = _by_id(access.positions_for(by), [part.position for part in parts])
    cuts, faults = {}, []
    for part in parts:
        try:
            if part.position not in found:
                raise ValueError(f"there is no open position {name_of(part.position)}")
            if part.position in cuts:
                raise ValueError(f"{name_of(part.position)} is named twice")
            cuts[part.position] = cut(found[part.position], part.notional)
        except ValueError as error:
            faults.append((place, str(error)))
    if faults:
        raise Faults(faults[:200])
    return list(cuts.values())


def still_open(ids: Sequence[int], clause: str) -> list[Held]:
    found = _by_id(ClearedPosition.objects.all(), ids)
    if len(found) < len(ids):
        message = "a trade in it has matured or been changed in the meantime"
        raise Rejected(Cause(clause=clause, message=message))
    return [found[position] for position in ids]


def last_settled(book: AccountBook, cuts: Sequence[Cut], day: date) -> list[Decimal | None]:
    """Of each part taken on `day`, its last settled price, less what its holder is still paid."""
    if book.house.runs.filter(state=Run.State.RUNNING).exists():
        raise Postponed
    marks = last_marks(book.id)
    if not (marked := [each.held for each in cuts if each.held.id in marks]):
        return [None] * len(cuts)
    market = margin.prices_of(market_data.required(book.house)).market
    try:
        found = last_prices([h.trade for h in marked], [marks[h.id] for h in marked], market, day)
    except ValueError:
        raise Rejected(NO_PRICE) from None
    prices, amounts = dict(zip((h.id for h in marked), found, strict=True)), list[Decimal | None]()
    for held, taken, left in cuts:
        share = ratio(changes.notional_of(taken), changes.notional_of(held.trade)) if left else 1
        price = prices.get(held.id)
        amounts.append(None if price is None else rounded(share * ratio(price, 1), taken.currency))
    return amounts
