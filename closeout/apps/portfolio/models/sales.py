"""What each auction takes from the book or adds to it, and when that is paid for."""

from collections.abc import Sequence
from datetime import date

from django.db import models

from auctions.models import Auction
from closeout.apps.portfolio.models.book import Marks
from closeout_core.lots import Holding
from closeout_core.positions.position import unpack_positions
from closeout_core.swaps.storage import trades_from_json
from members.fields import TypedJsonField


class HedgeUnit(models.Model):
    """The swaps or the positions that each unit sold in a Hedging Auction adds to the book."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="hedge_unit")
    trades = models.JSONField()
    positions = models.BinaryField(null=True)

    def holdings(self) -> Sequence[Holding]:
        return unpack_positions(self.positions) if self.positions else trades_from_json(self.trades)


class AuctionUnit(models.Model):
    """The batches that a DM Auction's files describe, and that pass to its winners."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="unit")
    batch_ids = models.JSONField()
    # What bidders were shown of its positions. Their ids in the files follow from that.
    columns = models.JSONField(default=list)
    disclosure = models.CharField(max_length=6, default="trades")
    marks = models.ForeignKey(Marks, models.PROTECT, null=True, related_name="+")


class PaymentDays(models.Model):
    """The day on which each award of an auction is paid for, as its winner was told."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="payment_days")
    days = TypedJsonField[list[date]](list[date], default=list)
