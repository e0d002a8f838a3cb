"""The units of a hedge that have been won join the book."""

from datetime import datetime

from django.db.models import QuerySet

from auctions.models import Auction
from closeout.apps.portfolio import lots, valuations
from closeout.apps.portfolio.models import Batch, HedgeUnit
from closeout_core.lots import Holding
from closeout_core.positions import Position
from journal.entries import CLOCK


def batches_won(auction: Auction) -> QuerySet[Batch]:
    """One for each award that has joined the book, as it did so."""
    return auction.hedge_batches.filter(part_of=None).defer("blob")


def join_book(auction: Auction, now: datetime) -> None:
    """Add the hedge units that have been won to the book.

    Awards only ever grow at the end of their list, so those beyond the batches made are new.
    """
    unit = HedgeUnit.objects.filter(auction=auction).first()
    if unit is None:
        return
    holdings, made = unit.holdings(), batches_won(auction).count()
    new = auction.format.awards()[made:]
    for number, award in enumerate(new, made + 1):
        batch = Batch(
            default=auction.default,
            group=auction.group,
            currency=auction.currency,
            label=f"{auction.code}: {award.units} of its units, with {award.member}",
            hedged_in=auction,
            accepted_at=now,
        ).holding([times(each, award.units, f"{each.id}.{number}") for each in holdings])
        batch.save()
        lots.place(auction.default, [batch], f"The hedge won in {auction.code}")
        auction.log(now, CLOCK, "hedge.booked", member=award.member, units=award.units)
    if new:
        valuations.revalue(auction.default, auction.group.code, now)


def times(holding: Holding, units: int, name: str) -> Holding:
    """So many units of one line of a hedge. A par swap has no amount but its notional."""
    if isinstance(holding, Position):
        return holding._replace(id=name, quantity=holding.quantity * units)
    legs = tuple(leg._replace(notional=leg.notional * units) for leg in holding.legs)
    return holding._replace(id=name, legs=legs)
