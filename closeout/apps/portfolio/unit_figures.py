"""The Mid-Market Value and Initial Margin of what a DM Auction sells, frozen before its start."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils import timezone

from auctions import figures
from auctions.models import Auction, Figures
from closeout.apps.portfolio import house_marks, valuations
from closeout.apps.portfolio.appraisal import Appraiser, lack_in
from closeout.apps.portfolio.models import AuctionUnit, Batch
from closeout_core.lots import Holding
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job

FREEZE_BEFORE = timedelta(minutes=2)


class UnitValue(NamedTuple):
    """The figures of all the units on sale, whose they are, and what they were made from."""

    value: Decimal
    margin: Decimal
    source: Figures.Source
    whose: str  # In words. Empty if they are all Closeout's.
    inputs: dict[str, Any]


def value_unit(
    holdings: Sequence[Holding], appraiser: Appraiser, batch_ids: list[int], marks_id: int | None
) -> UnitValue:
    """Raises ValueError if either figure is lacking."""
    found, _ = appraiser(holdings)
    if lack := lack_in(found):
        raise ValueError(lack)
    assert found.initial_margin is not None
    inputs: dict[str, Any] = {"lots": batch_ids, "trades": found.trades}
    if found.swaps and appraiser.data:
        inputs |= {"market": appraiser.data.id, "as_of": str(appraiser.data.as_of)} | found.margin
    source, whose = Figures.Source.CLOSEOUT, ""
    if house := found.house:
        inputs |= {"marks": marks_id, "positions": house.positions}
        source, whose = Figures.Source.HOUSE, f"These are {house.whose()}."
        if found.swaps:
            whose = f"Closeout valued the swaps. The positions' figures are {house.whose()}."
    return UnitValue(found.mid_market_value, found.initial_margin, source, whose, inputs)


def fix(auction: Auction, valued: UnitValue, now: datetime) -> None:
    figures.fix(
        auction, valued.source, valued.value, valued.margin, now, valued.whose, valued.inputs
    )


def disclosed_margin(auction: Auction) -> Decimal | None:
    """The Initial Margin of all units as the bidders' files add up to it, if they do.

    The figure that is frozen later, or an official one, is not disclosed.
    """
    unit = AuctionUnit.objects.filter(auction=auction).exclude(disclosure="trades").first()
    first = auction.figures.exclude(source=Figures.Source.OFFICIAL).first() if unit else None
    if not unit or not first or first.inputs.get("marks") != unit.marks_id:
        return None
    with_swaps = first.inputs.get("positions") != first.inputs["trades"]
    return None if with_swaps else Decimal(first.initial_margin)


def plan_freeze(auction: Auction) -> None:
    if auction.opens_at and AuctionUnit.objects.filter(auction=auction).exists():
        jobs.schedule("unit.freeze", auction.id, auction.opens_at - FREEZE_BEFORE, Job.Queue.LONG)


def freeze(auction_id: str, now: datetime) -> None:
    """Bring a DM Auction's figures up to the market data and house's figures at its opening.

    The close never waits for this: if it comes too late, the earlier figures stand.
    """
    auction = Auction.objects.get(id=auction_id)
    default, group, ids = auction.default, auction.group.code, auction.unit.batch_ids
    kinds = set(Batch.objects.filter(id__in=ids).values_list("kind", flat=True))
    settings = valuations.margin_terms(default, group).settings()
    marks_id, data = house_marks.latest_marks(default, group, auction.opens_at), None
    rests_on: dict[str, Any] = {"marks": marks_id} if Batch.Kind.POSITIONS in kinds else {}
    if Batch.Kind.SWAPS in kinds:
        if (data := default.house.markets.filter(loaded_at__lte=auction.opens_at).last()) is None:
            return
        rests_on |= {"market": data.id, "settings": settings.as_json()}
    last = auction.figures.exclude(source=Figures.Source.OFFICIAL).last()
    valued, fault = None, ""
    try:
        if not last or any(last.inputs[name] != each for name, each in rests_on.items()):
            with timezone.override(default.house.zone):
                holdings = house_marks.holdings_of(ids, marks_id)
                valued = value_unit(holdings, Appraiser(data, settings), ids, marks_id)
    except ValueError as error:
        fault = str(error)
    with change():
        if locked(auction).state != Auction.State.ANNOUNCED:
            return
        if valued:
            fix(auction, valued, now)
        if data:
            action = "figures.stale" if fault else "figures.frozen"
            auction.log(now, CLOCK, action, market=data.id, as_of=data.as_of, fault=fault)
        else:
            auction.log(now, CLOCK, "figures.lacking" if fault else "figures.taken", fault=fault)
