"""The Auction Unit of a currency: its files, its frozen figures, and its passing to the winner."""

from datetime import datetime, timedelta
from decimal import Decimal
from itertools import starmap
from typing import Any, NamedTuple

from auctions import figures, proposed_auctions
from auctions.models import Auction, Figures
from auctions.terms import DmTerms
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import MarketData
from closeout.apps.portfolio import book, part_sales, tasks, valuations
from closeout.apps.portfolio.models import AuctionUnit, HedgeUnit, Task
from closeout_core.bulk import quiet_gc
from closeout_core.compressed_files import CompressedFile, compress
from closeout_core.swaps.risk import MarginSettings, value_book
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.writers import unit_contents
from closeout_core.values import Faults
from hedging.models import Round
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import OPERATOR, Role

FREEZE_BEFORE = timedelta(minutes=2)


class UnitValue(NamedTuple):
    """An Auction Unit's Mid-Market Value and Initial Margin, and what they were made from."""

    value: Decimal
    margin: Decimal
    inputs: dict[str, Any]


def _value(
    trades: list[Trade], data: MarketData, settings: MarginSettings, ids: list[int]
) -> UnitValue:
    [risk] = value_book(trades, data.market(), data.as_of, settings).currencies.values()
    if risk.initial_margin is None:
        raise ValueError("the curves have no history, so there is no Initial Margin")
    inputs = {"market": data.id, "as_of": str(data.as_of), "lots": ids, "trades": len(trades)}
    return UnitValue(risk.mid_market_value, risk.initial_margin, inputs | risk.margin.as_json())


def start_unit(by: Role, default: Default, terms: DmTerms, now: datetime) -> Task:
    """Start the task that makes an Auction Unit. It then proposes the auction in `by`'s name."""
    by.require(OPERATOR)
    proposed_auctions.check(default, terms, now)
    if not book.lot_ids(default, terms.group, terms.currency):
        raise Faults([("currency", f"the book of {terms.group} has no {terms.currency} trades")])
    if terms.mid_market_value is not None and not terms.figures_reason:
        raise Faults([("figures_reason", "say why these figures replace Closeout's")])
    _require_hedges_settled(default, terms.group, terms.currency)
    part_sales.require_parts_handed_over(default, terms.group, terms.currency)
    return tasks.start(by, default, Task.Kind.UNIT, terms, now)


class UnitForSale(NamedTuple):
    """A currency's trades, with all that their auction needs."""

    terms: DmTerms
    files: list[CompressedFile]
    lot_ids: list[int]
    valued: UnitValue | None
    summary: dict[str, str]


def make_unit(task: Task, progress: tasks.Progress) -> UnitForSale:
    default, terms = task.default, DmTerms.model_validate(task.input)
    ids = book.lot_ids(default, terms.group, terms.currency)
    trades, data, valued, note = book.trades_of(ids), default.house.markets.last(), None, ""
    progress(0.1, "Valuing the unit")
    try:
        settings = valuations.margin_terms(default, terms.group).settings()
        valued = _value(trades, data or market_data.required(default.house), settings, ids)
    except (ValueError, Refusal) as error:
        if terms.mid_market_value is None:
            raise
        note = f"none: {error}"  # The official figures are enough to go on.
    progress(0.4, "Writing the files for bidders")
    contents = unit_contents(
        trades,
        terms.code,
        drill=default.house.is_drill,
        trade_date=data.as_of if data else default.opening.date,
        holidays=data.market().holidays if data else None,
    )
    with quiet_gc():
        files = list(starmap(compress, contents))
    if valued:
        shown = figures.summary(valued.value, valued.margin, terms.currency)
        note = (
            "; ".join(f"{name} {amount}" for name, amount in shown.items())
            + ". They are frozen on the market data at hand just before the start."
        )
    summary = {"Trades": f"{len(trades):,}", "Closeout's figures": note}
    return UnitForSale(terms, files, ids, valued, summary)


def store_unit(auction: Auction, unit: UnitForSale, now: datetime) -> None:
    AuctionUnit.objects.create(auction=auction, lot_ids=unit.lot_ids)
    if unit.valued:
        _fix(auction, unit.valued, now)


def _fix(auction: Auction, valued: UnitValue, now: datetime) -> None:
    figures.fix(
        auction, Figures.Source.CLOSEOUT, valued.value, valued.margin, now, "", valued.inputs
    )


def _require_hedges_settled(default: Default, group: str, currency: str) -> None:
    hedges = default.auctions.filter(hedge_unit__isnull=False, group__code=group, currency=currency)
    offering = Round.objects.filter(auction__in=hedges, ended_at=None).first()
    running = hedges.filter(state=Auction.State.ANNOUNCED).first() or (
        offering and offering.auction
    )
    if running:
        message = f"{running} may still add trades to this unit. Wait for it and its offers to end."
        raise Refusal("still_hedging", message)


def require_book_as_shown(auction: Auction) -> None:
    """Refuse unless what bidders are about to be shown is the book as it is, and will stay."""
    where = (auction.default, auction.group.code, auction.currency)
    if HedgeUnit.objects.filter(auction=auction).exists():
        book.require_not_on_sale(*where)
    if not auction.format.sells_portfolio:
        return
    _require_hedges_settled(*where)
    part_sales.require_parts_handed_over(*where)
    unit = AuctionUnit.objects.filter(auction=auction).first()
    if (unit.lot_ids if unit else []) != book.lot_ids(*where):
        message = (
            "Its files do not describe the book as it now is. Reject it, and make the unit anew."
        )
        raise Refusal("out_of_date", message)


def plan_freeze(auction: Auction) -> None:
    if auction.opens_at and AuctionUnit.objects.filter(auction=auction).exists():
        jobs.schedule("unit.freeze", auction.id, auction.opens_at - FREEZE_BEFORE, Job.Queue.LONG)


def require_hedge_can_grow(auction: Auction) -> None:
    """Refuse further units of a hedge if they would join trades that are on sale by now."""
    if HedgeUnit.objects.filter(auction=auction).exists():
        book.require_not_on_sale(auction.default, auction.group.code, auction.currency)


def freeze(auction_id: str, now: datetime) -> None:
    """Bring a DM Auction's figures up to the market data that there was at its opening.

    The close never waits for this: if it comes too late, the earlier figures stand.
    """
    auction = Auction.objects.get(id=auction_id)
    data = auction.default.house.markets.filter(loaded_at__lte=auction.opens_at).last()
    if data is None:
        return
    settings = valuations.margin_terms(auction.default, auction.group.code).settings()
    last, ids = auction.figures.filter(source=Figures.Source.CLOSEOUT).last(), auction.unit.lot_ids
    fresh = last and (last.inputs["market"], last.inputs["settings"]) == (
        data.id,
        settings.as_json(),
    )
    valued, fault = None, ""
    try:
        valued = None if fresh else _value(book.trades_of(ids), data, settings, ids)
    except ValueError as error:
        fault = str(error)
    with change():
        if locked(auction).state != Auction.State.ANNOUNCED:
            return
        if valued:
            _fix(auction, valued, now)
        action = "figures.stale" if fault else "figures.frozen"
        auction.log(now, CLOCK, action, market=data.id, as_of=data.as_of, fault=fault)


def pass_to_buyer(auction: Auction, now: datetime) -> None:
    unit = AuctionUnit.objects.filter(auction=auction).first()
    if unit and (awards := auction.format.awards()):
        [award] = awards  # A lot has one holder, so it can pass only whole.
        holder = auction.default.house.members.get(code=award.member)
        auction.default.lots.filter(id__in=unit.lot_ids).update(sold_in=auction, holder=holder)
        auction.log(now, CLOCK, "trades.passed", member=award.member, lots=unit.lot_ids)
        valuations.revalue(auction.default, auction.group.code, now)
