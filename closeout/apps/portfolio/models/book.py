"""What the book holds: its batches and lots, and the figures that they were given."""

from collections.abc import Sequence
from decimal import Decimal
from typing import cast

from django.db import models

from auctions.models import Auction
from closeout.apps.clearing.models import AccountBook, MarketData
from closeout.apps.fund.models import Item
from closeout.apps.portfolio.models.tasks import Task
from closeout.apps.portfolio.valuation_results import ValuationResult
from closeout_core.lots import Holding
from closeout_core.positions.position import Position, pack_positions, unpack_positions
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.trade_columns import pack_trades, unpack_ids, unpack_trades
from members.defaults.models import Default
from members.fields import FundField, TypedJsonField
from members.models import LiquidationGroup, Member


class Batch(models.Model):
    """Trades or positions of one currency and account that go together, from the book's side.

    What it holds never changes, as valuations and auctions name the batches that they rest on. To
    divide one is to remove it, and to add its parts. The API of 1.0.0 calls it a lot.
    """

    class Kind(models.TextChoices):
        """Who values what it holds: Closeout the swaps, and the clearing house the positions."""

        SWAPS = "swaps"
        POSITIONS = "positions"

    class AccountKind(models.TextChoices):
        """Whose account it is in. One that is unknown is treated as a client's."""

        OWN = "own"
        CLIENT = "client"
        UNKNOWN = "unknown"

    default = models.ForeignKey(Default, models.PROTECT, related_name="batches")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    kind = models.CharField(max_length=9, choices=Kind, default=Kind.SWAPS)
    label = models.TextField()
    count = models.PositiveIntegerField()
    blob = models.BinaryField()
    upload = models.ForeignKey(Task, models.PROTECT, null=True, related_name="batches")
    account = models.ForeignKey(AccountBook, models.PROTECT, null=True, related_name="batches")
    account_code = models.CharField(max_length=64, default="")
    account_kind = models.CharField(max_length=7, choices=AccountKind, default=AccountKind.OWN)
    held_back = models.BooleanField(default=False)  # A client's, and not released for sale.
    ported_to = models.TextField(default="")  # Of an upload that was removed for that reason.
    hedged_in = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="hedge_batches")
    lot = models.CharField(max_length=64, default="")  # Empty unless its currency is cut.
    part_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")  # The first.
    # The parts of a split are stored as removed, and name its task, until it is accepted.
    proposed_in = models.ForeignKey(Task, models.PROTECT, null=True, related_name="proposed_parts")
    # An upload counts only once the operator has seen what was read, and accepted it.
    accepted_at = models.DateTimeField(null=True)
    removed_at = models.DateTimeField(null=True)
    sold_in = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="sold_batches")
    # An independent trade in part of the unit. One in a whole unit or lot needs no link.
    traded_in = models.ForeignKey(Item, models.PROTECT, null=True, related_name="+")
    holder = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")  # If only one.
    value = models.CharField(max_length=24, blank=True)  # At the last valuation that held it.
    values = models.BinaryField(
        null=True
    )  # Of each trade, for a part that was sold as it was made.

    class Meta:
        db_table = "portfolio_lot"
        ordering = ["id"]

    @property
    def last_value(self) -> Decimal | None:
        return Decimal(self.value) if self.value else None

    @property
    def origin(self) -> int:
        """The id of the batch in which its trades entered the book."""
        return self.part_of_id or self.id

    def holdings(self) -> Sequence[Holding]:
        unpacked = unpack_trades if self.kind == self.Kind.SWAPS else unpack_positions
        return unpacked(self.blob)

    def trades(self) -> list[Trade]:
        """Its swaps: none, if it holds positions."""
        return unpack_trades(self.blob) if self.kind == self.Kind.SWAPS else []

    def trade_ids(self) -> list[str]:
        swaps = self.kind == self.Kind.SWAPS
        return unpack_ids(self.blob) if swaps else [each.id for each in self.holdings()]

    def holding(self, holdings: Sequence[Holding]) -> "Batch":
        """Fill a new batch with these, which are all swaps or all positions."""
        self.count = len(holdings)
        if isinstance(holdings[0], Position):
            self.kind = self.Kind.POSITIONS
            self.blob = pack_positions(cast("Sequence[Position]", holdings))
        else:
            self.kind, self.blob = self.Kind.SWAPS, pack_trades(cast("Sequence[Trade]", holdings))
        return self

    def part(self, holdings: Sequence[Holding], **changed: object) -> "Batch":
        """An unsaved batch with some of what this one holds."""
        return self.empty_part(**changed).holding(holdings)

    def empty_part(self, **changed: object) -> "Batch":
        """An unsaved batch from the same source, to be filled."""
        same = (
            *("default_id", "group_id", "currency", "label", "upload_id", "hedged_in_id", "lot"),
            *("account_id", "account_code", "account_kind", "held_back", "accepted_at"),
        )
        fields = {name: getattr(self, name) for name in same} | changed
        return Batch(**fields, part_of_id=self.origin)


class Lot(models.Model):
    """A named part of a currency's trades, which is auctioned on its own. Its batches name it."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="lots")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    name = models.CharField(max_length=64)  # Bidders see it.
    about = models.TextField()  # They do not: it may name an account.
    units = models.PositiveIntegerField(default=1)  # As it was cut, less those that are sold.

    class Meta:
        db_table = "portfolio_named_lot"
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["default", "group", "currency", "name"], name="lot_once"
            )
        ]


class Marks(models.Model):
    """The clearing house's figures for a group's positions, as they stood after one delivery."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="house_marks")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    loaded_at = models.DateTimeField()
    blob = models.BinaryField()  # See `house_marks.py`.

    class Meta:
        ordering = ["id"]


class Valuation(models.Model):
    """One group's book as it was valued, with the batches, market and settings that it rests on."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="valuations")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    market = models.ForeignKey(MarketData, models.PROTECT, null=True, related_name="+")
    marks = models.ForeignKey(Marks, models.PROTECT, null=True, related_name="+")
    batch_ids = models.JSONField()
    lots = models.JSONField(default=list)  # Each batch that is in one, with the lot's name.
    settings = models.JSONField()
    result = TypedJsonField[ValuationResult](ValuationResult)
    values = models.BinaryField()  # Of each trade, batch after batch. See `trade_values.py`.
    valued_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]


class Carry(models.Model):
    """The part of a group's other costs that the cleared book has paid since the default."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="carries")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    cost = FundField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["default", "group"], name="carry_once")]
