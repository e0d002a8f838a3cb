"""Who takes what of an auction's trades: each winner's share, and the house's booking file."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, assert_never, cast

from auctions.models import Auction
from auctions.terms import DmTerms, HedgingTerms
from closeout.apps.clearing.book import trade_wording
from closeout.apps.portfolio import house_marks, winners, won_hedges
from closeout.apps.portfolio.appraisal import positions_in, swaps_in
from closeout.apps.portfolio.models import AuctionUnit, Batch, HedgeUnit
from closeout.apps.portfolio.unit_files import bidder_ids
from closeout_core.lots import Holding
from closeout_core.lots.units import one_unit, size_of
from closeout_core.positions import Position
from closeout_core.positions.bidder_files import Disclosure, Shown, position_table
from closeout_core.rulebook.case import Side
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.writers import trades_csv, trades_fpml, trades_xlsx
from closeout_core.swaps.writers.unit import DRILL, TRADES_PER_DOCUMENT
from closeout_core.tables import Cell, Sheet, write_csv, write_xlsx
from journal.refusals import NotFound

BOOKING_COLUMNS = (
    *("auction", "lot", "bidder_id", "account", "id", "instrument", "currency"),
    *("member", "units", "quantity", "quantity_offered"),
)


class Line(NamedTuple):
    """One trade on sale, from its winners' side: all of a lot's, or one unit of a hedge's."""

    bidder_id: str
    account: str
    holding: Holding


def side_sold(auction: Auction) -> Side | None:
    """The portfolio that the winners take, where bidders were shown two."""
    match terms := auction.terms:
        case DmTerms():
            return terms.sold_side
        case HedgingTerms():
            return terms.hedge_side
        case _:
            assert_never(terms)


def counts_in(auction: Auction) -> tuple[int, int]:
    """How many swaps and positions an auction's files list. None, if its operator brought them."""
    if hedge := HedgeUnit.objects.filter(auction=auction).first():
        return len(hedge.trades), len(positions_in(hedge.holdings()))
    unit = AuctionUnit.objects.filter(auction=auction).first()
    rows = Batch.objects.filter(id__in=unit.batch_ids if unit else ()).values_list("kind", "count")
    swaps, positions = (sum(n for own, n in rows if own == kind) for kind in Batch.Kind)
    return swaps, positions


def share_files(auction: Auction) -> list[str]:
    """The files in which a winner can have its share."""
    swaps, positions = counts_in(auction)
    files = ["trades.csv", "trades.xlsx"] if swaps else []
    files += ["trades.xml"] if 0 < swaps <= TRADES_PER_DOCUMENT else []
    return files + (["positions.csv", "positions.xlsx"] if positions else [])


class SoldTrades:
    """The trades of a closed auction, under the ids that its bidders know."""

    def __init__(self, auction: Auction) -> None:
        self.auction, self.shown, self._won = auction, Shown(), winners.units_won(auction)
        self._hedge = HedgeUnit.objects.filter(auction=auction).first()
        held: list[tuple[str, Holding]]
        if self._hedge:
            held = [("", each.opposite()) for each in self._hedge.holdings()]
        elif unit := AuctionUnit.objects.filter(auction=auction).first():
            self.shown = Shown(tuple(unit.columns), cast("Disclosure", unit.disclosure))
            contents = house_marks.contents(unit.batch_ids, unit.marks_id).items()
            held = [(batch.account_code, each) for batch, own in contents for each in own]
        else:
            raise NotFound("list of trades: this auction's files did not come from the book")
        priced = one_unit([each for _, each in held], 1 if self._hedge else auction.format.units)
        drill = auction.default.house.is_drill
        ids = bidder_ids(priced, auction.code, side_sold(auction), self.shown, drill=drill)
        self.lines = [Line(name, *held[place]) for place, name in ids]

    def share(self, member: str) -> Sequence[Holding]:
        """A winner's slice of each trade, with nothing that bidders were not shown."""
        named = [_bare(line) for line in self.lines]
        if self._hedge:
            return [won_hedges.times(each, self._won[member], each.id) for each in named]
        return winners.slices_of(self.auction).taken(named, list(self._won).index(member))

    def share_file(self, member: str, name: str) -> bytes:
        """One of `share_files`."""
        share, house = self.share(member), self.auction.default.house
        notice = DRILL if house.is_drill else ""
        if name.startswith("positions"):
            named = [(each, each.id) for each in positions_in(share)]
            table = position_table(named, Shown(self.shown.columns))
            sheets = [Sheet("Positions", *table, notice)]
            return write_csv(*table) if name.endswith("csv") else write_xlsx(sheets)
        assert self.auction.closes_at
        day, data = house.day_at(self.auction.closes_at), house.markets.last()
        trades = [each._replace(trade_date=day) for each in swaps_in(share)]
        if name.endswith("xml"):
            return trades_fpml(trades, notice, data.market().holidays if data else None)
        return trades_csv(trades) if name.endswith("csv") else trades_xlsx(trades, notice)

    def bookings(self) -> Iterator[Sequence[Cell]]:
        """A row for each trade and winner. A swap's quantity is its notional."""
        auction, slices = self.auction, winners.slices_of(self.auction)
        where, offered = (auction.code, auction.lot), auction.format.units
        awards = list(enumerate(auction.format.awards(), 1)) if self._hedge else []
        for name, account, each in self.lines:
            what = each.instrument if isinstance(each, Position) else str(each.product)
            size = size_of(each)
            ccy = each.currency if isinstance(each, Position) else each.sized_leg().currency
            for number, award in awards:
                taken = award.member, award.units, size * award.units, size * offered
                yield *where, name, account, f"{each.id}.{number}", what, ccy, *taken
            for won, part in zip(
                () if awards else self._won.items(), slices.sizes(each), strict=False
            ):
                yield *where, name, account, each.id, what, ccy, *won, part, size


def described(holding: Holding) -> str:
    return holding.instrument if isinstance(holding, Position) else trade_wording.described(holding)


def _bare(line: Line) -> Holding:
    each = line.holding
    if isinstance(each, Position):
        return each._replace(id=line.bidder_id)
    legs = tuple(sorted(each.legs, key=lambda leg: not leg.pay))
    return Trade(line.bidder_id, each.product, each.currency, legs, tuple(sorted(each.fees)))
