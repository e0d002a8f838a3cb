"""Bars that each start where the last one ended. Positions are percentages of the width."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from closeout.apps.fund.what_if.for_operators import GroupReach
from closeout.reports.documents import document
from closeout.reports.statements.layers import RECOVERED, WHOSE, layer_name
from closeout.web.common.charts import THINNEST, ChartBar

FROM_THE_ESTATE = ("defaulter", "Received from the defaulter's estate")


class BarSpan(NamedTuple):
    """Where a bar starts and how wide it is, as percentages."""

    x: str
    width: str


class ReachChart(NamedTuple):
    """The chart of the loss in one group at which each layer is reached."""

    group: str
    loss: Decimal
    mark: str
    bars: list[tuple[ChartBar, Decimal]]  # Each with the loss at which its layer is used up.


def span(start: Decimal, size: Decimal, whole: Decimal) -> BarSpan | None:
    return _span(start, size, whole) if size else None


def _span(start: Decimal, size: Decimal, whole: Decimal) -> BarSpan:
    width = max(size / whole * 100, THINNEST)
    return BarSpan(f"{min(start / whole * 100, 100 - width):.2f}%", f"{width:.2f}%")


def covering(layers: Sequence[document.Bar]) -> list[ChartBar]:
    whole, start, bars = sum((layer.amount for layer in layers), Decimal(0)), Decimal(0), []
    for layer in layers:
        beyond = FROM_THE_ESTATE if layer.label == RECOVERED else ("uncovered", "")
        tone, gloss = WHOSE[layer.paragraph] if layer.paragraph else beyond
        bars.append(
            ChartBar(layer.label, layer.amount, tone, *_span(start, layer.amount, whole), gloss)
        )
        start += layer.amount
    return bars


def reach_chart(reach: GroupReach) -> ReachChart:
    whole = max([reach.loss, Decimal(1), *(layer.used_up_at for layer in reach.layers)])
    bars = []
    for layer in reach.layers:
        start, end = layer.reached_above, layer.used_up_at
        tone = WHOSE[layer.paragraph][0] if reach.loss > start else "unreached"
        place = _span(start, end - start, whole)
        bars.append((ChartBar(layer_name(layer.paragraph), start, tone, *place), end))
    return ReachChart(
        reach.group, reach.loss, f"{min(reach.loss / whole * 100, Decimal('99.8')):.2f}%", bars
    )
