"""The terms of a DM Auction, tried before a task spends time on the unit's value and files."""

from datetime import datetime

from django.db import transaction

from auctions import proposed_auctions
from auctions.terms import DmTerms
from closeout.apps.portfolio.appraisal import lack_in
from closeout.apps.portfolio.book import batches_in
from closeout.apps.portfolio.models import Batch
from closeout.apps.portfolio.valuations import is_current, latest_valuation
from closeout.workflows.announce import AnnounceAuction
from closeout_core.values import Faults
from journal.locks import change
from members.defaults.models import Default
from members.models import Role


def try_terms(by: Role, default: Default, terms: DmTerms, now: datetime) -> None:
    """Proposes the auction and undoes that, so no check of the proposal is left out."""
    with change():
        auction = proposed_auctions.draft(by, default, terms, (), now)
        AnnounceAuction(auction).propose(by, {}, now)
        transaction.set_rollback(True)
    if terms.mid_market_value is None and (lack := _lack_of_figures(default, terms)):
        raise Faults([("mid_market_value", f"{lack}, so give the official figures")])


def _lack_of_figures(default: Default, terms: DmTerms) -> str:
    batches = batches_in(default, terms.group, terms.currency, terms.lot)
    if batches.filter(kind=Batch.Kind.SWAPS).exists() and not default.house.markets.exists():
        return "there is no market data to value the unit on"
    last = latest_valuation(default, terms.group) if is_current(default, terms.group) else None
    if last is None:
        return ""
    whole, lots = (
        last.result.currencies.get(terms.currency),
        last.result.lots.get(terms.currency, {}),
    )
    if (figures := lots.get(terms.lot) if terms.lot else whole) is None or not lack_in(figures):
        return ""
    return lack_in(figures) if figures.house else "the curves have no history for a margin"
