"""The cards of the portfolio's page: one for each currency of a group, with its lots."""

from collections.abc import Iterator
from typing import NamedTuple

from closeout.apps.portfolio.views import CurrencyRisk, GroupBook, NamedLot, PortfolioView


class CurrencyCard(NamedTuple):
    """One currency of a group that has been valued, or has lots."""

    group: GroupBook
    currency: str
    risk: CurrencyRisk | None
    lots: list[NamedLot]
    swaps: bool  # Whether any are unsold.
    positions: bool


def holdings_shown(view: PortfolioView) -> list[CurrencyCard]:
    return [card for group in view.groups for card in _cards(view, group)]


def _cards(view: PortfolioView, group: GroupBook) -> Iterator[CurrencyCard]:
    risks = {risk.currency: risk for risk in group.risks}
    lots = [lot for lot in view.named_lots if lot.group == group.group]
    unsold = [each for each in view.lots if each.in_book and each.group == group.group]
    for currency in sorted({*risks, *(lot.currency for lot in lots)}):
        kinds = {each.kind for each in unsold if each.currency == currency}
        own = [lot for lot in lots if lot.currency == currency]
        yield CurrencyCard(
            group, currency, risks.get(currency), own, "swaps" in kinds, "positions" in kinds
        )
