"""The loss that the fund must cover, by liquidation group."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import ZERO, from_minor, ratio, rounded, split, to_minor
from closeout_core.rulebook.case import Case, ClientAccount
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.rulebook.working import Money, Working, exactly

CLAUSE = "3.2, in Closeout's reading"
Unit = tuple[str, str]  # Group and currency.


class LossFigure(NamedTuple):
    """An amount in the loss account, with its working."""

    value: Money
    working: Working


class GroupLoss(NamedTuple):
    """One group's loss before other groups' surplus: trades + costs − cover. A gain is negative."""

    trades: list[LossFigure]  # By currency.
    costs: dict[str, Money]
    cover: dict[str, Money]
    total: LossFigure
    left_for_clients: list[LossFigure]  # No part of the total.


class Loss(NamedTuple):
    """The loss account of a whole default."""

    by_group: dict[str, Decimal]
    surplus: Decimal
    provisional: bool
    before_set_off: dict[str, GroupLoss]
    set_off: list[LossFigure]  # The losses that a surplus has lowered, and what is left of it.

    @property
    def working(self) -> list[Working]:
        groups = self.before_set_off.values()
        own = (each for g in groups for each in (*g.trades, *g.left_for_clients, g.total))
        return [each.working for each in (*own, *self.set_off)]


def assess(case: Case, hedging: Mapping[str, HedgingResult], dm: Mapping[str, DmResult]) -> Loss:
    """The loss in each relevant group, in EUR, after collateral and other groups' surplus."""
    proceeds, provisional = _proceeds(case, hedging, dm)
    groups = {group: _own_loss(case, group, proceeds) for group in case.relevant}
    own = {group: to_minor(loss.total.value.amount) for group, loss in groups.items()}

    lost = {group: max(cents, 0) for group, cents in own.items()}
    spare = sum(max(-cents, 0) for cents in own.values())
    set_off = split(min(spare, sum(lost.values())), lost)
    by_group = {group: from_minor(lost[group] - set_off[group]) for group in own}
    totals = {
        "all surpluses": Money(from_minor(spare)),
        "all losses": Money(from_minor(sum(lost.values()))),
    }
    figures = [
        _figure(
            f"Loss in {group} after other groups' surplus",
            by_group[group],
            "its loss − all surpluses × its loss ÷ all losses, at least 0",
            {"its loss": Money(from_minor(lost[group])), **totals},
        )
        for group in own
        if set_off[group]
    ]
    if surplus := from_minor(spare - sum(set_off.values())):
        formula = "all surpluses − all losses"
        figures.append(_figure("Surplus owed to the estate", surplus, formula, totals))
    return Loss(by_group, surplus, provisional, groups, figures)


def _figure(name: str, amount: Decimal, formula: str, inputs: Mapping[str, str]) -> LossFigure:
    value = Money(amount)
    how = Working(figure=name, value=value, clause=CLAUSE, formula=formula, inputs=dict(inputs))
    return LossFigure(value, how)


def _proceeds(
    case: Case, hedging: Mapping[str, HedgingResult], dm: Mapping[str, DmResult]
) -> tuple[dict[Unit, dict[str, Decimal]], bool]:
    """What the CCP received for each unit, by source, and whether any unit is only carried."""
    proceeds: dict[Unit, dict[str, Decimal]] = defaultdict(dict)
    for auction in case.hedging_auctions:
        sold = (*hedging[auction.id].awards, *hedging[auction.id].residual_awards)
        received = sum((award.units * award.price for award in sold), ZERO)
        proceeds[auction.group, auction.currency][f"Hedging Auction {auction.id}"] = received

    unsold: dict[Unit, Decimal] = {}
    for sale in case.dm_auctions:
        unit = (sale.group, sale.currency)
        if (price := dm[sale.id].price) is None:
            unsold[unit] = sale.mid_market_value
        else:
            unsold.pop(unit, None)
            proceeds[unit][f"DM Auction {sale.id}"] = price
    for code, group in case.groups.items():
        unsold |= {(code, currency): value for currency, value in group.awaiting_auction.items()}
    for number, trade in enumerate(case.independent_trades, 1):
        if not trade.partial:
            unsold.pop((trade.group, trade.currency), None)
        kind = "cash settlement" if trade.cash_settlement else "independent trade"
        proceeds[trade.group, trade.currency][f"{kind} {number}"] = trade.price
    for unit, value in unsold.items():
        proceeds[unit]["unsold unit, at its Mid-Market Value"] = value
    return proceeds, bool(unsold)


def _own_loss(case: Case, code: str, proceeds: Mapping[Unit, Mapping[str, Decimal]]) -> GroupLoss:
    group, accounts = case.groups[code], case.groups[code].client_accounts
    currencies = sorted({*group.settled_value, *(c for g, c in proceeds if g == code)})
    trades = {c: _loss_on_trades(case, code, c, proceeds[code, c]) for c in currencies}
    # A client's gain is in the proceeds, but it is the client's: it must not cover another's loss.
    costs = {"other costs": Money(group.other_costs)} | {
        f"other costs: the gain of client account {name}, owed to it": Money(-account.loss)
        for name, account in accounts.items()
        if account.loss < 0
    }
    cover = {"the defaulter's collateral": Money(group.collateral)} | {
        f"collateral of client account {name}, up to its own loss": Money(
            min(account.collateral, max(account.loss, ZERO))
        )
        for name, account in accounts.items()
    }
    lost = {f"loss on the {c} trades": each.value for c, each in trades.items()} | costs
    total = _figure(
        f"Loss in {code}",
        _sum(lost) - _sum(cover),
        "losses on the trades + other costs − collateral",
        lost | cover,
    )
    left = [_left_for_client(code, name, account) for name, account in accounts.items()]
    return GroupLoss(list(trades.values()), costs, cover, total, left)


def _sum(amounts: Mapping[str, Money]) -> Decimal:
    return sum((each.amount for each in amounts.values()), ZERO)


def _loss_on_trades(
    case: Case, group: str, currency: str, sources: Mapping[str, Decimal]
) -> LossFigure:
    settled, rate = case.groups[group].settled_value.get(currency, ZERO), case.rate(currency)
    return _figure(
        f"Loss on the {currency} trades in {group}",
        rounded(ratio(settled - sum(sources.values()), rate)),
        "(value at the last variation settlement − proceeds) ÷ exchange rate",
        {
            "value at the last variation settlement": Money(settled, currency),
            **{f"proceeds: {name}": Money(amount, currency) for name, amount in sources.items()},
            f"{currency} per EUR": exactly(rate),
        },
    )


def _left_for_client(group: str, name: str, account: ClientAccount) -> LossFigure:
    return _figure(
        f"Left for client account {name} in {group}",
        max(account.collateral - account.loss, ZERO),
        "its collateral − its own loss, at least 0; a gain is a negative loss",
        {"its collateral": Money(account.collateral), "its loss": Money(account.loss)},
    )
