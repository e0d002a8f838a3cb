"""The facts of one default: the case file, `closeout-case/1`."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    ModelWrapValidatorHandler,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from closeout_core.money import USUAL_CURRENCY, ZERO, fund_in, ratio, require_minor
from closeout_core.rulebook.carried import Carried, SsitgPlace
from closeout_core.rulebook.house.rulebook import Rulebook
from closeout_core.rulebook.house.rules import HouseRules, built_in
from closeout_core.rulebook.house.words import worded_by
from closeout_core.rulebook.parameters import Parameters, in_force
from closeout_core.values import (
    Amount,
    Code,
    Currency,
    Day,
    Frozen,
    FundAmount,
    Name,
    Rate,
    Ratio,
    SignedFundAmount,
    Size,
    Total,
    Units,
    UnitsOrNone,
    unless_given,
)

CCP = "CCP"
MOST_LINES = 100
FIRST_FORMULAS = "closeout-formulas/1"
Side = Literal["A", "B"]
TieBreak = Literal["time", "pro_rata"]
Pricing = Literal["pay_as_bid", "uniform"]


class Ccp(Frozen):
    """The clearing house's own money in the waterfall."""

    dedicated_amount: FundAmount
    ssitg: FundAmount
    further_dedicated_used: FundAmount = ZERO


class ClientAccount(Frozen):
    """A client account of the defaulter. Its collateral covers its own loss only."""

    collateral: FundAmount
    loss: Annotated[Total, AfterValidator(require_minor)] = Field(
        description="Its part of the group's loss; negative for a gain."
    )


class Group(Frozen):
    """A liquidation group: all members' margin in it, and the defaulter's values and collateral."""

    total_margin: FundAmount = Field(description="Margin of all members in this group.")
    relevant: bool = Field(True, description="Whether the defaulter had trades in it.")
    collateral: FundAmount = ZERO
    other_costs: SignedFundAmount = ZERO
    settled_value: dict[Currency, Amount] = {}
    client_accounts: dict[Code, ClientAccount] = {}
    awaiting_auction: dict[Currency, Amount] = Field(
        {}, description="Mid-Market Value of what has not been auctioned yet."
    )


class Member(Frozen):
    """A clearing member, with its contribution requirement for each group."""

    requirements: dict[Code, FundAmount] = {}
    name: Name = ""
    contribution: FundAmount | None = Field(None, description="By default, the requirements' sum.")
    excess: FundAmount = ZERO
    currency_shares: dict[Code, dict[Currency, Ratio]] = {}
    agent: Code | None = Field(None, description="The clearing agent of an ISA Direct member.")
    assessment_exempt: bool = False

    @property
    def requirement(self) -> Decimal:
        return sum(self.requirements.values(), ZERO)

    @property
    def held(self) -> Decimal:
        """Its contribution, without any excess."""
        return self.requirement if self.contribution is None else self.contribution

    def held_for(self, group: str, currency: str) -> Fraction:
        """The part of its contribution that is for one group and currency."""
        part = Fraction(self.requirements.get(group, 0))
        if self.contribution is not None:
            part *= ratio(self.contribution, self.requirement)
        shares = self.currency_shares.get(group)
        return part * shares.get(currency, Fraction(0)) if shares else part


class Line(Frozen):
    """One line of a bid. Prices are per unit, and positive when the bidder pays."""

    units: Units
    price_a: Amount | None = None
    price_b: Amount | None = None
    price: Amount | None = unless_given(None, "In a one-sided auction, in place of those two.")


Lines = Annotated[tuple[Line, ...], Field(max_length=MOST_LINES)]


class HedgingBid(Frozen):
    """A member's bid in a Hedging Auction, or its withdrawal. Its last one stands."""

    member: Code
    lines: Lines | None = None
    withdrawn: bool = False


class DmBid(Frozen):
    """A member's bid in a DM Auction, or its withdrawal. Its last one stands.

    It has a price if one unit is sold on one side, or else lines.
    """

    member: Code
    price: Amount | None = None
    lines: Lines | None = unless_given(None, "Units, each with its price or its two prices.")
    by: Code | None = Field(None, description="The Selected Auction Participant that placed it.")
    withdrawn: bool = False


class SecondOffer(Frozen):
    """The price per unit at which unsold units were offered again, and who accepted it."""

    price: Amount
    accepted: tuple[Code, ...] = ()


class Auction(Frozen):
    """What every auction in a case states: its id, and the group and currency that it is for."""

    id: Code
    group: Code
    currency: Currency
    excused_after_close: tuple[Code, ...] = Field(
        (), description="Their trades stand, but the auction counts for none of their ratios."
    )


class HedgingAuction(Auction):
    """A Hedging Auction: its terms, its bids in order of arrival, and the offers accepted."""

    units: Units
    minimum_units: UnitsOrNone
    minimums: dict[Code, UnitsOrNone] = unless_given({}, "By member, in place of `minimum_units`.")
    max_spread: Size
    hedge_side: Side
    tie_break: TieBreak = "time"
    invited: tuple[Code, ...]
    bids: tuple[HedgingBid, ...]
    first_offer_accepted: tuple[Code, ...] = ()
    second_offer: SecondOffer | None = None

    def minimum(self, member: str) -> int:
        return self.minimums.get(member, self.minimum_units)


class DmAuction(Auction):
    """A DM Auction of a currency or of one lot: its terms, and its bids in order of arrival.

    Prices are for one unit. Mid-Market Value and Initial Margin are for all the units on sale.
    """

    mid_market_value: Amount
    initial_margin: Size
    mandatory: tuple[Code, ...]
    voluntary: tuple[Code, ...] = ()
    bids: tuple[DmBid, ...]
    unpaid_penalties: tuple[Code, ...] = ()
    lot: Code | None = unless_given(None, "By default, all trades of the currency are sold.")
    units: Units = unless_given(1, "How many identical slices are on sale.")
    pricing: Pricing = unless_given("pay_as_bid", "Under `uniform` all pay the lowest price won.")
    tie_break: TieBreak = unless_given("time", "How equal prices share the last units.")
    minimums: dict[Code, Units] = unless_given({}, "By mandatory firm; 1 where it is left out.")
    reserve_price: Amount | None = unless_given(None, "No unit is sold for less.")
    max_spread: Size | None = unless_given(None, "Makes it two-sided, with `sold_side`.")
    sold_side: Side | None = unless_given(None, "Which portfolio is the defaulter's.")

    def minimum(self, member: str) -> int:
        return self.minimums.get(member, 1)

    @property
    def is_one_price(self) -> bool:
        """Whether one unit is sold on one side, so that a single price is a whole bid."""
        return self.units == 1 and self.max_spread is None


class IndependentTrade(Frozen):
    """A unit that was closed out without an auction. The price is what the CCP received."""

    group: Code
    currency: Currency
    price: Amount
    cash_settlement: bool = Field(False, description="Settled in cash under 4.4, and not traded.")
    partial: bool = Field(False, description="Only part of the unit: the rest is still to be sold.")
    lot: Code | None = unless_given(None, "The lot of which it sells what is left.")


class Indemnity(Frozen):
    """What the clearing agent of a defaulted ISA Direct member pays for one group."""

    group: Code
    amount: FundAmount


Delivered = dict[Code, dict[Code, FundAmount]]
_DELIVERED: TypeAdapter[Delivered] = TypeAdapter(Delivered)


def _full_or_delivered(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    # A plain union would report each fault twice, once under each of its members' names.
    if isinstance(value, dict):
        return _DELIVERED.validate_python(value)
    if value != "full":
        raise ValueError('this should be "full", or amounts by member and then group')
    return handler(value)


class Case(Frozen):
    """The facts of one default, from which its auctions and its waterfall are worked out.

    An amount that names no currency of its own is in the fund's.
    """

    format: Literal["closeout-case/1"]
    name: Name
    date: Day = Field(description="The day of termination.")
    defaulter: Code
    drill: bool = False
    parameters: Parameters | None = Field(None, description="By default, those in force on `date`.")
    currency: Currency = unless_given(USUAL_CURRENCY, "The currency of the fund and of the loss.")
    rulebook: Rulebook | None = unless_given(None, "The rest of a house's own rules.")
    formulas: Code = unless_given(FIRST_FORMULAS, "The edition of the formulas that decide it.")
    fx: dict[Currency, Rate] = Field({}, description="Each currency per unit of the fund's.")
    ccp: Ccp
    groups: dict[Code, Group]
    members: dict[Code, Member]
    hedging_auctions: tuple[HedgingAuction, ...] = ()
    dm_auctions: tuple[DmAuction, ...] = ()
    independent_trades: tuple[IndependentTrade, ...] = ()
    penalties_part_paid: dict[Code, dict[Code, FundAmount]] = Field(
        {}, description="Received of `unpaid_penalties` so far, by DM Auction and then member."
    )
    indemnity: Indemnity | None = None
    further_contributions: Annotated[
        Literal["full"] | Delivered, WrapValidator(_full_or_delivered)
    ] = {}
    recovered: FundAmount = ZERO
    ssitg_before: SsitgPlace | None = Field(
        None, description="Under recovery: paragraphs 9 and 11 come just before this one."
    )
    carried: Carried = Carried()

    @model_validator(mode="wrap")
    @classmethod
    def _in_its_currency(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        currency = data.get("currency") if isinstance(data, dict) else None
        with fund_in(currency if isinstance(currency, str) else USUAL_CURRENCY):
            return read(data)

    @contextmanager
    def in_its_terms(self) -> Iterator[None]:
        """Work in this case's currency, and in the words of its rules, whoever is asking."""
        with fund_in(self.currency), worded_by(lambda: self.rulebook):
            yield

    @property
    def rules(self) -> Parameters:
        return self.parameters or in_force(self.date)

    @property
    def house_rules(self) -> HouseRules:
        """All the rules that it runs on."""
        return HouseRules.of(self.rulebook or built_in(self.date), self.currency, self.rules)

    @property
    def relevant(self) -> list[str]:
        return sorted(code for code, group in self.groups.items() if group.relevant)

    @property
    def survivors(self) -> list[str]:
        return sorted(code for code in self.members if code != self.defaulter)

    def left_of(self, code: str) -> Decimal:
        """What a member has for this default. Only the defaulter's excess counts."""
        member = self.members[code]
        besides = member.excess + self.carried.defaulter_gained if code == self.defaulter else ZERO
        return member.held + besides - self.carried.contributions_used.get(code, ZERO)

    def rate(self, currency: str) -> Decimal:
        """Units of the currency per unit of the fund's."""
        return Decimal(1) if currency == self.currency else self.fx[currency]
