"""DM Auctions, 4.3.3: the winner, the Juniorization Threshold and penalties."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from closeout_core.money import ZERO, ratio, rounded, written
from closeout_core.rulebook.case import Case, DmAuction
from closeout_core.rulebook.working import Money, Working
from closeout_core.values import Faults, Frozen, Total

Classification = Literal["sufficient", "insufficient", "missing"]
THRESHOLD_CLAUSE = "4.3.3 (3)"
THRESHOLD_FORMULA = (
    "the lower of the winning price and the Mid-Market Value − "
    "the higher of the Initial Margin and the floor"
)


class DmResult(Frozen):
    """A DM Auction's winner, price and threshold, and how each mandatory firm's bid is classed.

    The price and threshold are in the auction's currency, and penalties in EUR.
    """

    winner: str | None
    price: Total | None
    threshold: Total | None
    classes: dict[str, Classification]
    penalties: dict[str, Total]
    working: tuple[Working, ...] = ()


def standing_bids(auction: DmAuction) -> dict[str, tuple[str, Decimal]]:
    """Who placed each firm's last bid, and its price, in the order in which these arrived."""
    standing: dict[str, tuple[str, Decimal]] = {}
    for bid in auction.bids:
        standing.pop(bid.member, None)
        if bid.price is not None:
            standing[bid.member] = (bid.by or bid.member, rounded(bid.price, auction.currency))
    return standing


def decide(auction: DmAuction, case: Case) -> DmResult:
    bids = standing_bids(auction)
    winner = price = threshold = None
    working = []
    if bids:
        # max() keeps the first of equals, which is the earlier bid.
        winner, price = max(bids.values(), key=lambda bid: bid[1])
        threshold, how = _threshold(auction, price, case)
        working.append(how)

    classes: dict[str, Classification] = {}
    for member in auction.mandatory:
        if member in auction.excused_after_close:
            continue
        if threshold is None or member not in bids:
            classes[member] = "missing"
        else:
            classes[member] = "sufficient" if bids[member][1] >= threshold else "insufficient"

    penalties = {}
    if missing := [member for member, class_ in classes.items() if class_ == "missing"]:
        scale = PenaltyScale(case, auction.group, auction.currency)
        for member in missing:
            penalties[member] = scale.penalty(member)
            working.append(scale.working(member))
    return DmResult(
        winner=winner,
        price=price,
        threshold=threshold,
        classes=classes,
        penalties=penalties,
        working=tuple(working),
    )


def penalties_received(case: Case, results: Mapping[str, DmResult]) -> Decimal:
    received, faults = ZERO, []
    for sale in case.dm_auctions:
        owed = results[sale.id].penalties
        received += sum(owed[code] for code in owed.keys() - set(sale.unpaid_penalties))
        for code, amount in case.penalties_part_paid.get(sale.id, {}).items():
            received += amount
            if amount > (most := owed.get(code, ZERO)):
                cause = f"this is above its penalty, {written(most)}"
                faults.append((f"penalties_part_paid.{sale.id}.{code}", cause))
    if faults:
        raise Faults(faults)
    return received


def _threshold(auction: DmAuction, price: Decimal, case: Case) -> tuple[Decimal, Working]:
    currency, rate = auction.currency, case.rate(auction.currency)
    floor = rounded(Fraction(case.rules.threshold_floor) * Fraction(rate), currency)
    threshold = rounded(
        min(price, auction.mid_market_value) - max(auction.initial_margin, floor), currency
    )
    return threshold, Working(
        figure="Juniorization Threshold",
        value=Money(threshold, currency),
        clause=THRESHOLD_CLAUSE,
        formula=THRESHOLD_FORMULA,
        inputs={
            "winning price": Money(price, currency),
            "Mid-Market Value": Money(auction.mid_market_value, currency),
            "Initial Margin": Money(auction.initial_margin, currency),
            f"floor ({written(case.rules.threshold_floor)} × {rate})": Money(floor, currency),
        },
    )


class PenaltyScale:
    """What not bidding costs each firm, for one group and currency."""

    def __init__(self, case: Case, group: str, currency: str) -> None:
        self.rules = case.rules
        self.held = {
            code: member.held_for(group, currency)
            for code, member in case.members.items()
            if member.agent is None
        }
        self.total = sum(self.held.values(), Fraction(0))

    def penalty(self, member: str) -> Decimal:
        share = ratio(self.held.get(member, 0), self.total)
        uncapped = rounded(share * 100 * Fraction(self.rules.penalty_per_percent))
        return min(uncapped, self.rules.penalty_cap)

    def working(self, member: str) -> Working:
        return Working(
            figure=f"Penalty of {member} for not bidding",
            value=Money(self.penalty(member)),
            clause="4.3.3 (5) (a)",
            formula="its contribution ÷ all contributions × 100 × the amount per percent, "
            "at most the cap",
            inputs={
                "its contribution for this group and currency": Money(
                    rounded(self.held.get(member, 0))
                ),
                "all contributions for this group and currency": Money(rounded(self.total)),
                "amount per percent": Money(self.rules.penalty_per_percent),
                "cap": Money(self.rules.penalty_cap),
            },
        )
