"""Changed copies of a case, and the loss at which each layer is reached."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import LIMIT, ZERO
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case import Case, DmAuction, DmBid, IndependentTrade
from closeout_core.rulebook.dm import decide, penalties_received, standing_bids
from closeout_core.rulebook.loss import assess
from closeout_core.rulebook.proceeds import Unit, paid_for
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.waterfall import realise
from closeout_core.values import Amount, Frozen


class Delivery(NamedTuple):
    """A Further Contribution that is supposed to come in."""

    member: str
    group: str
    amount: Decimal


class Reach(Frozen):
    """The part of a loss for which one paragraph of the waterfall is used."""

    paragraph: int
    reached_above: Amount
    used_up_at: Amount


def with_price(case: Case, group: str, currency: str, price: Decimal) -> Case:
    """The case in which all the trades of a currency go for this price.

    The winner of a single unit stays the winner, so no bid stays above it. After a sale in lots or
    units every bid stays as it is, and the difference counts as an independent trade.
    """
    unit, sales = (group, currency), list(case.dm_auctions)
    own = [sale for sale in sales if (sale.group, sale.currency) == unit]
    if any(sale.lot or not sale.is_one_price or sale.reserve_price is not None for sale in own):
        return _with_difference(case, unit, own, price)
    for sale in own:
        if bids := {m: bid for m, bid in standing_bids(sale).items() if bid.steps}:
            best = max(bids, key=lambda member: bids[member].steps[0].price)
            moved = [DmBid(member=best, by=bids[best].by, price=price)] + [
                DmBid(member=member, by=by, price=min(steps[0].price, price))
                for member, (by, steps) in bids.items()
                if member != best
            ]
            sales[sales.index(sale)] = sale.model_copy(update={"bids": tuple(moved)})
            return case.model_copy(update={"dm_auctions": tuple(sales)})
    return _with_difference(case, unit, [], price)


def _with_difference(case: Case, unit: Unit, sales: Sequence[DmAuction], price: Decimal) -> Case:
    results, (group, currency) = [(sale, decide(sale, case)) for sale in sales], unit
    trades = [t for t in case.independent_trades if t.partial or (t.group, t.currency) != unit]
    rest = price - sum(paid_for(result.awards) for _, result in results)
    trades.append(IndependentTrade(group=group, currency=currency, price=rest))
    left = {sale.lot: result.unsold_units for sale, result in results if sale.lot}
    trades += [
        IndependentTrade(group=group, currency=currency, lot=lot, price=ZERO)
        for lot, unsold in left.items()
        if unsold
    ]
    return case.model_copy(update={"independent_trades": tuple(trades)})


def with_losses(case: Case, losses: Mapping[str, Decimal]) -> Case:
    """The case with these losses after collateral. Other costs make up the difference."""
    if not losses:
        return case
    result, groups = calculate(case), dict(case.groups)
    before = assess(case, result.hedging_auctions, result.dm_auctions).before_set_off
    for code, loss in losses.items():
        costs = groups[code].other_costs + loss - before[code].total.value.amount
        groups[code] = groups[code].model_copy(update={"other_costs": costs})
    return case.model_copy(update={"groups": groups})


def with_deliveries(case: Case, more: Iterable[Delivery]) -> Case:
    """The case in which these Further Contributions have come in too."""
    if case.further_contributions == "full":
        return case
    delivered = {code: dict(by_group) for code, by_group in case.further_contributions.items()}
    most = dict(case.carried.ceilings.get("further", {}))
    for code, group, amount in more:
        by_group = delivered.setdefault(code, {})
        by_group[group] = by_group.get(group, ZERO) + amount
        if code in most:
            most[code] += amount
    ceilings = case.carried.ceilings | {"further": most}
    carried = case.carried.model_copy(update={"ceilings": ceilings})
    return case.model_copy(update={"further_contributions": delivered, "carried": carried})


def reaches(case: Case, result: Result, group: str) -> list[Reach]:
    """The loss at which each layer is reached and used up.

    For a loss in this group alone, which takes the layers strictly one after another.
    """
    losses = dict.fromkeys(case.relevant, ZERO) | {group: LIMIT * len(case.members) * 10}
    penalties = penalties_received(case, result.dm_auctions)
    covered, found = ZERO, []
    for layer in realise(case, losses, result.ratios, penalties).layers:
        if layer.used:
            end = covered + layer.used
            found.append(Reach(paragraph=layer.paragraph, reached_above=covered, used_up_at=end))
            covered = end
    return found
