"""Whether the parts of a case agree with each other. Every fault is reported at once."""

from decimal import Decimal

from closeout_core.money import ZERO, decimals, written
from closeout_core.rulebook.auction_checks import AuctionChecker
from closeout_core.rulebook.case import CCP, Case, Member
from closeout_core.rulebook.parameters import EARLIEST
from closeout_core.rulebook.resources import liability_cap
from closeout_core.values import Faults, Frozen

# The currencies of Chapter II 2.1.5.1. Any other is known to a case only through its `fx`.
CURRENCIES = ("EUR", "USD", "GBP", "CHF", "JPY", "DKK", "NOK", "SEK", "PLN", "CZK", "HUF")
# The fields whose numbers are no amounts, or are in a currency of their own.
NOT_IN_THE_FUND = {
    *("fx", "sufficient_within", "junior_beyond", "settled_value", "awaiting_auction"),
    *("hedging_auctions", "dm_auctions", "independent_trades"),
}


def check_case(case: Case) -> None:
    if case.parameters is None and case.date < EARLIEST:
        cause = f"the earliest rules known are of {EARLIEST}: give `parameters` for {case.date}"
        raise Faults([("date", cause)])
    checker = _Checker(case)
    checker.check_all()
    if checker.faults:
        raise Faults(checker.faults)


class _Checker(AuctionChecker):
    """Goes over a case, and collects each fault with its place."""

    def check_all(self) -> None:
        case = self.case
        self.member("defaulter", case.defaulter)
        fund = case.currency
        self.need(case.fx.get(fund, 1) == 1, f"fx.{fund}", f"{fund} per {fund} can only be 1")
        if rulebook := case.rulebook:
            cause = f"these rules begin after the termination, on {rulebook.first_day}"
            self.need(rulebook.first_day <= case.date, "rulebook.first_day", cause)
            self.need(bool(case.parameters), "parameters", "a house's own rules must state them")
        cap = case.rules.further_dedicated_cap
        self.need(
            case.ccp.further_dedicated_used <= cap,
            "ccp.further_dedicated_used",
            f"this is above the lifetime cap of {written(cap, self.case.currency)}",
        )
        self.need(bool(case.relevant), "groups", "at least one group must be relevant")
        for code, group in case.groups.items():
            for field in ("settled_value", "awaiting_auction"):
                for currency, value in getattr(group, field).items():
                    if self.currency(f"groups.{code}.{field}.{currency}", currency):
                        self.amount(f"groups.{code}.{field}.{currency}", value, currency)
        for code, member in case.members.items():
            self.membership(f"members.{code}", code, member)
        self.auctions()
        if not decimals(fund):  # The model has refused more than two decimals.
            self.fund_amounts("", case)
        self.indemnity()
        self.further_contributions()
        self.carried()

    def fund_amounts(self, place: str, value: object) -> None:
        """Every amount that names no currency of its own must fit the fund's minor unit."""
        if isinstance(value, Decimal):
            self.amount(place, value, self.case.currency)
        elif isinstance(value, tuple):
            for index, item in enumerate(value):
                self.fund_amounts(f"{place}[{index}]", item)
        elif isinstance(value, dict | Frozen):
            for key, item in dict(value).items():
                if isinstance(value, dict) or key not in NOT_IN_THE_FUND:
                    self.fund_amounts(f"{place}.{key}" if place else key, item)

    def membership(self, place: str, code: str, member: Member) -> None:
        self.need(code != CCP, place, f"the code {CCP} is reserved for the clearing house")
        for group in member.requirements:
            self.group(f"{place}.requirements.{group}", group)
        for group, shares in member.currency_shares.items():
            here = f"{place}.currency_shares.{group}"
            self.group(here, group)
            self.need(sum(shares.values()) <= 1, here, "the shares add up to more than 1")
            for currency in shares:
                known = currency in (*CURRENCIES, self.case.currency, *self.case.fx)
                self.need(known, f"{here}.{currency}", f"unknown currency {currency}")
        if member.agent is not None and self.member(f"{place}.agent", member.agent):
            self.need(
                self.case.members[member.agent].agent is None,
                f"{place}.agent",
                f"{member.agent} is an ISA Direct member, and so cannot be a clearing agent",
            )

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
                    f"{written(total, self.case.currency)} is above the Liability Cap of {code}, "
                    f"{written(cap, self.case.currency)}",
                )
