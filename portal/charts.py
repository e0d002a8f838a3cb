"""Bar charts as inline SVG. Positions are percentages, so they fit any width without a script."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django import template

from rulebook.money import ZERO
from rulebook.realisation import Layer
from rulebook.waterfall import PARAGRAPHS

register = template.Library()
THINNEST = Decimal("0.4")  # Per cent: the smallest amount is still visible.

# Whose money each paragraph of 3.2.1 takes, for a reader who has never seen the rulebook.
WHOSE = {
    (1, 2): ("defaulter", "What the defaulter paid into the default fund"),
    (3,): ("defaulter", "Owed by the defaulter's clearing agent"),
    (4, 5): ("ccp", "The clearing house's own money"),
    (6, 7): ("members", "From members who did not bid, or bid too low"),
    (8, 10): ("members", "From members whose bids moved them neither way"),
    (9, 11): ("ccp", "More of the clearing house's own money"),
    (12, 13): ("members", "From members who won hedge units"),
    (14, 15): ("members", "New money, called once the fund is used up"),
}


class Bar(NamedTuple):
    label: str
    amount: Decimal
    tone: str
    x: str
    width: str
    gloss: str = ""


def _bar(label: str, amount: Decimal, tone: str, start: Decimal, whole: Decimal) -> Bar:
    width = max(abs(amount) / whole * 100, THINNEST) if amount else Decimal(0)
    x = min(start / whole * 100, 100 - width) if whole else 0
    return Bar(label, amount, tone, f"{x:.2f}%", f"{width:.2f}%")


@register.inclusion_tag("parts/bars.html")
def waterfall_chart(loss: Decimal, layers: Sequence[Layer]) -> dict[str, object]:
    """The loss, and below it each layer that was used, starting where the last one ended."""
    whole = _bar("Loss", loss, "loss", Decimal(0), loss)
    bars, covered = [whole._replace(gloss="What the defaulter's collateral does not cover")], ZERO
    for layer in layers:
        if layer.used:
            tone, gloss = next(WHOSE[each] for each in WHOSE if layer.paragraph in each)
            label = f"({layer.paragraph}) {PARAGRAPHS[layer.paragraph]}"
            bars.append(_bar(label, layer.used, tone, covered, loss)._replace(gloss=gloss))
            covered += layer.used
    if covered < loss:
        bars.append(_bar("Uncovered", loss - covered, "uncovered", covered, loss))
    caption = "How the loss is covered, layer after layer, in EUR"
    return {"bars": bars, "currency": "EUR", "caption": caption}


@register.inclusion_tag("parts/ladder.html")
def ladder_chart(ladder: Sequence[Any], currency: str) -> dict[str, object]:
    """DV01 by tenor, a chart for each curve, all on one scale."""
    rungs = [dict(rung) for rung in ladder]
    amounts: list[Decimal] = [Decimal(0), *(Decimal(rung["dv01"]) for rung in rungs)]
    low, span = min(amounts), max(amounts) - min(amounts)
    curves: dict[str, list[Bar]] = {}
    for rung, amount in zip(rungs, amounts[1:], strict=True):
        bar = _bar(
            rung["tenor"], amount, "negative" * (amount < 0), min(amount, Decimal(0)) - low, span
        )
        curves.setdefault(rung["curve"], []).append(bar)
    return {
        "charts": [{"caption": f"DV01 on {name}", "bars": bars} for name, bars in curves.items()],
        "axis": f"{-low / span * 100 if span else 50:.2f}%",
        "currency": currency,
    }
