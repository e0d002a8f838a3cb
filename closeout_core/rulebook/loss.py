"""The loss that the fund must cover, by liquidation group."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import ZERO, from_minor, ratio, rounded, split, to_minor
from closeout_core.rulebook.case import Case, ClientAccount
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.rulebook.proceeds import Unit, proceeds_of
from closeout_core.rulebook.working import Money, Working, exactly

CLAUSE = "3.2, in Closeout's reading"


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
    """The loss in each relevant group after collateral and other groups' surplus."""
    proceeds, provisional = proceeds_of(case, hedging, dm)
    fund = case.currency
    groups = {group: _own_loss(case, group, proceeds) for group in case.relevant}
    own = {group: to_minor(loss.total.value.amount, fund) for group, loss in groups.items()}

    lost = {group: max(cents, 0) for group, cents in own.items()}
    spare = sum(max(-cents, 0) for cents in own.values())
    set_off = split(min(spare, sum(lost.values())), lost)
    by_group = {group: from_minor(lost[group] - set_off[group], fund) for group in own}
    totals = {
        "all surpluses": Money(from_minor(spare, fund), fund),
        "all losses": Money(from_minor(sum(lost.values()), fund), fund),
    }
    figures = [
        _figure(
            f"Loss in {group} after other groups' surplus",
            Money(by_group[group], fund),
            "its loss − all surpluses × its loss ÷ all losses, at least 0",
            {"its loss": Money(from_minor(lost[group], fund), fund), **totals},
        )
        for group in own
        if set_off[group]
    ]
    if surplus := from_minor(spare - sum(set_off.values()), fund):
        formula = "all surpluses − all losses"
        figures.append(_figure("Surplus owed to the estate", Money(surplus, fund), formula, totals))
    return Loss(by_group, surplus, provisional, groups, figures)


def _figure(name: str, value: Money, formula: str, inputs: Mapping[str, str]) -> LossFigure:
    how = Working(figure=name, value=value, clause=CLAUSE, formula=formula, inputs=dict(inputs))
    return LossFigure(value, how)


def _own_loss(case: Case, code: str, proceeds: Mapping[Unit, Mapping[str, Decimal]]) -> GroupLoss:
    group, accounts = case.groups[code], case.groups[code].client_accounts
    fund = case.currency
    currencies = sorted({*group.settled_value, *(c for g, c in proceeds if g == code)})
    trades = {c: _loss_on_trades(case, code, c, proceeds[code, c]) for c in currencies}
    # A client's gain is in the proceeds, but it is the client's: it must not cover another's loss.
    costs = {"other costs": Money(group.other_costs, fund)} | {
        f"other costs: the gain of client account {name}, owed to it": Money(-account.loss, fund)
        for name, account in accounts.items()
        if account.loss < 0
    }
    cover = {"the defaulter's collateral": Money(group.collateral, fund)} | {
        f"collateral of client account {name}, up to its own loss": Money(
            min(account.collateral, max(account.loss, ZERO)), fund
        )
        for name, account in accounts.items()
    }
    lost = {f"loss on the {c} trades": each.value for c, each in trades.items()} | costs
    total = _figure(
        f"Loss in {code}",
        Money(_sum(lost) - _sum(cover), fund),
        "losses on the trades + other costs − collateral",
        lost | cover,
    )
    left = [_left_for_client(code, name, account, fund) for name, account in accounts.items()]
    return GroupLoss(list(trades.values()), costs, cover, total, left)


def _sum(amounts: Mapping[str, Money]) -> Decimal:
    return sum((each.amount for each in amounts.values()), ZERO)


def _loss_on_trades(
    case: Case, group: str, currency: str, sources: Mapping[str, Decimal]
) -> LossFigure:
    settled, rate = case.groups[group].settled_value.get(currency, ZERO), case.rate(currency)
    fund = case.currency
    return _figure(
        f"Loss on the {currency} trades in {group}",
        Money(rounded(ratio(settled - sum(sources.values()), rate), fund), fund),
        "(value at the last variation settlement − proceeds) ÷ exchange rate",
        {
            "value at the last variation settlement": Money(settled, currency),
            **{f"proceeds: {name}": Money(amount, currency) for name, amount in sources.items()},
            f"{currency} per {fund}": exactly(rate),
        },
    )


def _left_for_client(group: str, name: str, account: ClientAccount, fund: str) -> LossFigure:
    return _figure(
        f"Left for client account {name} in {group}",
        Money(max(account.collateral - account.loss, ZERO), fund),
        "its collateral − its own loss, at least 0; a gain is a negative loss",
        {"its collateral": Money(account.collateral, fund), "its loss": Money(account.loss, fund)},
    )
