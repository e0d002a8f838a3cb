"""Selling a unit outside an auction: an independent trade (4.3.1), or cash settlement (4.4)."""

from auctions.models import Auction, Auctions
from closeout.apps.fund.loss_account.item_kinds import TradeItem
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.fund.models import Item
from closeout_core.money import ZERO, written
from closeout_core.rulebook.case import CCP
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.paragraphs import DEFAULTER_AND_AGENT
from closeout_core.rulebook.result import Result
from closeout_core.values import Faults
from hedging.models import Round
from journal.refusals import Refusal
from members.defaults.models import Default


def require_enterable(default: Default, item: Item, trade: TradeItem) -> None:
    _require_at_rest(default, trade)
    if trade.trades and not trade.partial:
        raise Faults([("rest_value", "for a part of the unit, say what the rest is worth")])
    # A case file may list several sales of one unit, and a drill must be able to replay it.
    if not default.house.is_drill and _is_sold(default, item, trade):
        message = f"The {trade.currency} unit is sold already. Enter any difference as a cost."
        raise Refusal("sold", message)


def require_strikable(default: Default, item: Item, trade: TradeItem) -> None:
    if default.finished_at or trade.partial:
        _require_at_rest(default, trade)
    if trade.partial and _is_sold(default, item, trade):
        message = "The rest of the unit has been sold without it. Enter any difference as a cost."
        raise Refusal("sold", message)


def _auctions(default: Default, trade: TradeItem) -> Auctions:
    return default.auctions.filter(group__code=trade.group, currency=trade.currency)


def _require_at_rest(default: Default, trade: TradeItem) -> None:
    if default.finished_at:
        raise Refusal("finished", "The default is finished. Enter any difference as a cost.")
    states = [Auction.State.PROPOSED, Auction.State.ANNOUNCED]
    if running := _auctions(default, trade).filter(state__in=states).first():
        message = f"These trades are in {running}. Let it close, or cancel or reject it, first."
        raise Refusal("on_sale", message)
    if offer := Round.objects.filter(auction__in=_auctions(default, trade), ended_at=None).first():
        raise Refusal("on_sale", f"A residual offer in {offer.auction} may still add to this unit.")


def _is_sold(default: Default, item: Item, trade: TradeItem) -> bool:
    others = [t for each, t in trades_in(default, trade.group, trade.currency) if each != item]
    sales = _auctions(default, trade).sales()
    return any(not t.partial for t in others) or any(sale.format.is_sold_out() for sale in sales)


def require_allowed_against_advice(default: Default, trade: TradeItem, after: Result) -> None:
    """Refuse a trade that the committee advised against, unless it meets 4.3.1's conditions.

    `after` is the result with the trade in it.
    """
    auctions = _auctions(default, trade)
    faults = [] if trade.reason else [("reason", "the committee advised against this: say why")]
    if not auctions.sales().filter(state=Auction.State.CLOSED).exists():
        shared = [row for row in after.waterfall if row.paragraph not in DEFAULTER_AND_AGENT]
        rows = [row for row in shared if row.payer != CCP]
        if falls := sum((row.amount for row in rows), ZERO) + sum(after.uncovered.values()):
            message = (
                "Against the committee's advice, and before a DM Auction, a trade may not cost the "
                f"surviving members anything{house_words(' (4.3.1)')}. This one leaves "
                f"{written(falls)} to them."
            )
            raise Refusal("reaches_survivors", message)
        if not trade.terms_fixed:
            faults.append(
                (
                    "terms_fixed",
                    house_words("against advice, its terms must be fixed first (4.3.1)"),
                )
            )
    if faults:
        raise Faults(faults)
