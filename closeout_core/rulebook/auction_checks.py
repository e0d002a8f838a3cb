"""Whether a case's auctions and independent trades are sound, and sell nothing twice."""

from collections.abc import Collection, Iterable

from closeout_core.rulebook import dm
from closeout_core.rulebook.case import (
    Auction,
    DmAuction,
    DmBid,
    HedgingAuction,
    IndependentTrade,
    Line,
)
from closeout_core.rulebook.checker import Checker
from closeout_core.rulebook.lots import Offered, offer_fault


class AuctionChecker(Checker):
    """The checks of how the defaulter's trades were hedged and sold."""

    def auctions(self) -> None:
        case = self.case
        for kind in ("hedging_auctions", "dm_auctions"):
            self.once(kind, [auction.id for auction in getattr(case, kind)])
        for index, auction in enumerate(case.hedging_auctions):
            self.hedging(f"hedging_auctions[{index}]", auction)
        offered: dict[tuple[str, str], list[Offered]] = {}
        for index, sale in enumerate(case.dm_auctions):
            self.dm(place := f"dm_auctions[{index}]", sale)
            earlier = offered.setdefault((sale.group, sale.currency), [])
            whole = f"the {sale.currency} unit of {sale.group}"
            if fault := offer_fault(whole, sale.lot, sale.units, earlier):
                self.faults.append((f"{place}.{fault[0]}".rstrip("."), fault[1]))
            sold = sum(fill.units for fill in dm.fills(sale, dm.standing_bids(sale)))
            earlier.append(Offered(sale.id, sale.lot, sale.units, sale.units - sold))
        for (group, currency), sales in offered.items():
            self.need(
                group not in case.groups
                or currency not in case.groups[group].awaiting_auction
                or not any(each.lot is None and each.unsold < each.units for each in sales),
                f"groups.{group}.awaiting_auction.{currency}",
                "this unit has been sold",
            )
        self.independent_trades(offered)
        self.part_paid()

    def auction(self, place: str, auction: Auction) -> None:
        self.relevant(f"{place}.group", auction.group)
        self.currency(f"{place}.currency", auction.currency)
        self.firms(f"{place}.excused_after_close", auction.excused_after_close)

    def bidder(self, place: str, code: str, invited: set[str]) -> None:
        if self.survivor(f"{place}.member", code):
            self.need(code in invited, f"{place}.member", f"{code} bids, but was not invited")

    def hedging(self, place: str, auction: HedgingAuction) -> None:
        self.auction(place, auction)
        self.firms(f"{place}.invited", auction.invited)
        self.firms(f"{place}.first_offer_accepted", auction.first_offer_accepted)
        self.amount(f"{place}.max_spread", auction.max_spread, auction.currency)
        self.need(
            auction.minimum_units <= auction.units,
            f"{place}.minimum_units",
            f"the minimum of {auction.minimum_units} is above the {auction.units} units for sale",
        )
        self.minimums(place, auction, auction.invited, "was not invited")
        if second := auction.second_offer:
            self.firms(f"{place}.second_offer.accepted", second.accepted)
            self.amount(f"{place}.second_offer.price", second.price, auction.currency)
        invited = set(auction.invited)
        for index, bid in enumerate(auction.bids):
            here = f"{place}.bids[{index}]"
            self.bidder(here, bid.member, invited)
            self.need(
                bid.withdrawn == (bid.lines is None), here, "give either lines or withdrawn: true"
            )
            self.lines(here, bid.lines or (), auction.currency, two_sided=True)

    def minimums(
        self, place: str, auction: HedgingAuction | DmAuction, bound: Collection[str], lack: str
    ) -> None:
        for code, least in auction.minimums.items():
            if self.survivor(here := f"{place}.minimums.{code}", code):
                self.need(code in bound, here, f"{code} has a minimum, but {lack}")
            cause = f"the minimum of {least} is above the {auction.units} units for sale"
            self.need(least <= auction.units, here, cause)

    def lines(self, place: str, lines: Iterable[Line], currency: str, two_sided: bool) -> None:
        for number, line in enumerate(lines):
            here = f"{place}.lines[{number}]"
            if two_sided:
                self.need(line.price is None, here, "give `price_a` and `price_b`, not `price`")
                self.amount(f"{here}.price_a", line.price_a, currency)
                self.amount(f"{here}.price_b", line.price_b, currency)
            else:
                alone = line.price is not None and line.price_a is None and line.price_b is None
                self.need(alone, here, "this auction is one-sided: give `price` and no other")
                self.amount(f"{here}.price", line.price, currency)

    def dm(self, place: str, sale: DmAuction) -> None:
        self.auction(place, sale)
        self.firms(f"{place}.mandatory", sale.mandatory)
        self.firms(f"{place}.voluntary", sale.voluntary)
        self.firms(f"{place}.unpaid_penalties", sale.unpaid_penalties)
        for code in sorted(set(sale.mandatory) & set(sale.voluntary)):
            self.faults.append((f"{place}.voluntary", f"{code} is mandatory too"))
        for field in ("mid_market_value", "initial_margin", "reserve_price", "max_spread"):
            self.amount(f"{place}.{field}", getattr(sale, field), sale.currency)
        self.minimums(place, sale, sale.mandatory, "is not mandatory")
        self.need(
            (sale.max_spread is None) == (sale.sold_side is None),
            f"{place}.{'sold_side' if sale.sold_side is None else 'max_spread'}",
            "a two-sided auction has both `max_spread` and `sold_side`",
        )
        self.need(
            sale.reserve_price is None or self.case.rules.reserve_prices,
            f"{place}.reserve_price",
            "the rules allow no reserve price, unless `parameters` has `reserve_prices: true`",
        )
        invited = {*sale.mandatory, *sale.voluntary}
        for index, bid in enumerate(sale.bids):
            self.bidder(here := f"{place}.bids[{index}]", bid.member, invited)
            self.dm_bid(here, bid, sale)

    def dm_bid(self, place: str, bid: DmBid, sale: DmAuction) -> None:
        given = (bid.price is not None) + (bid.lines is not None) + bid.withdrawn
        usual = "a price" if sale.is_one_price and bid.lines is None else "lines"
        if self.need(given == 1, place, f"give either {usual} or withdrawn: true"):
            cause = "a single price is for a one-sided auction of one unit: give lines"
            self.need(bid.price is None or sale.is_one_price, f"{place}.price", cause)
        self.amount(f"{place}.price", bid.price, sale.currency)
        self.lines(place, bid.lines or (), sale.currency, sale.max_spread is not None)
        if bid.by is not None:
            self.survivor(f"{place}.by", bid.by)

    def independent_trades(self, offered: dict[tuple[str, str], list[Offered]]) -> None:
        case = self.case
        rests = {(t.group, t.currency) for t in case.independent_trades if not t.partial}
        rests |= {(sale.group, sale.currency) for sale in case.dm_auctions}
        rests |= {(code, c) for code, group in case.groups.items() for c in group.awaiting_auction}
        for index, trade in enumerate(case.independent_trades):
            place = f"independent_trades[{index}]"
            self.relevant(f"{place}.group", trade.group)
            self.currency(f"{place}.currency", trade.currency)
            self.amount(f"{place}.price", trade.price, trade.currency)
            self.need(
                (trade.group, trade.currency) in rests,
                f"{place}.partial",
                "the rest of this unit is neither auctioned, traded nor in `awaiting_auction`",
            )
            if trade.lot is not None:
                sales = offered.get((trade.group, trade.currency), [])
                self.traded_lot(f"{place}.lot", trade, sales)

    def traded_lot(self, place: str, trade: IndependentTrade, sales: list[Offered]) -> None:
        if own := [each for each in sales if each.lot == trade.lot]:
            cause = f"lot {trade.lot} was already sold in {own[-1].name}"
            self.need(trade.partial or own[-1].unsold > 0, place, cause)
        elif sales and sales[-1].lot is None and trade.group in self.case.groups:
            self.need(
                trade.currency in self.case.groups[trade.group].awaiting_auction,
                place,
                f"unknown lot {trade.lot}: {sales[-1].name} offered the whole of {trade.currency}",
            )

    def part_paid(self) -> None:
        unpaid = {sale.id: sale.unpaid_penalties for sale in self.case.dm_auctions}
        for sale, amounts in self.case.penalties_part_paid.items():
            if self.need(sale in unpaid, place := f"penalties_part_paid.{sale}", "unknown auction"):
                for code in amounts:
                    cause = f"{code} is not among the `unpaid_penalties` of {sale}"
                    self.need(code in unpaid[sale], f"{place}.{code}", cause)
