"""Bar charts as inline SVG. Positions are percentages, so they fit any width without a script."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django import template

register = template.Library()
THINNEST = Decimal("0.4")  # Per cent: the smallest amount is still visible.


class ChartBar(NamedTuple):
    """One bar of a chart, with its place and width as percentages."""

    label: str
    amount: Decimal
    tone: str
    x: str
    width: str
    gloss: str = ""


def _bar(label: str, amount: Decimal, tone: str, start: Decimal, whole: Decimal) -> ChartBar:
    width = max(abs(amount) / whole * 100, THINNEST) if amount else Decimal(0)
    x = min(start / whole * 100, 100 - width) if whole else 0
    return ChartBar(label, amount, tone, f"{x:.2f}%", f"{width:.2f}%")


@register.inclusion_tag("parts/ladder.html")
def ladder_chart(ladder: Sequence[Any], currency: str) -> dict[str, object]:
    """DV01 by tenor, a chart for each curve, all on one scale."""
    rungs = [dict(rung) for rung in ladder]
    amounts: list[Decimal] = [Decimal(0), *(Decimal(rung["dv01"]) for rung in rungs)]
    low, span = min(amounts), max(amounts) - min(amounts)
    curves: dict[str, list[ChartBar]] = {}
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
