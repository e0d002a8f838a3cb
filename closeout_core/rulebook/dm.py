"""DM Auctions, 4.3.3: who takes the units, and how each mandatory firm's bid is classed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from pydantic import Field, model_validator

from closeout_core.money import ZERO, rounded, written
from closeout_core.rulebook.allocation import Fill, Step, allocate, valid_steps
from closeout_core.rulebook.case import Case, DmAuction, DmBid
from closeout_core.rulebook.hedging import Award
from closeout_core.rulebook.penalties import PenaltyScale
from closeout_core.rulebook.threshold import Classification, band_of
from closeout_core.rulebook.working import Money, Working
from closeout_core.values import Faults, Frozen, Ratio, Total, unless_given

ALLOCATION_CLAUSE = "4.3.3 (3), 4.2 (2) (xi)"


class DmResult(Frozen):
    """Who takes a DM Auction's units, its threshold, and how each mandatory firm's bid is classed.

    Prices are for one unit, in the auction's currency. Penalties are in the fund's.
    """

    winner: str | None = Field(description="Null unless there was one unit, and it was sold.")
    price: Total | None = Field(description="The lowest price that was accepted.")
    threshold: Total | None
    classes: dict[str, Classification]
    penalties: dict[str, Total]
    awards: tuple[Award, ...] = ()
    unsold_units: int = 0
    lower: Total | None = unless_given(None, "The lower end of the band, if the rules have one.")
    shares: dict[str, Ratio] = unless_given({}, "The DM share of each bid that is `partial`.")
    working: tuple[Working, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _of_one_unit(cls, stored: Any) -> Any:
        """A result without awards was stored when every DM Auction had one unit."""
        if not isinstance(stored, dict) or "awards" in stored:
            return stored
        won = {"member": stored.get("winner"), "units": 1, "price": stored.get("price")}
        return ({"awards": [won]} if won["member"] else {"unsold_units": 1}) | stored

    def share(self, member: str) -> Fraction:
        """How far a classified firm's bid juniorizes it, from 0 to 1."""
        return self.shares.get(member, Fraction(self.classes[member] != "sufficient"))

    def unclassified(self) -> "DmResult":
        """The result without its threshold and all that follows from it.

        A bid that met its minimum counts as sufficient.
        """
        classes = {m: c if c == "missing" else "sufficient" for m, c in self.classes.items()}
        fined = tuple(how for member in self.penalties for how in penalty_working(self, member))
        hidden: dict[str, object] = {
            "threshold": None,
            "lower": None,
            "shares": {},
            "working": fined,
        }
        return self.model_copy(update={"classes": classes} | hidden)

    def units_won(self) -> Counter[str]:
        won: Counter[str] = Counter()
        for award in self.awards:
            won[award.member] += award.units
        return won


class Standing(NamedTuple):
    """A firm's last bid: who placed it, and its valid units from the best price down."""

    by: str
    steps: list[Step]

    @property
    def units(self) -> int:
        return sum(step.units for step in self.steps)

    def price_of(self, nth: int) -> Decimal | None:
        """The price of its nth best unit, if it has so many."""
        for units, price in self.steps:
            if (nth := nth - units) <= 0:
                return price
        return None


def last_bids(sale: DmAuction) -> dict[str, DmBid]:
    """Each firm's last bid, unless it withdrew, in the order in which these arrived."""
    last: dict[str, DmBid] = {}
    for bid in sale.bids:
        last.pop(bid.member, None)
        if bid.price is not None or bid.lines:
            last[bid.member] = bid
    return last


def standing_bids(sale: DmAuction) -> dict[str, Standing]:
    standing = {}
    for member, bid in last_bids(sale).items():
        if bid.price is None:
            steps = valid_steps(bid.lines or (), sale.max_spread, sale.sold_side)
            steps.sort(key=lambda step: step.price, reverse=True)
        else:
            steps = [Step(1, rounded(bid.price, sale.currency))]
        standing[member] = Standing(bid.by or member, steps)
    return standing


def fills(sale: DmAuction, bids: Mapping[str, Standing]) -> list[Fill]:
    """What each firm's bid wins, at the price that it bid. Whoever placed the bid takes it."""
    steps, reserve = {member: bid.steps for member, bid in bids.items()}, sale.reserve_price
    every = allocate(sale.units, steps, sale.tie_break)
    return [fill for fill in every if reserve is None or fill.price >= reserve]


def decide(sale: DmAuction, case: Case) -> DmResult:
    bids, currency = standing_bids(sale), sale.currency
    won = fills(sale, bids)
    lowest = rounded(won[-1].price, currency) if won else None
    uniform = lowest if sale.pricing == "uniform" else None
    awards = tuple(
        Award(
            member=bids[fill.member].by,
            units=fill.units,
            price=rounded(fill.price, currency) if uniform is None else uniform,
        )
        for fill in won
    )
    band, working = None, list[Working]()
    if best := [bid.steps[0].price for bid in bids.values() if bid.steps]:
        band, working = band_of(sale, max(best), bool(won), case)
    working += _award_working(sale, won)

    classes: dict[str, Classification] = {}
    shares = {}
    for member in sale.mandatory:
        if member in sale.excused_after_close:
            continue
        price = bids[member].price_of(sale.minimum(member)) if member in bids else None
        if band is None or price is None:
            classes[member] = "missing"
            continue
        classes[member], share = band.judge(price)
        if classes[member] == "partial":
            shares[member] = share
            working.append(band.share_working(member, price, currency))

    penalties = {}
    if missing := [member for member, class_ in classes.items() if class_ == "missing"]:
        scale = PenaltyScale(case, sale.group, currency)
        for member in missing:
            bid = (member, bids[member].units if member in bids else 0, sale.minimum(member))
            penalties[member] = scale.penalty(*bid)
            working.append(scale.working(*bid))
    return DmResult(
        winner=awards[0].member if awards and sale.units == 1 else None,
        price=lowest,
        threshold=band.threshold if band else None,
        lower=band.lower if band and case.rules.has_band else None,
        classes=classes,
        shares=shares,
        penalties=penalties,
        awards=awards,
        unsold_units=sale.units - sum(fill.units for fill in won),
        working=tuple(working),
    )


def _award_working(sale: DmAuction, won: Sequence[Fill]) -> list[Working]:
    """One unit goes to the highest price, which needs no working."""
    if sale.units == 1 or not won:
        return []
    working = [fill.working(sale.currency, ALLOCATION_CLAUSE) for fill in won]
    if sale.pricing == "uniform":
        highest, lowest = (Money(fill.price, sale.currency) for fill in (won[0], won[-1]))
        how = Working(
            figure="Price that every winner pays for a unit",
            value=lowest,
            clause=ALLOCATION_CLAUSE,
            formula="the lowest accepted price",
            inputs={"highest accepted price": highest, "lowest accepted price": lowest},
        )
        working.append(how)
    return working


def penalty_working(result: DmResult, member: str) -> list[Working]:
    """The working of this firm's penalty, which names no other firm. None if it owes none."""
    titles = [f"Penalty of {member} for {f}" for f in ("not bidding", "bidding for too few units")]
    return [how for how in result.working if how.figure in titles]


def penalties_received(case: Case, results: Mapping[str, DmResult]) -> Decimal:
    received, faults = ZERO, []
    for sale in case.dm_auctions:
        owed = results[sale.id].penalties
        received += sum(owed[code] for code in owed.keys() - set(sale.unpaid_penalties))
        for code, amount in case.penalties_part_paid.get(sale.id, {}).items():
            received += amount
            if amount > (most := owed.get(code, ZERO)):
                cause = f"this is above its penalty, {written(most, case.currency)}"
                faults.append((f"penalties_part_paid.{sale.id}.{code}", cause))
    if faults:
        raise Faults(faults)
    return received
