"""The operator's what-if. It reads closed auctions only, and stores nothing."""

from collections.abc import Iterator
from decimal import Decimal

from pydantic import Field, StrictBool

from closeout.apps.fund.assessments.needs import with_all_called
from closeout.apps.fund.waterfall.breakdown import Payer, payers_of
from closeout.apps.fund.waterfall.live_case import case_and_result, next_case
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout_core.money import ZERO, require_minor
from closeout_core.rulebook import what_if
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.realisation import Layer
from closeout_core.values import Amount, Code, Currency, Faults, Frozen, SignedFundAmount
from members.defaults.models import Default
from members.models import HOUSE, Role


class Supposition(Frozen):
    """The prices and losses that an operator wants to try."""

    prices: dict[Code, dict[Currency, Amount]] = Field(
        {}, description="What each unit goes for, by group and currency."
    )
    losses: dict[Code, SignedFundAmount] = Field(
        {}, description="A group's loss after collateral. It overrides any price."
    )
    full_assessments: StrictBool = Field(
        False, description="Every standard call is delivered, within what is left of the caps."
    )


class Change(Payer):
    """A payer under a supposition, beside what it pays as things stand."""

    before: Amount
    change: Amount


class GroupReach(Frozen):
    """The loss in one group at which each layer is reached."""

    group: str
    loss: Amount
    layers: list[what_if.Reach]


class Supposed(Frozen):
    """The waterfall under a supposition."""

    loss: Amount
    loss_before: Amount
    uncovered: Amount = Field(description="Before any recovery.")
    lacking: Amount = Field(description="Uncovered after recoveries.")
    layers: list[Layer]
    payers: list[Change]
    reaches: list[GroupReach] = Field(description="For a loss in each group alone.")


def units_of(case: Case) -> list[tuple[str, str]]:
    units = {(sold.group, sold.currency) for sold in case.dm_auctions}
    units |= {(trade.group, trade.currency) for trade in case.independent_trades}
    for code in case.relevant:
        group = case.groups[code]
        units |= {(code, currency) for currency in group.settled_value | group.awaiting_auction}
    return sorted(units)


def suppose(role: Role, default: Default, supposition: Supposition) -> Supposed:
    role.require(*HOUSE)
    case, actual = case_and_result(default)
    if faults := list(_faults(case, supposition)):
        raise Faults(faults)
    before = {payer.code: payer.paid for payer in payers_of(default, case, actual)}
    case = next_case(default)
    for group, prices in supposition.prices.items():
        for currency, price in prices.items():
            case = what_if.with_price(case, group, currency, price)
    case = what_if.with_losses(case, supposition.losses)
    if supposition.full_assessments:
        case = with_all_called(default, case)
    result = calculate(case)
    return Supposed(
        loss=sum(result.losses.values(), ZERO),
        loss_before=sum(actual.losses.values(), ZERO),
        uncovered=sum(result.uncovered.values(), ZERO),
        lacking=recovery_in(case, result).lacking,
        layers=list(result.layers),
        payers=[
            Change(**dict(payer), before=before[payer.code], change=payer.paid - before[payer.code])
            for payer in payers_of(default, case, result)
        ],
        reaches=[
            GroupReach(group=group, loss=loss, layers=what_if.reaches(case, result, group))
            for group, loss in result.losses.items()
        ],
    )


def _faults(case: Case, supposition: Supposition) -> Iterator[tuple[str, str]]:
    for group in sorted(supposition.losses.keys() - case.relevant):
        yield f"losses.{group}", f"the defaulter had no trades in {group}"
    for group, prices in supposition.prices.items():
        for currency, price in prices.items():
            if cause := _price_fault(case, group, currency, price):
                yield f"prices.{group}.{currency}", cause


def _price_fault(case: Case, group: str, currency: str, price: Decimal) -> str | None:
    if (group, currency) not in units_of(case):
        return f"the defaulter had no {currency} trades in {group}"
    try:
        require_minor(price, currency)
    except ValueError as error:
        return str(error)
    return None
