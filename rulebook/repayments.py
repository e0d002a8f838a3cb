"""Where a later recovery from the defaulter's estate goes: 3.2.3."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal

from rulebook.case import Case
from rulebook.money import from_minor, split, to_minor, written
from rulebook.realisation import Payment
from rulebook.values import Amount, Frozen
from rulebook.working import Working


class Repayment(Frozen):
    paragraph: int
    payer: str
    amount: Amount
    working: tuple[Working, ...] = ()


def repay(case: Case, payments: Iterable[Payment], uncovered: Decimal) -> list[Repayment]:
    paid: dict[int, Counter[str]] = defaultdict(Counter)
    for payment in payments:
        paid[payment.paragraph][payment.payer] += to_minor(payment.amount)
    order = [*range(15, 3, -1), *((2, 1) if case.members[case.defaulter].agent else ())]

    left = max(to_minor(case.recovered - uncovered), 0)
    repayments = []
    for paragraph in order:
        total = paid[paragraph].total()
        for payer, cents in split(min(left, total), dict(sorted(paid[paragraph].items()))).items():
            if not cents:
                continue
            amount = from_minor(cents)
            working = Working(
                figure=f"Repaid to {payer} for paragraph {paragraph}",
                value=written(amount),
                clause="3.2.3",
                formula="the lesser of the recovery left and all paid × what it paid ÷ all paid",
                inputs={
                    "recovery left": written(from_minor(left)),
                    "all paid under the paragraph": written(from_minor(total)),
                    "what it paid": written(from_minor(paid[paragraph][payer])),
                },
            )
            repayments.append(
                Repayment(paragraph=paragraph, payer=payer, amount=amount, working=(working,))
            )
        left -= min(left, total)
    return repayments
