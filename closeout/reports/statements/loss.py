"""The loss account as a column that adds up."""

from collections.abc import Iterator
from typing import NamedTuple

from closeout_core.rulebook.case import Case
from closeout_core.rulebook.loss import GroupLoss, LossFigure, assess
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Money, Working


class LossLine(NamedTuple):
    """One line of the column. Its name says whether it is added or taken off."""

    name: str
    value: Money
    working: list[Working]
    total: bool = False


def loss_lines(case: Case, result: Result) -> list[LossLine]:
    loss = assess(case, result.hedging_auctions, result.dm_auctions)
    own = [line for group in loss.before_set_off.values() for line in _group_lines(group)]
    return [*own, *map(_line, loss.set_off)]


def _group_lines(group: GroupLoss) -> Iterator[LossLine]:
    yield from map(_line, group.trades)
    for sign, amounts in (("Plus", group.costs), ("Less", group.cover)):
        yield from (LossLine(f"{sign} {name}", value, []) for name, value in amounts.items())
    yield _line(group.total, total=True)
    yield from map(_line, group.left_for_clients)  # No part of the sum, so they follow it.


def _line(figure: LossFigure, *, total: bool = False) -> LossLine:
    return LossLine(figure.working.figure, figure.value, [figure.working], total)
