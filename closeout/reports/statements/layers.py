"""The waterfall in totals, which members and the board are both shown."""

from decimal import Decimal

from closeout.apps.fund.waterfall.recoveries import RecoveryUse
from closeout.reports.documents.document import Bar, Section, in_fund, row, section
from closeout_core.money import ZERO
from closeout_core.rulebook import paragraphs
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.paragraphs import PARAGRAPHS, Paragraph
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Money, Working

# Whose money each paragraph of 3.2.1 takes, for a reader who has never seen the rulebook.
_WHOSE: dict[tuple[int, ...], tuple[str, str]] = {
    paragraphs.DEFAULTER: ("defaulter", "What it had paid into the default fund"),
    (Paragraph.INDEMNITY,): ("defaulter", "Owed by the defaulter's clearing agent"),
    paragraphs.DEDICATED: ("ccp", "The clearing house's own money"),
    paragraphs.JUNIOR: ("members", "Members who did not bid, or bid too low"),
    paragraphs.STANDARD: ("members", "Members who are neither junior nor senior"),
    paragraphs.SSITG: ("ccp", "More of the clearing house's own money"),
    paragraphs.SENIOR: ("members", "Members who won hedge units"),
    paragraphs.FURTHER: ("members", "New money, demanded once the layers above are used up"),
}
WHOSE = {paragraph: whose for alike, whose in _WHOSE.items() for paragraph in alike}
RECOVERED = "Met from recoveries"


def loss_of(result: Result) -> Decimal:
    return sum(result.losses.values(), ZERO)


def layer_name(paragraph: int) -> str:
    return f"({paragraph}) {PARAGRAPHS[paragraph]}"


def chart(result: Result, recovery: RecoveryUse) -> list[Bar]:
    bars = [
        Bar(paragraph=each.paragraph, label=layer_name(each.paragraph), amount=each.used)
        for each in result.layers
    ]
    bars.append(Bar(paragraph=None, label=RECOVERED, amount=recovery.meets))
    bars.append(Bar(paragraph=None, label="Uncovered", amount=recovery.lacking))
    return [bar for bar in bars if bar.amount]


def layers(result: Result, recovery: RecoveryUse) -> Section:
    rows = []
    for layer in result.layers:
        before = layer.loss_after + layer.used
        how = Working(
            figure=f"Used under paragraph {layer.paragraph}",
            value=Money(layer.used),
            clause=f"3.2.1 ({layer.paragraph})",
            formula="in each group, the lesser of its open loss and what is available to it",
            inputs={"open loss": Money(before), "available": Money(layer.available)},
        )
        values = (layer.available, layer.used, layer.loss_after)
        rows.append(row(layer_name(layer.paragraph), *values, working=[how] if layer.used else []))
    if recovery.meets:
        available = recovery.total - recovery.repaid
        rows.append(row(RECOVERED, available, recovery.meets, recovery.lacking))
    used = sum((layer.used for layer in result.layers), recovery.meets)
    rows.append(row("In all", None, used, recovery.lacking, total=True))
    intro = "All payers together. What one paragraph leaves can be available again in a later one."
    columns = [
        house_words("Paragraph of 3.2.1"),
        in_fund("Available"),
        in_fund("Used"),
        in_fund("Loss left"),
    ]
    return section("The waterfall", intro, columns, rows)
