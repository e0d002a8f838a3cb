"""Bars that each start where the last one ended. Positions are percentages of the width."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from fund.supposing import GroupReach
from portal.charts import THINNEST, Bar
from statements import document
from statements.layers import layer_name


class ReachChart(NamedTuple):
    group: str
    loss: Decimal
    mark: str
    bars: list[tuple[Bar, Decimal]]  # Each with the loss at which its layer is used up.


def _bar(
    label: str, amount: Decimal, tone: str, start: Decimal, size: Decimal, whole: Decimal
) -> Bar:
    width = max(size / whole * 100, THINNEST)
    return Bar(
        label, amount, tone, f"{min(start / whole * 100, 100 - width):.2f}%", f"{width:.2f}%"
    )


def covering(layers: Sequence[document.Bar]) -> list[Bar]:
    whole, start, bars = sum((layer.amount for layer in layers), Decimal(0)), Decimal(0), []
    for layer in layers:
        tone = "uncovered" if layer.label == "Uncovered" else ""
        bars.append(_bar(layer.label, layer.amount, tone, start, layer.amount, whole))
        start += layer.amount
    return bars


def reach_chart(reach: GroupReach) -> ReachChart:
    whole = max([reach.loss, Decimal(1), *(layer.used_up_at for layer in reach.layers)])
    bars = []
    for layer in reach.layers:
        start, end = layer.reached_above, layer.used_up_at
        tone = "" if reach.loss > start else "unreached"
        bars.append(
            (_bar(layer_name(layer.paragraph), start, tone, start, end - start, whole), end)
        )
    return ReachChart(
        reach.group, reach.loss, f"{min(reach.loss / whole * 100, Decimal('99.8')):.2f}%", bars
    )
