"""What one firm is told of a DM Auction's result, on its page, by the API and in its statement."""

from decimal import Decimal
from fractions import Fraction

from pydantic import Field

from closeout_core.money import rounded
from closeout_core.rulebook import dm
from closeout_core.rulebook.case import DmAuction, Side
from closeout_core.rulebook.hedging import Award
from closeout_core.rulebook.threshold import BEST_PRICE, Classification
from closeout_core.rulebook.working import Money, Working
from closeout_core.values import Amount, Frozen, Ratio


class FirmDmResult(Frozen):
    """What a firm's own result rests on. It names no rival, and does not say how many bid."""

    won: bool
    price: Amount | None = Field(description="The lowest winning price; null if nothing was sold.")
    threshold: Amount | None
    classification: Classification | None = Field(
        description="Null unless it had to bid, and while `withheld` unless it is `missing`."
    )
    penalty: Amount | None
    working: list[Working]
    awards: list[Award] = Field(
        description="What it takes, also by bids that it placed for others."
    )
    sold_side: Side | None = Field(description="In a two-sided auction. Told only to winners.")
    minimum: int | None = Field(description="Null unless it had to bid.")
    valid_units: int
    withheld: bool = Field(
        description="Units of the lot are still for sale, so its threshold is not told yet."
    )
    lower: Amount | None = Field(description="The lower end of the band, if the rules have one.")
    share: Ratio | None = Field(description="Its DM share: how far its bid juniorizes it.")
    mid_market_value: Amount | None = Field(description="Once the lot is wholly sold.")
    initial_margin: Amount | None


def told_to(
    code: str, sale: DmAuction, result: dm.DmResult, *, withheld: bool, units_told: bool
) -> FirmDmResult:
    """Of the sale's bids, only the firm's own are read."""
    if withheld:
        result = result.unclassified()
    awards = [award for award in result.awards if award.member == code]
    own = dm.standing_bids(sale.model_copy(update={"bids": _own(sale, code)})).get(code)
    class_ = result.classes.get(code)
    class_ = class_ if class_ == "missing" or not withheld else None
    knows_side = bool(awards) or sale.sold_side is None
    working = [
        _limit(how, sale, units_told) for how in result.working if "Initial Margin" in how.inputs
    ]
    for how in result.working:
        if how.figure == f"DM share of {code}":  # Its own price would show which side was sold.
            inputs = {n: v for n, v in how.inputs.items() if knows_side or "its price" not in n}
            working.append(how.model_copy(update={"inputs": inputs}))
    return FirmDmResult(
        won=bool(awards),
        price=result.price,
        threshold=result.threshold,
        classification=class_,
        penalty=result.penalties.get(code),
        working=[*working, *dm.penalty_working(result, code)],
        awards=awards,
        sold_side=sale.sold_side if awards else None,
        minimum=sale.minimum(code) if code in result.classes else None,
        valid_units=own.units if own else 0,
        withheld=withheld,
        lower=result.lower,
        share=result.share(code) if class_ else None,
        mid_market_value=None if withheld else sale.mid_market_value,
        initial_margin=None if withheld else sale.initial_margin,
    )


def _own(sale: DmAuction, code: str) -> tuple[object, ...]:
    return tuple(bid for bid in sale.bids if bid.member == code)


def _limit(how: Working, sale: DmAuction, units_told: bool) -> Working:
    """The working of the threshold, or of the lower end of the band."""
    inputs = dict(how.inputs)
    best = inputs.get(BEST_PRICE)
    if isinstance(best, Money) and sale.units * best.amount >= sale.mid_market_value:
        inputs[BEST_PRICE] = "at or above the Mid-Market Value"  # It is a rival's, and not needed.
    if not units_told and "units" in inputs:
        del inputs["units"]
        inputs = dict(_for_one(name, value, sale) for name, value in inputs.items())
        formula = how.formula.replace("units × ", "").removesuffix(") ÷ units").removeprefix("(")
        how = how.model_copy(update={"formula": f"{formula}, each for one unit"})
    return how.model_copy(update={"inputs": inputs})


def _for_one(name: str, value: str, sale: DmAuction) -> tuple[str, str]:
    if name == BEST_PRICE or not isinstance(value, Money):
        return name, value
    amount: Decimal = rounded(Fraction(value.amount) / sale.units, sale.currency)
    return f"{name}, for one unit and rounded", Money(amount, sale.currency)
