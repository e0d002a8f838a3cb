"""The waterfall as a picture: each layer starts where the last ended, and a line is the loss."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from closeout.apps.fund.waterfall.breakdown import Reckoning
from closeout.reports.statements.layers import WHOSE, layer_name
from closeout.web.fund.charts import BarSpan, span
from closeout_core.money import ZERO
from closeout_core.rulebook.paragraphs import REST_OF, Paragraph
from closeout_core.rulebook.realisation import Layer

# The part of a member's contribution that each of these layers takes.
PARTS: dict[int, str] = {
    Paragraph.JUNIOR: "junior",
    Paragraph.STANDARD: "standard",
    Paragraph.SENIOR: "senior",
}
NAMED = 3


class Tier(NamedTuple):
    """One layer's row in the chart: what is used of it, and what is spared."""

    label: str
    gloss: str
    tone: str
    used: Decimal
    left: Decimal
    taken: BarSpan | None
    spared: BarSpan | None


class LayerChart(NamedTuple):
    """The layers, what recoveries meet, what stays uncovered, and the place of the loss's line."""

    mark: str
    tiers: list[Tier]
    recovered: BarSpan | None
    uncovered: BarSpan | None


def layer_chart(waterfall: Reckoning) -> LayerChart:
    rows = _rows(waterfall.result.layers)
    whole = waterfall.loss + sum((left for _, left in rows), ZERO) or Decimal(1)
    tiers, covered, beyond = [], ZERO, waterfall.loss
    for layer, left in rows:
        tone, gloss = WHOSE[layer.paragraph]
        if names := _names(waterfall, layer):
            gloss = f"{gloss}: {names}"
        bars = span(covered, layer.used, whole), span(beyond, left, whole)
        tiers.append(Tier(layer_name(layer.paragraph), gloss, tone, layer.used, left, *bars))
        covered, beyond = covered + layer.used, beyond + left
    mark = f"{min(waterfall.loss / whole * 100, Decimal('99.8')):.2f}%"
    met = waterfall.uncovered - waterfall.lacking
    rest = span(covered, met, whole), span(covered + met, waterfall.lacking, whole)
    return LayerChart(mark, tiers, *rest)


def _rows(layers: Sequence[Layer]) -> list[tuple[Layer, Decimal]]:
    """Each layer with what it leaves. Money that two paragraphs offer is counted once."""
    left: dict[int, Decimal] = {}
    shown_under: dict[int, int] = {}
    for layer in layers:
        first = REST_OF.get(layer.paragraph, layer.paragraph)
        left[first] = layer.available - layer.used
        if layer.used or first not in shown_under:
            shown_under[first] = layer.paragraph
    spared = {shown_under[first]: amount for first, amount in left.items()}
    rows = [(layer, spared.get(layer.paragraph, ZERO)) for layer in layers]
    return [(layer, rest) for layer, rest in rows if layer.used or rest]


def _names(waterfall: Reckoning, layer: Layer) -> str:
    """The members who pay under a paragraph or, if it is not reached, who have a part in it."""
    result, survivors = waterfall.result, waterfall.payers[2:]
    codes = {row.payer for row in result.waterfall if row.paragraph == layer.paragraph}
    if not codes and (part := PARTS.get(layer.paragraph)):
        held = (pair for members in result.parts.values() for pair in members.items())
        codes = {code for code, parts in held if getattr(parts, part)}
    return _listed(payer.name for payer in survivors if payer.code in codes)


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every) if len(every) <= NAMED else f"{len(every)} firms"
