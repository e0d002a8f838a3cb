"""What the operator fixes before an auction is announced."""

from decimal import Decimal
from typing import Annotated, Final, Literal, get_args

from pydantic import AfterValidator, Field, TypeAdapter

from closeout_core.money import written
from closeout_core.rulebook.case import Pricing, Side, TieBreak
from closeout_core.values import (
    Amount,
    Code,
    Currency,
    Frozen,
    Moment,
    Size,
    Text,
    Units,
    UnitsOrNone,
    Whole,
    unless_given,
)
from journal.times import timed

LONGEST_SECONDS = 7 * 24 * 3600
Product = Literal["IRS", "OIS", "Basis Swap", "FRA"]
PRODUCTS: tuple[Product, ...] = get_args(Product)
POSITIONS: Final = "Positions"  # In place of products, for a hedge that is not in swaps.
Seconds = Annotated[Whole, Field(ge=1, le=LONGEST_SECONDS)]
Firms = Annotated[tuple[Code, ...], AfterValidator(lambda codes: tuple(dict.fromkeys(codes)))]


class Terms(Frozen):
    """The terms that every kind of auction has."""

    code: Code = Field(description="What everyone calls this auction, such as H-EUR-1.")
    group: Code
    currency: Currency
    opens_at: Moment | None = Field(None, description="By default, once it is approved.")
    window_seconds: Seconds
    notes: Text = Field("", description="Shown to every bidder.")
    quorum: Units | None = Field(
        None, description="It is held if fewer firms have bid. Bidders are not told of this."
    )

    def summary(self) -> dict[str, str]:
        return {
            "Liquidation group": self.group,
            "Currency": self.currency,
            "Opens": timed(self.opens_at) if self.opens_at else "on approval",
            "Stays open for": duration(self.window_seconds),
            "Notes for bidders": self.notes or "none",
            **({"Quorum, not told to bidders": str(self.quorum)} if self.quorum else {}),
        }


class OpenHedgingTerms(Terms):
    """A Hedging Auction's terms without the side, for a hedge whose side is drawn at random."""

    kind: Literal["hedging"] = "hedging"
    units: Units
    minimum_units: UnitsOrNone
    minimums: dict[Code, UnitsOrNone] = Field(
        {}, description="By invited firm, in place of `minimum_units`."
    )
    max_spread: Size
    tie_break: TieBreak = "time"
    disclose_units: bool = False
    offer_seconds: Seconds = Field(900, description="Time to answer a residual offer.")
    products: tuple[Literal[Product, "Positions"], ...] = Field(
        ("IRS", "OIS"), min_length=1, description="In the unit."
    )
    invited: Firms

    def summary(self) -> dict[str, str]:
        return super().summary() | {
            "Units": _on_sale(self.units, self.disclose_units),
            "Products": ", ".join(self.products),
            "Minimum for each firm": _range(
                [self.minimums.get(code, self.minimum_units) for code in self.invited]
                or [self.minimum_units]
            ),
            "Maximum Hedging Spread": written(self.max_spread, self.currency),
            "Equal prices": TIE_BREAKS[self.tie_break],
            "Time to answer an offer": duration(self.offer_seconds),
        }


class HedgingTerms(OpenHedgingTerms):
    """A Hedging Auction's terms, with the side that the winners take over."""

    hedge_side: Side = Field(description="The portfolio that the winners take over.")


class DmTerms(Terms):
    """A DM Auction's terms: the figures behind its threshold, and who is invited."""

    kind: Literal["dm"] = "dm"
    mid_market_value: Amount | None = Field(None, description="By default, Closeout's own.")
    initial_margin: Size | None = None
    figures_reason: Text = Field("", description="Why these two replace Closeout's.")
    mandatory: Firms | None = Field(None, description="By default, worked out by 4.3.3 (2).")
    voluntary: Firms = ()
    lot: Code | None = Field(None, description="By default, all trades of the currency are sold.")
    units: Units = Field(1, description="The identical slices on sale. A repeat offers those left.")
    disclose_units: bool = Field(False, description="Whether bidders are told how many there are.")
    pricing: Pricing = Field("pay_as_bid", description="`uniform`: all pay the lowest price won.")
    tie_break: TieBreak = "time"
    minimums: dict[Code, Units] = Field({}, description="By mandatory firm; 1 if it is left out.")
    max_spread: Size | None = Field(None, description="Makes it two-sided, with `sold_side`.")
    sold_side: Side | None = Field(None, description="Which portfolio is the defaulter's. Hidden.")
    rest_value: Amount | None = Field(
        None,
        description="With a lot: the value of the currency's trades that are in no lot proposed "
        "so far. It is carried until they are auctioned. Leave it out if there are none.",
    )
    reserve_commitment: Code | None = unless_given(None, "Set by Closeout, for a reserve price.")

    def summary(self) -> dict[str, str]:
        """It names no firm and no side, as the committee reads it."""
        shown = super().summary() | ({"Lot": self.lot} if self.lot else {})
        if self.units > 1:
            shown |= {
                "Units": _on_sale(self.units, self.disclose_units),
                "Winners pay": PRICINGS[self.pricing],
                "Minimums given": _range(list(self.minimums.values())) or "none, so 1 for each",
            }
        if self.units > 1 or self.tie_break != "time":
            shown["Equal prices"] = TIE_BREAKS[self.tie_break]
        if self.max_spread is not None:
            shown["Two-sided, with a maximum spread of"] = written(self.max_spread, self.currency)
        return shown


class DmOffer(DmTerms):
    """A DM Auction's terms as an operator gives them. `reserves.sealed` makes them fit to store."""

    reserve_price: Amount | None = Field(
        None,
        description="For one unit, if the rules allow one. It is sealed until the close.",
        exclude=True,
        repr=False,
    )


AnyTerms = Annotated[HedgingTerms | DmTerms, Field(discriminator="kind")]
TERMS: TypeAdapter[HedgingTerms | DmTerms] = TypeAdapter(AnyTerms)
TIE_BREAKS = {"time": "the earlier bid wins", "pro_rata": "shared pro rata"}
PRICINGS = {"pay_as_bid": "each its own price", "uniform": "all the lowest accepted price"}


def _on_sale(units: int, disclosed: bool) -> str:
    return f"{units}, {'told' if disclosed else 'not told'} to bidders"


def _range(minimums: list[int]) -> str:
    if len(set(minimums)) < 2:
        return "".join(map(str, set(minimums)))
    return f"from {min(minimums)} to {max(minimums)} by firm, {sum(minimums)} in all"


def amounts(terms: Terms) -> dict[str, Decimal]:
    return {name: value for name, value in terms if isinstance(value, Decimal)}


def duration(seconds: int) -> str:
    size, unit = next(
        (size, unit)
        for size, unit in ((3600, "hour"), (60, "minute"), (1, "second"))
        if seconds % size == 0
    )
    return f"{seconds // size} {unit}{'' if seconds == size else 's'}"
