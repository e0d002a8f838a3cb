"""The loss that the fund must cover, by liquidation group."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import ZERO, from_minor, ratio, rounded, split, to_minor, written
from closeout_core.rulebook.case import Case, ClientAccount
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.rulebook.working import Working

CLAUSE = "3.2, in Closeout's reading"
Unit = tuple[str, str]  # Group and currency.


class Loss(NamedTuple):
    by_group: dict[str, Decimal]
    surplus: Decimal
    provisional: bool
    working: list[Working]
    before_set_off: dict[str, Decimal]


def assess(case: Case, hedging: Mapping[str, HedgingResult], dm: Mapping[str, DmResult]) -> Loss:
    proceeds, provisional = _proceeds(case, hedging, dm)
    working: list[Working] = []
    own = {group: to_minor(_own_loss(case, group, proceeds, working)) for group in case.relevant}

    lost = {group: max(cents, 0) for group, cents in own.items()}
    spare = sum(max(-cents, 0) for cents in own.values())
    set_off = split(min(spare, sum(lost.values())), lost)
    by_group = {group: from_minor(lost[group] - set_off[group]) for group in own}
    working += [
        Working(
            figure=f"Loss in {group} after other groups' surplus",
            value=written(by_group[group]),
            clause=CLAUSE,
            formula="its loss − all surpluses × its loss ÷ all losses, at least 0",
            inputs={
                "its loss": written(from_minor(lost[group])),
                "all surpluses": written(from_minor(spare)),
                "all losses": written(from_minor(sum(lost.values()))),
            },
        )
        for group in own
        if set_off[group]
    ]
    surplus = from_minor(spare - sum(set_off.values()))
    if surplus:
        working.append(
            Working(
                figure="Surplus owed to the estate",
                value=written(surplus),
                clause=CLAUSE,
                formula="all surpluses − all losses",
                inputs={
                    "all surpluses": written(from_minor(spare)),
                    "all losses": written(from_minor(sum(lost.values()))),
                },
            )
        )
    before = {group: from_minor(cents) for group, cents in own.items()}
    return Loss(by_group, surplus, provisional, working, before)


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


def _own_loss(
    case: Case, code: str, proceeds: Mapping[Unit, Mapping[str, Decimal]], working: list[Working]
) -> Decimal:
    group = case.groups[code]
    items = {}
    for currency in sorted({*group.settled_value, *(c for g, c in proceeds if g == code)}):
        settled, sources = group.settled_value.get(currency, ZERO), proceeds[code, currency]
        amount = rounded(ratio(settled - sum(sources.values()), case.rate(currency)))
        items[f"loss on the {currency} trades"] = amount
        working.append(
            Working(
                figure=f"Loss on the {currency} trades in {code}",
                value=written(amount),
                clause=CLAUSE,
                formula="(value at the last variation settlement − proceeds) ÷ exchange rate",
                inputs={
                    "value at the last variation settlement": written(settled, currency),
                    **{f"proceeds: {name}": written(v, currency) for name, v in sources.items()},
                    f"{currency} per EUR": str(case.rate(currency)),
                },
            )
        )
    items["other costs"] = group.other_costs
    for name, account in group.client_accounts.items():
        # The gain is in the proceeds, but it is the client's: it must not cover another's loss.
        if account.loss < 0:
            items[f"other costs: the gain of client account {name}, owed to it"] = -account.loss
        working.append(_owed_to_client(code, name, account))
    cover = {"the defaulter's collateral": group.collateral} | {
        f"collateral of client account {name}, up to its own loss": min(
            account.collateral, max(account.loss, ZERO)
        )
        for name, account in group.client_accounts.items()
    }
    loss = sum(items.values(), ZERO) - sum(cover.values())
    working.append(
        Working(
            figure=f"Loss in {code}",
            value=written(loss),
            clause=CLAUSE,
            formula="losses on the trades + other costs − collateral",
            inputs={name: written(amount) for name, amount in (items | cover).items()},
        )
    )
    return loss


def _owed_to_client(group: str, name: str, account: ClientAccount) -> Working:
    return Working(
        figure=f"Left for client account {name} in {group}",
        value=written(max(account.collateral - account.loss, ZERO)),
        clause=CLAUSE,
        formula="its collateral − its own loss, at least 0; a gain is a negative loss",
        inputs={"its collateral": written(account.collateral), "its loss": written(account.loss)},
    )
