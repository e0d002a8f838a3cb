"""The defaulter's portfolio: its lots of trades, their valuations, and the work on them."""

from decimal import Decimal

from django.db import models

from auctions.models import Auction
from closeout.apps.clearing.compressed_json import unpack
from closeout.apps.clearing.models import AccountBook, MarketData
from closeout.apps.fund.models import Item
from closeout.apps.portfolio.valuation_results import TradeValue, ValuationResult
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.trade_columns import unpack_ids, unpack_trades
from members.defaults.models import Default
from members.fields import EuroField, TypedJsonField
from members.models import LiquidationGroup, Member, Role


class Task(models.Model):
    """Work that takes too long for a request."""

    class Kind(models.TextChoices):
        """The work that a task does."""

        TRADES = "trades", "Reading trades"
        BOOK = "book", "Taking the trades from the cleared book"
        MARKET = "market", "Reading market data"
        VALUE = "value", "Valuing the portfolio"
        HEDGE = "hedge", "Working out a hedge"
        UNIT = "unit", "Making the Auction Unit"

    class State(models.TextChoices):
        """How far a task has come."""

        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    default = models.ForeignKey(Default, models.PROTECT, related_name="tasks")
    kind = models.CharField(max_length=6, choices=Kind)
    input = models.JSONField()
    started_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField()
    state = models.CharField(max_length=7, choices=State, default=State.RUNNING)
    percent = models.PositiveSmallIntegerField(default=0)
    message = models.TextField(default="Waiting to start")
    faults = models.JSONField(default=list)
    output = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]


class TaskFile(models.Model):
    """An upload, kept only until its task has read it."""

    task = models.ForeignKey(Task, models.CASCADE, related_name="files")
    name = models.CharField(max_length=200)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]


class Lot(models.Model):
    """Trades of one currency that entered the book together, seen from the book's side."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="lots")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    label = models.TextField()
    count = models.PositiveIntegerField()
    blob = models.BinaryField()
    upload = models.ForeignKey(Task, models.PROTECT, null=True, related_name="lots")
    account = models.ForeignKey(AccountBook, models.PROTECT, null=True, related_name="lots")
    hedged_in = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="hedge_lots")
    # An upload counts only once the operator has seen what was read, and accepted it.
    accepted_at = models.DateTimeField(null=True)
    removed_at = models.DateTimeField(null=True)
    sold_in = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="sold_lots")
    # An independent trade in part of the unit. One in the whole unit needs no link.
    traded_in = models.ForeignKey(Item, models.PROTECT, null=True, related_name="+")
    holder = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    value = models.CharField(max_length=24, blank=True)  # At the last valuation that held it.

    class Meta:
        ordering = ["id"]

    @property
    def last_value(self) -> Decimal | None:
        return Decimal(self.value) if self.value else None

    def trades(self) -> list[Trade]:
        return unpack_trades(self.blob)

    def trade_ids(self) -> list[str]:
        return unpack_ids(self.blob)


class Valuation(models.Model):
    """One group's book as it was valued, with the lots, market and settings that it rests on."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="valuations")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    market = models.ForeignKey(MarketData, models.PROTECT, related_name="+")
    lot_ids = models.JSONField()
    settings = models.JSONField()
    result = TypedJsonField[ValuationResult](ValuationResult)
    values = models.BinaryField()  # Of each trade.
    valued_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def trade_values(self) -> list[TradeValue]:
        rows = unpack(self.values)
        return [TradeValue(row["id"], row["currency"], Decimal(row["value"])) for row in rows]


class HedgeUnit(models.Model):
    """The trades that each unit sold in a Hedging Auction adds to the book."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="hedge_unit")
    trades = models.JSONField()


class AuctionUnit(models.Model):
    """The lots that a DM Auction's files describe, and that pass to its winner."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="unit")
    lot_ids = models.JSONField()


class Carry(models.Model):
    """The part of a group's other costs that the cleared book has paid since the default."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="carries")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    cost = EuroField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["default", "group"], name="carry_once")]
