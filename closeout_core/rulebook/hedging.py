"""Hedging Auctions, 4.2 (2): awards, failed units and residual settlement."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from closeout_core.money import rounded
from closeout_core.rulebook.allocation import allocate, valid_steps
from closeout_core.rulebook.case import HedgingAuction, Line
from closeout_core.rulebook.working import Count, Working
from closeout_core.values import Amount, Faults, Frozen


class Award(Frozen):
    """Units that a member won, at a price per unit that is positive when the member pays."""

    member: str
    units: int
    price: Amount


class Residual(Award):
    """Unsold units offered to, or taken by, a member that fell short of its minimum."""

    round: int


class HedgingResult(Frozen):
    """Who won a Hedging Auction's units, who fell short, and what became of the unsold ones."""

    awards: tuple[Award, ...]
    failed_units: dict[str, int]
    residual_offers: tuple[Residual, ...]
    residual_awards: tuple[Residual, ...]
    cured: tuple[str, ...]
    unsold_units: int
    working: tuple[Working, ...] = ()

    def units_won(self) -> Counter[str]:
        won: Counter[str] = Counter()
        for award in self.awards:
            won[award.member] += award.units
        return won


def standing_bids(auction: HedgingAuction) -> dict[str, tuple[Line, ...]]:
    """Each firm's last bid, in the order in which these arrived."""
    standing: dict[str, tuple[Line, ...]] = {}
    for bid in auction.bids:
        standing.pop(bid.member, None)
        if bid.lines:
            standing[bid.member] = bid.lines
    return standing


def decide(auction: HedgingAuction) -> HedgingResult:
    bids = standing_bids(auction)
    steps = {
        member: valid_steps(lines, auction.max_spread, auction.hedge_side)
        for member, lines in bids.items()
    }
    fills = list(allocate(auction.units, steps, auction.tie_break))
    awards = [
        Award(member=fill.member, units=fill.units, price=rounded(fill.price, auction.currency))
        for fill in fills
    ]
    working = [fill.working(auction.currency, "4.2 (2) (xi)") for fill in fills]
    failed = {}
    for member in auction.invited:
        valid, least = sum(step.units for step in steps.get(member, ())), auction.minimum(member)
        if valid < least:
            failed[member] = least - valid
            working.append(
                Working(
                    figure=f"Failed units of {member}",
                    value=Count(failed[member]),
                    clause="4.2 (2) (v) to (vii)",
                    formula="minimum − units in valid lines",
                    inputs={"minimum": Count(least), "valid units": Count(valid)},
                )
            )

    left = auction.units - sum(award.units for award in awards)
    rounds = [("first_offer_accepted", awards[0].price if awards else None)]
    answers = [auction.first_offer_accepted]
    if second := auction.second_offer:
        rounds.append(("second_offer.accepted", rounded(second.price, auction.currency)))
        answers.append(second.accepted)
    offers: list[Residual] = []
    taken: list[Residual] = []
    cured: list[str] = []
    for number, ((place, price), accepted) in enumerate(zip(rounds, answers, strict=True), 1):
        uncured = {member: units for member, units in failed.items() if member not in cured}
        made = _offer(number, uncured, left, price, working) if awards and price is not None else {}
        offers += made.values()
        for member in accepted:
            if member not in made:
                raise Faults([(place, f"{member} accepts, but no offer was made to it")])
            cured.append(member)
            if units := min(made[member].units, left):
                taken.append(made[member].model_copy(update={"units": units}))
                left -= units
    return HedgingResult(
        awards=tuple(awards),
        failed_units=failed,
        residual_offers=tuple(offers),
        residual_awards=tuple(taken),
        cured=tuple(sorted(cured)),
        unsold_units=left,
        working=tuple(working),
    )


def _offer(
    number: int, failed: Mapping[str, int], left: int, price: Decimal, working: list[Working]
) -> dict[str, Residual]:
    all_failed = sum(failed.values())
    offers = {}
    for member, its_failed in failed.items():
        if units := -(-its_failed * left // all_failed):
            offers[member] = Residual(round=number, member=member, units=units, price=price)
            working.append(
                Working(
                    figure=f"Units in the {('first', 'second')[number - 1]} offer to {member}",
                    value=Count(units),
                    clause=f"4.2 (2) (viii) ({'ab'[number - 1]})",
                    formula="its failed units ÷ all failed units × units left, rounded up",
                    inputs={
                        "its failed units": Count(its_failed),
                        "all failed units": Count(all_failed),
                        "units left": Count(left),
                    },
                )
            )
    return offers
