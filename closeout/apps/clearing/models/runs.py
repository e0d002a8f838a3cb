"""Daily runs, the cash that they instruct, and index events."""

from decimal import Decimal

from django.db import models

from closeout.apps.clearing.models.books import AccountBook, MarketData
from closeout.apps.clearing.models.instructions import Instruction
from closeout_core.money import from_minor
from members.fields import FundField, TypedJsonField
from members.models import House, Member, Role


class Run(models.Model):
    """The settlement of a house's whole book for one Business Day."""

    class State(models.TextChoices):
        """Where a daily run stands. One that failed has paid nothing."""

        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    house = models.ForeignKey(House, models.PROTECT, related_name="runs")
    day = models.DateField()
    state = models.CharField(max_length=7, choices=State, default=State.RUNNING)
    market = models.ForeignKey(MarketData, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    faults = models.JSONField(default=list)
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(fields=["house", "day"], name="one_run_a_day")]


class Statement(models.Model):
    """One book's values, margin and call in one run."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="statements")
    book = models.ForeignKey(AccountBook, models.PROTECT, related_name="statements")
    # Its holder and name on that day, as porting changes both.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    account = models.TextField()
    positions = models.PositiveIntegerField()
    # By currency, like the margins.
    values = TypedJsonField[dict[str, Decimal]](dict[str, Decimal])
    margins = TypedJsonField[dict[str, Decimal]](dict[str, Decimal])
    requirement = FundField()
    collateral = FundField()
    call = FundField()
    lines = models.BinaryField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["run", "book"], name="settled_once")]


class CashInstruction(models.Model):
    """A payment on one book, in minor units: positive when the book's holder receives it."""

    class Kind(models.TextChoices):
        """What a payment is for."""

        VARIATION = "variation", "Variation Settlement"
        ALIGNMENT = "price_alignment", "Price Alignment"
        COUPON = "coupon", "Coupons"
        FEE = "fee", "Fees"
        NOTIONAL = "notional", "Exchanges of notional"
        CASH_SETTLEMENT = "cash_settlement", "Cash settlement"
        AGREED = "agreed", "Agreed amount"
        COMPENSATION = "compensation", "Compensation"
        AUCTION = "auction", "Close-out price"
        PORTING = "porting", "Cash since the default"

    book = models.ForeignKey(AccountBook, models.PROTECT, related_name="payments")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")  # None: CCP.
    day = models.DateField(db_index=True)  # Of the run that reports it.
    kind = models.CharField(max_length=15, choices=Kind)
    currency = models.CharField(max_length=3)
    minor = models.BigIntegerField()
    due_on = models.DateField()
    note = models.TextField(blank=True)
    # The run that worked it out: an earlier one than `day`'s, where it corrects that run.
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="payments")
    instruction = models.ForeignKey(Instruction, models.PROTECT, null=True, related_name="payments")

    class Meta:
        db_table = "clearing_payment"
        ordering = ["id"]

    @property
    def amount(self) -> Decimal:
        return from_minor(self.minor, self.currency)


class IndexEvent(models.Model):
    """An announced change to an index, such as its correction or its end."""

    class State(models.TextChoices):
        """Where an index event stands."""

        ANNOUNCED = "announced"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    house = models.ForeignKey(House, models.PROTECT, related_name="index_events")
    terms = models.JSONField()
    effective_on = models.DateField()
    announced_at = models.DateTimeField()
    announced_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    state = models.CharField(max_length=9, choices=State, default=State.ANNOUNCED)
    faults = models.JSONField(default=list)

    class Meta:
        ordering = ["effective_on", "id"]
