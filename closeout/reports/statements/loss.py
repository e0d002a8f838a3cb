"""The loss account as a column that adds up, from the rulebook's working."""

from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import FUND_CURRENCY
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Working


class LossLine(NamedTuple):
    name: str
    value: str
    working: list[Working]
    total: bool = False

    @property
    def amount(self) -> Decimal:
        return Decimal(self.value.removeprefix(FUND_CURRENCY).replace(",", ""))


def loss_lines(result: Result) -> list[LossLine]:
    totals = {f"Loss in {group}" for group in result.losses}
    lines: list[LossLine] = []
    asides: list[LossLine] = []  # No part of the sum, so they follow it.
    for how in result.loss_working:
        if how.figure in totals:
            lines += [*_costs_and_cover(how), LossLine(how.figure, how.value, [how], True), *asides]
            asides = []
        else:
            aside = how.figure.startswith("Left for client account")
            (asides if aside else lines).append(LossLine(how.figure, how.value, [how]))
    return lines


def _costs_and_cover(total: Working) -> list[LossLine]:
    return [
        LossLine(f"{'Plus' if name.startswith('other costs') else 'Less'} {name}", value, [])
        for name, value in total.inputs.items()
        if not name.startswith("loss on the")
    ]
