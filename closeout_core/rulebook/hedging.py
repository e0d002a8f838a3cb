"""Hedging Auctions, 4.2 (2): valid lines, allocation and residual settlement."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from closeout_core.money import rounded, split, written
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


def spread(line: Line) -> Decimal | None:
    """The ask less the bid for A: negative if the prices are crossed, None if one is missing."""
    if line.price_a is None or line.price_b is None:
        return None
    return -(line.price_a + line.price_b)


def is_valid(line: Line, max_spread: Decimal) -> bool:
    width = spread(line)
    return width is not None and abs(width) <= max_spread


def valid_units(lines: Iterable[Line], max_spread: Decimal) -> int:
    return sum(line.units for line in lines if is_valid(line, max_spread))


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
    awards, working = _allocate(auction, bids)
    failed = {}
    for member in auction.invited:
        valid = valid_units(bids.get(member, ()), auction.max_spread)
        if valid < auction.minimum_units:
            failed[member] = auction.minimum_units - valid
            working.append(
                Working(
                    figure=f"Failed units of {member}",
                    value=Count(failed[member]),
                    clause="4.2 (2) (v) to (vii)",
                    formula="minimum − units in valid lines",
                    inputs={"minimum": Count(auction.minimum_units), "valid units": Count(valid)},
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


def _allocate(
    auction: HedgingAuction, bids: Mapping[str, Sequence[Line]]
) -> tuple[list[Award], list[Working]]:
    book: dict[Decimal, Counter[str]] = defaultdict(Counter)
    for member, lines in bids.items():
        for line in lines:
            price = line.price_a if auction.hedge_side == "A" else line.price_b
            if price is not None and is_valid(line, auction.max_spread):
                book[price][member] += line.units

    awards, working, left = [], [], auction.units
    for price in sorted(book, reverse=True):
        wanted = book[price]
        if wanted.total() <= left:
            formula, filled = "all its units, as enough were left", dict(wanted)
        elif auction.tie_break == "pro_rata":
            formula = "units left × its units ÷ all units at this price, by largest remainder"
            filled = split(left, wanted)
        else:
            formula, filled = "the units left, earlier bids first", _in_turn(left, wanted)
        for member, units in filled.items():
            if units:
                price_paid = rounded(price, auction.currency)
                awards.append(Award(member=member, units=units, price=price_paid))
                working.append(
                    Working(
                        figure=f"Units won by {member} at {written(price, auction.currency)}",
                        value=Count(units),
                        clause="4.2 (2) (xi)",
                        formula=formula,
                        inputs={
                            "units left after higher prices": Count(left),
                            "its units at this price": Count(wanted[member]),
                            "all units at this price": Count(wanted.total()),
                        },
                    )
                )
        left -= sum(filled.values())
        if not left:
            break
    return awards, working


def _in_turn(left: int, wanted: Mapping[str, int]) -> dict[str, int]:
    filled = {}
    for member, units in wanted.items():
        filled[member] = min(units, left)
        left -= filled[member]
    return filled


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
