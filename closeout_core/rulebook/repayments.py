"""Where a later recovery from the defaulter's estate goes: 3.2.3."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal

from closeout_core.money import from_minor, split, to_minor
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.order import order_of
from closeout_core.rulebook.paragraphs import DEFAULTER_AND_AGENT, Paragraph
from closeout_core.rulebook.realisation import Payment
from closeout_core.rulebook.working import Money, Working
from closeout_core.values import Frozen, Total


class Repayment(Frozen):
    """What a payer gets back from a recovery for one paragraph of the waterfall."""

    paragraph: int
    payer: str
    amount: Total
    working: tuple[Working, ...] = ()


def repay(case: Case, payments: Iterable[Payment], uncovered: Decimal) -> list[Repayment]:
    fund = case.currency
    paid: dict[int, Counter[str]] = defaultdict(Counter)
    for payment in payments:
        paid[payment.paragraph][payment.payer] += to_minor(payment.amount, fund)
    never = (Paragraph.INDEMNITY,) if case.members[case.defaulter].agent else DEFAULTER_AND_AGENT
    order = [paragraph for paragraph in reversed(order_of(case)) if paragraph not in never]
    # What has been paid out is not asked back because of a later cost.
    earlier: dict[int, Counter[str]] = defaultdict(Counter)
    for row in case.carried.repaid:
        earlier[row.paragraph][row.payer] += to_minor(row.amount, fund)
    stands = {paragraph: earlier[paragraph] & paid[paragraph] for paragraph in order}

    left = to_minor(case.recovered - uncovered, fund) - sum(
        made.total() for made in stands.values()
    )
    left, repayments = max(left, 0), []
    for paragraph in order:
        made = stands[paragraph]
        owed = {payer: cents - made[payer] for payer, cents in sorted(paid[paragraph].items())}
        total = sum(owed.values())
        for payer, cents in split(min(left, total), owed).items():
            if not (amount := from_minor(cents + made[payer], fund)):
                continue
            formula = "the lesser of the recovery left and all paid × what it paid ÷ all paid"
            inputs = {
                "recovery left": left,
                "all paid under the paragraph": total,
                "what it paid": owed[payer],
            }
            if made:
                formula = f"repaid earlier + {formula}, each less what was repaid earlier"
                inputs["repaid to it earlier"] = made[payer]
            working = Working(
                figure=f"Repaid to {payer} for paragraph {paragraph}",
                value=Money(amount, fund),
                clause="3.2.3",
                formula=formula,
                inputs={
                    name: Money(from_minor(value, fund), fund) for name, value in inputs.items()
                },
            )
            repayments.append(
                Repayment(paragraph=paragraph, payer=payer, amount=amount, working=(working,))
            )
        left -= min(left, total)
    return repayments
