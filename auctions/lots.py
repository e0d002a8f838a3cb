"""Where each lot of a default stands: on offer, sold, or still to be sold."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from auctions.models import Auction, Figures
from auctions.terms import DmTerms
from closeout_core.entered import twin_fault
from closeout_core.money import ZERO
from closeout_core.rulebook.lots import Offered, offer_fault
from members.defaults.models import Default, Proposal

TRADED = "this unit has been sold, or settled, outside an auction"
RUNNING = (Auction.State.PROPOSED, Auction.State.ANNOUNCED)
HELD = (Auction.State.ANNOUNCED, Auction.State.CLOSED, Auction.State.CANCELLED)


class Sale(NamedTuple):
    """A DM Auction, without its bids."""

    auction: Auction
    terms: DmTerms
    unsold: int  # All its units, until it is closed.
    dropped_at: datetime | None  # When it was rejected or cancelled.


class Trade(NamedTuple):
    """A sale outside an auction. One in part says what the rest is worth."""

    lot: str | None
    rest_value: Decimal | None
    at: datetime


@dataclass
class Lots:
    """The sales of one currency of a group, oldest first. The lot None is all that has no name."""

    sales: list[Sale] = field(default_factory=list)
    trades: list[Trade] = field(default_factory=list)
    # If the book has been cut: the latest value of each lot in it, and under "" of what is held
    # back. What is still to come is then known from there, and not from what terms have said.
    cut: dict[str, Decimal] | None = None

    @property
    def closed(self) -> list[Sale]:
        return [sale for sale in self.sales if sale.auction.is_closed]

    @property
    def is_split(self) -> bool:
        """Whether the book is cut, or a named lot auctioned. The whole is then not carried."""
        return self.cut is not None or any(sale.terms.lot for sale in self.closed)

    def last_of(self, lot: str | None) -> Sale | None:
        return next((sale for sale in reversed(self.closed) if sale.terms.lot == lot), None)

    def on_offer(self, lot: str | None) -> Sale | None:
        """A proposed or announced auction of any of the same trades."""
        running = (sale for sale in self.sales if sale.auction.state in RUNNING)
        return next((s for s in running if lot is None or s.terms.lot in (lot, None)), None)

    def is_traded(self, lot: str | None) -> bool:
        return any(trade.lot == lot and trade.rest_value is None for trade in self.trades)

    def left_over(self) -> list[Sale]:
        """The last auction of each lot of which it left units, which are still unsold."""
        last = {sale.terms.lot: sale for sale in self.closed if sale.terms.lot or not self.is_split}
        return [sale for lot, sale in last.items() if sale.unsold and not self.is_traded(lot)]

    def is_sold(self, lot: str | None) -> bool:
        """Whether nothing is left of a named lot or, for None, of the whole currency."""
        if lot is None and self.is_split:
            return not self.left_over() and self.not_yet_auctioned() is None
        last = self.last_of(lot)
        return self.is_traded(lot) or (last is not None and not last.unsold)

    def not_yet_auctioned(self) -> Decimal | None:
        """Of a currency that is split, the value of the lots to come; None if there are none."""
        if self.cut is not None:
            announced = (s for s in self.sales if s.auction.state == Auction.State.ANNOUNCED)
            latest = self.cut | {str(s.terms.lot): _value_of(s.auction) for s in announced}
            return (
                sum(map(latest.__getitem__, names), ZERO) if (names := self.unauctioned()) else None
            )
        rest, waiting = self._to_come(HELD)
        values = [*map(_value_of, waiting), *([] if rest is None else [rest])]
        return sum(values, ZERO) if values else None

    def unauctioned(self) -> list[str]:
        """The lots of a cut book that no auction has closed on, and no trade has sold."""
        names = [] if self.is_traded(None) else list(self.cut or ())
        return [lot for lot in names if not lot or not (self.last_of(lot) or self.is_traded(lot))]

    def has_lots_to_offer(self) -> bool:
        """Whether some trades are in no lot that has been auctioned, or is about to be."""
        if self.cut is not None:
            return any(lot and not self.on_offer(lot) for lot in self.unauctioned())
        rest, waiting = self._to_come((*HELD, Auction.State.PROPOSED))
        dropped = any(auction.state not in RUNNING for auction in waiting)
        return (rest is not None or dropped) and any(s.terms.lot for s in self._not_dropped())

    def _not_dropped(self) -> list[Sale]:
        return [s for s in self.sales if s.auction.is_closed or s.auction.state in RUNNING]

    def _to_come(self, states: Collection[str]) -> tuple[Decimal | None, list[Auction]]:
        """What the latest lot's terms say remained, and the unclosed lots that this leaves out."""
        at, seen = -1, set()
        for index, (auction, terms, *_) in enumerate(self.sales):
            is_news = terms.lot not in seen or terms.rest_value is not None
            if terms.lot and auction.state in states and is_news:
                at = index
            if auction.is_closed:
                seen.add(terms.lot)
        if at < 0 or self.is_traded(None):
            return None, []
        then, rest = self.sales[at].auction.proposed_at, self.sales[at].terms.rest_value
        for trade in self.trades:
            if trade.rest_value is not None and trade.at > then:
                then, rest = trade.at, trade.rest_value
        waiting = {
            terms.lot: auction
            for auction, terms, _, dropped_at in self.sales[: at + 1]
            if terms.lot and terms.lot not in seen and not self.is_traded(terms.lot)
            if dropped_at is None or dropped_at >= then
        }
        return rest, list(waiting.values())

    def faults_in(self, terms: DmTerms) -> list[tuple[str, str]]:
        """Why these terms would offer a unit twice, or leave one out."""
        lot, last = terms.lot, self.last_of(terms.lot)
        place, what = ("lot", f"lot {lot}") if lot else ("currency", "this unit")
        if running := self.on_offer(lot):
            if running.terms.lot != lot:
                what = f"lot {running.terms.lot}" if running.terms.lot else "the whole currency"
            return [(place, f"{what} is already on offer in {running.auction}")]
        if self.is_traded(lot) or (not last and self.is_traded(None)):
            return [(place, TRADED.replace("this unit", what))]
        if last and not last.unsold:
            return [(place, f"{what} was sold in {last.auction}")]
        held = (sale.terms.lot for sale in self.sales if sale.auction.state in HELD)
        if lot and (twin := twin_fault(lot, filter(None, held))):
            return [("lot", twin)]
        earlier = [
            Offered(str(s.auction), s.terms.lot, s.terms.units, s.unsold) for s in self.closed
        ]
        fault = offer_fault(f"the {terms.currency} unit", lot, terms.units, earlier)
        return [fault] if fault else []


def _value_of(auction: Auction) -> Decimal:
    fixed = auction.figures.filter(source=Figures.Source.OFFICIAL).last() or auction.figures.last()
    return Decimal(fixed.mid_market_value) if fixed else ZERO


def lots_in(default: Default, but: Auction | None = None) -> defaultdict[tuple[str, str], Lots]:
    """A default's sales by group and currency, with one auction left out if it is given."""
    found: defaultdict[tuple[str, str], Lots] = defaultdict(Lots)
    sales = list(default.auctions.sales().defer("record", "outcome", "obligations"))
    closed = default.auctions.sales().filter(state=Auction.State.CLOSED)
    counts = closed.values_list("id", "outcome__unsold_units", "outcome__price") if sales else []
    # A result of release 1.0.0 has no count, and a price if its one unit was sold.
    left = {key: int(price is None) if count is None else count for key, count, price in counts}
    order, ended = _history(default) if len(sales) > 1 else ({}, {})
    for auction in sorted(sales, key=lambda each: order.get(str(each.id), float("inf"))):
        terms = DmTerms.model_validate(auction.terms_json)
        unsold = left.get(auction.id, terms.units)
        if auction != but:
            sale = Sale(auction, terms, unsold, ended.get(str(auction.id)))
            found[terms.group, terms.currency].sales.append(sale)
    for item in default.items.filter(struck_at=None):
        if (sold := item.content).kind == "independent_trade":
            trade = Trade(sold.lot, sold.rest_value, item.entered_at)
            found[sold.group, sold.currency].trades.append(trade)
    for (group, currency), values in _cuts(default).items():
        found[group, currency].cut = values
    return found


def _cuts(default: Default) -> dict[tuple[str, str], dict[str, Decimal]]:
    """By group and currency that the book has cut, the value of what is unsold of each lot."""
    named = default.lots.values_list("group__code", "currency")
    cuts: dict[tuple[str, str], dict[str, Decimal]] = {unit: {} for unit in named}
    unsold = default.batches.filter(removed_at=None, sold_in=None, traded_in=None)
    rows = unsold.exclude(accepted_at=None).values_list("group__code", "currency", "lot", "value")
    for group, currency, lot, value in rows if cuts else ():
        if (own := cuts.get((group, currency))) is not None:
            own[lot] = own.get(lot, ZERO) + Decimal(value or 0)
    return cuts


def _history(default: Default) -> tuple[dict[str, int], dict[str, datetime | None]]:
    """By auction's id: its place among the proposals, and when it was rejected or cancelled."""
    endings = {("announce", Proposal.State.REJECTED), ("cancel", Proposal.State.APPROVED)}
    steps = default.proposals.filter(action__in=("announce", "cancel"))
    rows = list(steps.values_list("subject", "action", "state", "id", "decided_at"))
    return (
        {subject: number for subject, action, _, number, _ in rows if action == "announce"},
        {subject: at for subject, action, state, _, at in rows if (action, state) in endings},
    )


def lots_of(default: Default, group: str, currency: str) -> Lots:
    return lots_in(default)[group, currency]


def withheld(default: Default) -> dict[UUID, str]:
    """The ids and codes of the closed sales whose thresholds bidders may not see yet.

    A threshold would tell them the house's value of units for which they may bid again.
    """
    return {
        sale.auction.id: sale.auction.code
        for lots in lots_in(default).values()
        for sale in lots.closed
        if not lots.is_sold(sale.terms.lot)
    }
