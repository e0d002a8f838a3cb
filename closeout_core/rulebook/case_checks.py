"""Whether the parts of a case agree with each other. Every fault is reported at once."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from closeout_core.money import FUND_CURRENCY, ZERO, require_minor, written
from closeout_core.rulebook.case import CCP, Auction, Case, DmAuction, HedgingAuction, Member
from closeout_core.rulebook.dm import standing_bids
from closeout_core.rulebook.parameters import EARLIEST
from closeout_core.rulebook.resources import liability_cap
from closeout_core.values import Faults

# The currencies of Chapter II 2.1.5.1. Any other is known to a case only through its `fx`.
CURRENCIES = ("EUR", "USD", "GBP", "CHF", "JPY", "DKK", "NOK", "SEK", "PLN", "CZK", "HUF")


def check_case(case: Case) -> None:
    if case.parameters is None and case.date < EARLIEST:
        cause = f"the earliest rules known are of {EARLIEST}: give `parameters` for {case.date}"
        raise Faults([("date", cause)])
    checker = _Checker(case)
    checker.check_all()
    if checker.faults:
        raise Faults(checker.faults)


class _Checker:
    """Goes over a case, and collects each fault with its place."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.faults: list[tuple[str, str]] = []

    def need(self, holds: bool, place: str, cause: str) -> bool:
        if not holds:
            self.faults.append((place, cause))
        return holds

    def check_all(self) -> None:
        case = self.case
        self.member("defaulter", case.defaulter)
        self.need(case.fx.get(FUND_CURRENCY, 1) == 1, "fx.EUR", "EUR per EUR can only be 1")
        cap = case.rules.further_dedicated_cap
        self.need(
            case.ccp.further_dedicated_used <= cap,
            "ccp.further_dedicated_used",
            f"this is above the lifetime cap of {written(cap)}",
        )
        self.need(bool(case.relevant), "groups", "at least one group must be relevant")
        for code, group in case.groups.items():
            for field in ("settled_value", "awaiting_auction"):
                for currency, value in getattr(group, field).items():
                    if self.currency(f"groups.{code}.{field}.{currency}", currency):
                        self.amount(f"groups.{code}.{field}.{currency}", value, currency)
        for code, member in case.members.items():
            self.membership(f"members.{code}", code, member)
        for kind in ("hedging_auctions", "dm_auctions"):
            self.once(kind, [auction.id for auction in getattr(case, kind)])
        for index, auction in enumerate(case.hedging_auctions):
            self.hedging(f"hedging_auctions[{index}]", auction)
        sold: dict[tuple[str, str], str] = {}
        for index, sale in enumerate(case.dm_auctions):
            self.dm(f"dm_auctions[{index}]", sale, sold)
        for group_code, currency in sold:
            self.need(
                group_code not in case.groups
                or currency not in case.groups[group_code].awaiting_auction,
                f"groups.{group_code}.awaiting_auction.{currency}",
                "this unit has been sold",
            )
        self.independent_trades()
        self.part_paid()
        self.indemnity()
        self.further_contributions()
        self.carried()

    def member(self, place: str, code: str) -> bool:
        return self.need(code in self.case.members, place, f"unknown member {code}")

    def survivor(self, place: str, code: str) -> bool:
        return self.member(place, code) and self.need(
            code != self.case.defaulter, place, f"{code} is the defaulter, and takes no part"
        )

    def group(self, place: str, code: str) -> bool:
        return self.need(code in self.case.groups, place, f"unknown group {code}")

    def relevant(self, place: str, code: str) -> None:
        if self.group(place, code):
            self.need(self.case.groups[code].relevant, place, f"{code} is not a relevant group")

    def currency(self, place: str, code: str) -> bool:
        known = code == FUND_CURRENCY or code in self.case.fx
        return self.need(known, place, f"unknown currency {code}: it has no rate in fx")

    def amount(self, place: str, amount: Decimal | None, currency: str) -> None:
        try:
            require_minor(amount or ZERO, currency)
        except ValueError as error:
            self.faults.append((place, str(error)))

    def once(self, place: str, codes: Iterable[str]) -> None:
        for code, count in Counter(codes).items():
            self.need(count == 1, place, f"{code} is repeated")

    def firms(self, place: str, codes: tuple[str, ...]) -> None:
        self.once(place, codes)
        for code in codes:
            self.survivor(place, code)

    def membership(self, place: str, code: str, member: Member) -> None:
        self.need(code != CCP, place, f"the code {CCP} is reserved for the clearing house")
        for group in member.requirements:
            self.group(f"{place}.requirements.{group}", group)
        for group, shares in member.currency_shares.items():
            here = f"{place}.currency_shares.{group}"
            self.group(here, group)
            self.need(sum(shares.values()) <= 1, here, "the shares add up to more than 1")
            for currency in shares:
                known = currency in CURRENCIES or currency in self.case.fx
                self.need(known, f"{here}.{currency}", f"unknown currency {currency}")
        if member.agent is not None and self.member(f"{place}.agent", member.agent):
            self.need(
                self.case.members[member.agent].agent is None,
                f"{place}.agent",
                f"{member.agent} is an ISA Direct member, and so cannot be a clearing agent",
            )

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
            for number, line in enumerate(bid.lines or ()):
                self.amount(f"{here}.lines[{number}].price_a", line.price_a, auction.currency)
                self.amount(f"{here}.lines[{number}].price_b", line.price_b, auction.currency)

    def dm(self, place: str, sale: DmAuction, sold: dict[tuple[str, str], str]) -> None:
        self.auction(place, sale)
        self.firms(f"{place}.mandatory", sale.mandatory)
        self.firms(f"{place}.voluntary", sale.voluntary)
        self.firms(f"{place}.unpaid_penalties", sale.unpaid_penalties)
        for code in sorted(set(sale.mandatory) & set(sale.voluntary)):
            self.faults.append((f"{place}.voluntary", f"{code} is mandatory too"))
        self.amount(f"{place}.mid_market_value", sale.mid_market_value, sale.currency)
        self.amount(f"{place}.initial_margin", sale.initial_margin, sale.currency)
        invited = {*sale.mandatory, *sale.voluntary}
        for index, bid in enumerate(sale.bids):
            here = f"{place}.bids[{index}]"
            self.bidder(here, bid.member, invited)
            self.need(
                bid.withdrawn == (bid.price is None), here, "give either a price or withdrawn: true"
            )
            self.amount(f"{here}.price", bid.price, sale.currency)
            if bid.by is not None:
                self.survivor(f"{here}.by", bid.by)
        unit = (sale.group, sale.currency)
        self.need(
            unit not in sold,
            place,
            f"the {sale.currency} unit of {sale.group} was already sold in {sold.get(unit)}",
        )
        if standing_bids(sale):
            sold[unit] = sale.id

    def independent_trades(self) -> None:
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

    def part_paid(self) -> None:
        unpaid = {sale.id: sale.unpaid_penalties for sale in self.case.dm_auctions}
        for sale, amounts in self.case.penalties_part_paid.items():
            if self.need(sale in unpaid, place := f"penalties_part_paid.{sale}", "unknown auction"):
                for code in amounts:
                    cause = f"{code} is not among the `unpaid_penalties` of {sale}"
                    self.need(code in unpaid[sale], f"{place}.{code}", cause)

    def indemnity(self) -> None:
        if self.case.indemnity is None:
            return
        self.relevant("indemnity.group", self.case.indemnity.group)
        defaulter = self.case.members.get(self.case.defaulter)
        self.need(
            defaulter is None or defaulter.agent is not None,
            "indemnity",
            "only the clearing agent of a defaulted ISA Direct member pays an indemnity",
        )

    def carried(self) -> None:
        case, carried = self.case, self.case.carried
        for code in carried.contributions_used:
            if self.member(place := f"carried.contributions_used.{code}", code):
                self.need(case.left_of(code) >= 0, place, "this is more than it held")
        self.need(
            carried.ssitg_used <= case.ccp.ssitg, "carried.ssitg_used", "this is above the SSITG"
        )
        for field in ("original_requirements", "further_called"):
            for code in getattr(carried, field):
                self.member(f"carried.{field}.{code}", code)
        payers = [
            (f"ceilings.{purse}.{p}", p) for purse, by in carried.ceilings.items() for p in by
        ]
        payers += [(f"repaid[{n}].payer", row.payer) for n, row in enumerate(carried.repaid)]
        for place, payer in payers:
            if payer != CCP:
                self.member(f"carried.{place}", payer)
        repaid = sum((row.amount for row in carried.repaid), ZERO)
        self.need(repaid <= case.recovered, "carried.repaid", "this is more than was recovered")

    def further_contributions(self) -> None:
        if self.case.further_contributions == "full":
            return
        for code, amounts in self.case.further_contributions.items():
            place = f"further_contributions.{code}"
            for group in amounts:
                self.group(f"{place}.{group}", group)
            if self.survivor(place, code):
                total = sum(amounts.values(), ZERO)
                cap = liability_cap(self.case, code)
                self.need(
                    total <= cap,
                    place,
                    f"{written(total)} is above the Liability Cap of {code}, {written(cap)}",
                )
