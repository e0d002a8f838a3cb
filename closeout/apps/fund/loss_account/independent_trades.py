"""Selling a unit outside an auction: an independent trade (4.3.1), or cash settlement (4.4)."""

from auctions.lots import Lots, Trade, lots_of
from auctions.models import Auction, Auctions
from closeout.apps.fund.loss_account.item_kinds import TradeItem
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
    if trade.lot and trade.partial:
        raise Faults([("rest_value", "a trade that names a lot sells all that is left of it")])
    if default.house.is_drill:
        return  # A case file may list several sales of one unit, and a drill must replay it.
    lots = _others(default, item, trade)
    if trade.lot and trade.lot not in (*(lots.cut or ()), *(s.terms.lot for s in lots.sales)):
        raise Faults([("lot", f"no DM Auction of {trade.currency} was for a lot {trade.lot}")])
    if _is_sold(lots, trade):
        what = f"Lot {trade.lot}" if trade.lot else f"The {trade.currency} unit"
        message = f"{what} is sold already. Enter any difference as a cost."
        if not trade.lot and (left := [str(sale.terms.lot) for sale in lots.left_over()]):
            message = (
                f"Every lot has been auctioned. Name the one that was sold: {', '.join(left)}."
            )
        raise Refusal("sold", message)
    if trade.partial and (last := lots.last_of(None)) and last.unsold < last.terms.units:
        cause = f"{last.auction} sold some units, and those left can only be sold together"
        raise Faults([("rest_value", cause)])


def require_strikable(default: Default, item: Item, trade: TradeItem) -> None:
    if default.finished_at or trade.partial:
        _require_at_rest(default, trade)
    if trade.partial and _is_sold(_others(default, item, trade), trade):
        message = "The rest of the unit has been sold without it. Enter any difference as a cost."
        raise Refusal("sold", message)


def _auctions(default: Default, trade: TradeItem) -> Auctions:
    return default.auctions.filter(group__code=trade.group, currency=trade.currency)


def _require_at_rest(default: Default, trade: TradeItem) -> None:
    if default.finished_at:
        raise Refusal("finished", "The default is finished. Enter any difference as a cost.")
    states = [Auction.State.PROPOSED, Auction.State.ANNOUNCED]
    same = _auctions(default, trade)
    same = same.filter(lot__in=("", trade.lot)) if trade.lot else same
    if running := same.filter(state__in=states).first():
        message = f"These trades are in {running}. Let it close, or cancel or reject it, first."
        raise Refusal("on_sale", message)
    if offer := Round.objects.filter(auction__in=_auctions(default, trade), ended_at=None).first():
        raise Refusal("on_sale", f"A residual offer in {offer.auction} may still add to this unit.")


def _others(default: Default, item: Item, trade: TradeItem) -> Lots:
    lots = lots_of(default, trade.group, trade.currency)
    lots.trades.remove(Trade(trade.lot, trade.rest_value, item.entered_at))
    return lots


def _is_sold(lots: Lots, trade: TradeItem) -> bool:
    if trade.lot is None and lots.is_split:
        return lots.not_yet_auctioned() is None
    return lots.is_sold(trade.lot) or (not lots.last_of(trade.lot) and lots.is_traded(None))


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
