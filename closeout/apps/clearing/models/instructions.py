"""Whatever asks for the book to change, and those who must agree to it."""

import uuid

from django.db import models
from django.db.models import Q

from closeout.apps.clearing.models.books import AccountBook
from members.models import House, Member, Role


class Instruction(models.Model):
    """A request to change the cleared book, such as a novation or a transfer."""

    class Kind(models.TextChoices):
        """What an instruction does."""

        NOVATION = "novation", "Novation"
        BACKLOAD = "backload", "Backloading"
        ALLOCATION = "allocation", "Allocation"
        TRANSFER = "transfer", "Transfer"
        PORTFOLIO = "portfolio", "Full portfolio transfer"
        CONVERSION = "conversion", "Conversion to own account"
        SPLIT = "split", "Trade amendment"
        TERMINATION = "termination", "Early termination"
        NETTING = "netting", "Netting"
        COMPRESSION = "compression", "Compression"
        PORTING = "porting", "Porting"
        INDEX = "index", "Index event"
        AUCTION = "auction", "Close-out"

    class State(models.TextChoices):
        """Where an instruction stands. It is open while it is queued, waiting or pending."""

        QUEUED = "queued"  # For the opening, a backloading cycle or a worker.
        WAITING = "waiting"  # For a consent, or the rest of its package.
        PENDING = "pending"  # For margin.
        ACCEPTED = "accepted"
        REJECTED = "rejected"
        CANCELLED = "cancelled"

    # Not a count, which would show each firm how busy the others are.
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    house = models.ForeignKey(House, models.PROTECT, related_name="instructions")
    kind = models.CharField(max_length=11, choices=Kind)
    title = models.TextField()  # Every party reads it.
    payload = models.JSONField(default=dict)
    given_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")
    given_at = models.DateTimeField()
    package = models.CharField(max_length=64, blank=True)
    state = models.CharField(max_length=9, choices=State, default=State.QUEUED)
    revision = models.PositiveIntegerField(default=0)  # Pricing is void if this has moved on.
    not_before = models.DateTimeField()
    cycle_at = models.DateTimeField(null=True)  # A backload's next cycle.
    deadline = models.DateTimeField(null=True)  # If it is still open then, it is rejected.
    reasons = models.JSONField(default=list)
    ended_at = models.DateTimeField(null=True)
    day = models.DateField(null=True)  # Of the run that settles it.

    class Meta:
        ordering = ["given_at"]
        indexes = [
            models.Index(fields=["house", "state"], name="instruction_by_state"),
            models.Index(fields=["house", "given_at"], name="instruction_by_time"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.title}"

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def is_daily_novation(self) -> bool:
        """Whether it binds its parties at once, and is rejected if margin is short: 1.2.5."""
        return self.kind in (self.Kind.NOVATION, self.Kind.ALLOCATION)

    @property
    def brings_trades(self) -> bool:
        """Whether it brings new trades from a trade source."""
        return self.is_daily_novation or self.kind == self.Kind.BACKLOAD


OPEN = (Instruction.State.QUEUED, Instruction.State.WAITING, Instruction.State.PENDING)


class Party(models.Model):
    """A member, or the clearing house, that an instruction concerns, with its consent."""

    instruction = models.ForeignKey(Instruction, models.PROTECT, related_name="parties")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")  # None: CCP.
    consented_at = models.DateTimeField(null=True)
    wants_out = models.BooleanField(default=False)
    # Into which a receiver takes the trades. It names this itself, as nobody else may know it.
    book = models.ForeignKey(AccountBook, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["instruction", "member"], name="party_once")]


class Record(models.Model):
    """A Trade Record, as a trade source sent it."""

    instruction = models.ForeignKey(Instruction, models.PROTECT, related_name="records")
    source = models.ForeignKey(Role, models.PROTECT, related_name="+")
    trade_id = models.CharField(max_length=200)
    digest = models.CharField(max_length=64)
    trade = models.JSONField()  # From the first side.
    sides = models.JSONField()
    stands = models.BooleanField(default=True)  # False once refused: it may then be sent again.

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["source", "trade_id"], condition=Q(stands=True), name="novated_once"
            )
        ]
