"""A hedge in par swaps: proposed, edited, auctioned in units, and joined to the book."""

import secrets
from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Literal, NamedTuple

from django.db.models import QuerySet
from pydantic import AfterValidator, Field

from auctions.models import Auction
from auctions.terms import HedgingTerms, OpenHedgingTerms
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import MarketData
from closeout.apps.portfolio import book, tasks, valuations
from closeout.apps.portfolio.appraisal import positions_in, swaps_in
from closeout.apps.portfolio.models import Batch, HedgeUnit, Task
from closeout.apps.portfolio.unit_files import write_files
from closeout.apps.portfolio.valuation_results import CurrencyFigures
from closeout_core.compressed_files import CompressedFile
from closeout_core.lots import Holding
from closeout_core.money import written
from closeout_core.positions.bidder_files import Shown
from closeout_core.positions.position import pack_positions
from closeout_core.swaps import eligibility, storage
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.risk import hedge
from closeout_core.values import Code, Currency, Faults, Frozen, Size
from journal.refusals import Refusal
from journal.times import dated, timed
from members.defaults.models import Default
from members.models import OPERATOR, House, Role


class ParSwap(Frozen):
    """One line of a hedge: a swap at the par rate of a curve and tenor."""

    curve: Code
    tenor: Annotated[Code, AfterValidator(str.upper)]
    side: Literal["pay", "receive"] = Field(description="What the book does with the fixed rate.")
    notional: Size


class NewHedge(Frozen):
    """The trades to hedge and, if the operator chooses them, the swaps to do it with."""

    group: Code
    currency: Currency
    lines: tuple[ParSwap, ...] | None = Field(
        None, min_length=1, max_length=50, description="By default, Closeout proposes them."
    )


class HedgePlan(Frozen):
    """A hedge as its task worked it out, with the market and the batches that it rests on."""

    lines: list[dict[str, str]]  # Each as `HedgeLine` writes and reads it.
    choices: dict[str, list[str]]
    market: int
    lots: list[int]  # The batches, under the name that stored plans have.
    before: CurrencyFigures
    after: CurrencyFigures


def start_hedge(by: Role, default: Default, wanted: NewHedge, now: datetime) -> Task:
    by.require(OPERATOR)
    market_data.required(default.house)
    held = book.batches_in(default, wanted.group, wanted.currency)
    if not held.filter(kind=Batch.Kind.SWAPS).exists():
        what = "swaps to fit a hedge to" if held.exists() else "trades"
        raise Faults([("currency", f"the book of {wanted.group} has no {wanted.currency} {what}")])
    return tasks.start(by, default, Task.Kind.HEDGE, wanted, now)


def work_out(task: Task, progress: tasks.Progress) -> tasks.Store:
    wanted, data = NewHedge.model_validate(task.input), market_data.required(task.default.house)
    market, ids = data.market(), book.batch_ids(task.default, wanted.group, wanted.currency)
    subject = (book.trades_of(ids), market, data.as_of, wanted.currency)
    settings = valuations.margin_terms(task.default, wanted.group).settings()
    progress(0.2, "Fitting par swaps to the book")
    if wanted.lines is None:
        lines = hedge.propose_hedge(*subject, settings)
    else:
        lines = [hedge.hedge_line(market, data.as_of, **dict(line)) for line in wanted.lines]
    swaps = hedge.unit_trades(lines, 1, data.as_of, "line", market.holidays)
    reasons = eligibility.check(swaps, data.as_of, holidays=market.holidays)
    if faults := [
        (swap.id, f"{reason.message} ({reason.clause})")
        for swap, against in zip(swaps, reasons, strict=True)
        for reason in against
    ]:
        raise Faults(faults)
    progress(0.6, "Working out the margin before and after")
    output = {
        "lines": [line.as_json() for line in lines],
        "choices": hedge.hedge_choices(market, data.as_of, wanted.currency),
        "market": data.id,
        "lots": ids,
        **hedge.hedge_effect(*subject, lines, settings).as_json(),
    }
    return lambda now: output


class HedgeForSale(NamedTuple):
    """A hedge cut into units, with all that its auction needs."""

    terms: HedgingTerms
    files: list[CompressedFile]
    unit: Sequence[Holding]  # From the book's side.
    summary: dict[str, str]


def cut_into_units(by: Role, task: Task, given: OpenHedgingTerms) -> HedgeForSale:
    by.require(OPERATOR)
    default, plan = task.default, HedgePlan.model_validate(task.output)
    if (given.group, given.currency) != (task.input["group"], task.input["currency"]):
        raise Faults([("currency", "this hedge is for another group or currency")])
    current = (
        market_data.required(default.house).id,
        book.batch_ids(default, given.group, given.currency),
    )
    if (plan.market, plan.lots) != current:
        raise Refusal("out_of_date", "The book or the market has changed. Work the hedge out anew.")
    data = MarketData.objects.get(id=plan.market)
    holidays, lines = data.market().holidays, list(map(hedge.HedgeLine.from_json, plan.lines))
    terms = HedgingTerms(**dict(given), hedge_side=secrets.choice(("A", "B")))
    try:
        unit = hedge.unit_trades(lines, terms.units, data.as_of, terms.code, holidays)
        files = hedge_files(by.house, terms, unit, data.as_of, holidays)
    except ValueError as error:
        raise Faults([("units", str(error))]) from None
    return HedgeForSale(terms, files, unit, _summary(lines, plan, terms.currency))


def hedge_files(
    house: House, terms: HedgingTerms, unit: Sequence[Holding], day: date, holidays: Holidays | None
) -> list[CompressedFile]:
    """Portfolios A and B. The winner holds the opposite of what joins the book."""
    taken, side = [each.opposite() for each in unit], terms.hedge_side
    return write_files(
        taken, terms.code, side, Shown(), drill=house.is_drill, day=day, holidays=holidays
    )


def _other_hedges(auction: Auction) -> QuerySet[Auction]:
    others = auction.default.auctions.filter(group=auction.group_id, currency=auction.currency)
    return others.filter(kind=auction.kind).exclude(id=auction.id)


def others_under_way(auction: Auction) -> QuerySet[Auction]:
    """The other Hedging Auctions for the same trades that are proposed or announced."""
    states = (Auction.State.PROPOSED, Auction.State.ANNOUNCED)
    return _other_hedges(auction).filter(state__in=states)


def facts_behind(auction: Auction) -> dict[str, str]:
    """What a proposed hedge rests on: the other hedges of its trades, and what it was fitted to."""
    others = _other_hedges(auction)
    facts = {
        f"Units sold in {other}": f"{sold:,}"
        for other in others.filter(state=Auction.State.CLOSED)
        if (sold := sum(award.units for award in other.format.awards()))
    }
    if not HedgeUnit.objects.filter(auction=auction).exists():
        return facts
    # Two hedges that were fitted to one book would together hedge it twice.
    running = others.filter(state=Auction.State.ANNOUNCED, hedge_unit__isnull=False)
    facts |= {str(other): "announced" for other in running}
    house = auction.default.house
    if not auction.hedge_unit.positions:
        data = market_data.required(house)
        loaded = timed(data.loaded_at, house.zone)
        facts["Market data"] = f"as of {dated(data.as_of)}, loaded {loaded}"
    return facts | book.as_facts(auction.default, auction.group.code, auction.currency)


def store_unit(auction: Auction, hedge: HedgeForSale) -> None:
    swaps, positions = storage.trades_to_json(swaps_in(hedge.unit)), positions_in(hedge.unit)
    packed = pack_positions(positions) if positions else None
    HedgeUnit.objects.create(auction=auction, trades=swaps, positions=packed)


def _summary(lines: list[hedge.HedgeLine], plan: HedgePlan, currency: str) -> dict[str, str]:
    summary = {
        f"Hedge {number}": f"{line.side} {line.rate_percent}% for {line.tenor} against "
        f"{line.curve}, on {written(line.notional, currency)}"
        for number, line in enumerate(lines, 1)
    }
    for when, figures in (("before", plan.before), ("after", plan.after)):
        if figures.initial_margin is not None:
            summary[f"Initial Margin {when}"] = written(figures.initial_margin, currency)
    return summary
