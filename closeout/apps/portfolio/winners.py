"""What a DM Auction has sold leaves the book. Units that it did not sell stay, for a repeat."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from auctions.models import Auction
from closeout.apps.clearing.book import estates
from closeout.apps.clearing.compressed_json import pack
from closeout.apps.portfolio import lots, trade_values, valuations
from closeout.apps.portfolio.appraisal import total
from closeout.apps.portfolio.models import AuctionUnit, Batch
from closeout_core.lots import Holding
from closeout_core.lots.units import Slices
from closeout_core.positions import Position
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job


def units_won(auction: Auction) -> dict[str, int]:
    """Each winner's units, with the best price first."""
    won: Counter[str] = Counter()
    for award in auction.format.awards():
        won[award.member] += award.units
    return dict(won)


def slices_of(auction: Auction) -> Slices:
    """Its takers are the winners, in order, and then the book with the units that are left."""
    return Slices([*units_won(auction).values(), auction.format.unsold_units()])


def _yet_to_pass(auction: Auction) -> list[Batch]:
    unit = AuctionUnit.objects.filter(auction=auction).first()
    if unit is None or not auction.format.awards():
        return []
    waiting = Batch.objects.filter(id__in=unit.batch_ids, sold_in=None, removed_at=None)
    return list(waiting.defer("blob"))


def pass_to_winners(auction: Auction, now: datetime) -> None:
    """Take what was sold out of the book. Slicing a large lot takes long, so a job does that."""
    if batches := _yet_to_pass(auction):
        if auction.format.is_sold_out():
            _mark_sold(auction, [batch.id for batch in batches], now)
        else:
            jobs.schedule("unit.slice", auction.id, now, Job.Queue.LONG)


def keep_unsold(auction_id: str, now: datetime) -> None:
    """Replace each batch of a lot that was sold in part by what was sold and what is left."""
    auction = Auction.objects.get(id=auction_id)
    default, group, batches = auction.default, auction.group.code, _yet_to_pass(auction)
    slices, rest = slices_of(auction), len(units_won(auction))
    valued, sold, left = trade_values.last_rows(default, group, batches), [], []
    for batch in batches:
        holdings = batch.holdings()
        sold.append(batch.part(gone := slices.others(holdings, rest)))
        left.append(batch.part(kept := slices.taken(holdings, rest)))
        if rows := valued.get(batch.id):
            _share_values(rows, slices, rest, (sold[-1], gone), (left[-1], kept))
    with change():
        locked(default)
        if batches and _yet_to_pass(auction):
            Batch.objects.filter(id__in=[batch.id for batch in batches]).update(removed_at=now)
            Batch.objects.bulk_create([*sold, *left])
            Batch.objects.filter(id__in=[part.id for part in left]).update(held_back=False)
            lot = lots.lots_of(default, group, auction.currency).filter(name=auction.lot)
            lot.update(units=auction.format.unsold_units())
            _mark_sold(auction, [part.id for part in sold], now)
            estates.schedule_update(default.member, now)


def _share_values(
    rows: list[trade_values.Row], slices: Slices, rest: int, *parts: tuple[Batch, Sequence[Holding]]
) -> None:
    """Give the part that was sold, and then the part that is left, each trade's last value."""
    (sold, _), whole = parts[0], list(map(trade_values.value_in, rows))
    kept = [value and slices.share(value, sold.currency, rest) for value in whole]
    gone = [value and value - (part or 0) for value, part in zip(whole, kept, strict=True)]
    for (batch, holdings), values in zip(parts, (gone, kept), strict=True):
        own = []
        for row, holding, value in zip(rows, holdings, values, strict=True):
            size = {"quantity": f"{holding.quantity:f}"} if isinstance(holding, Position) else {}
            own.append(row | size | {"value": "" if value is None else f"{value:f}"})
        batch.value, batch.values = total(values), pack(own)


def _mark_sold(auction: Auction, batch_ids: list[int], now: datetime) -> None:
    default, won = auction.default, units_won(auction)
    holder = default.house.members.get(code=next(iter(won))) if len(won) == 1 else None
    Batch.objects.filter(id__in=batch_ids).update(sold_in=auction, holder=holder, held_back=False)
    for member, units in won.items():
        if auction.format.units == 1:
            auction.log(now, CLOCK, "trades.passed", member=member, lots=batch_ids)
        else:
            auction.log(now, CLOCK, "units.passed", member=member, units=units, lots=batch_ids)
    valuations.revalue(default, auction.group.code, now)
