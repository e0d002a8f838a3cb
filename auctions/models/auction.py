"""The rows of an auction: its terms, files, figures and invitations."""

import uuid
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from django.db import models
from django.db.models import F, Q

from auctions import sealing
from auctions.formats.registry import format_of, formats
from auctions.terms import TERMS, DmTerms, HedgingTerms
from closeout_core.money import ZERO
from journal.sealing import Sealer
from members.defaults.models import Default
from members.fields import FundField
from members.models import LiquidationGroup, Member, Role

if TYPE_CHECKING:
    from auctions.formats.base import AnyFormat

Status = Literal[
    "proposed", "rejected", "scheduled", "open", "closing", "held", "closed", "cancelled"
]
# A result is shown once its offers, invoices and bookings have been tried, or else after this long.
FOLLOW_UP_PATIENCE = timedelta(seconds=5)


class Auctions(models.QuerySet["Auction"]):
    """A selection of auctions."""

    def sales(self) -> "Auctions":
        """The auctions that sell the defaulter's trades."""
        return self.filter(kind__in=[each.kind for each in formats() if each.sells_portfolio])


class Auction(models.Model):
    """A sealed-bid auction in one default, from its proposal to its result."""

    class Kind(models.TextChoices):
        """The formats, by the names that rows store."""

        HEDGING = "hedging", "Hedging Auction"
        DM = "dm", "DM Auction"

    class State(models.TextChoices):
        """The stored stage. `status()` adds what follows from the clock."""

        PROPOSED = "proposed"
        REJECTED = "rejected"
        ANNOUNCED = "announced"
        CLOSED = "closed"
        CANCELLED = "cancelled"

    class FollowUp(models.TextChoices):
        """How far the offers, invoices and bookings that follow from the result have come."""

        DUE = "due"
        FAILED = "failed"  # Bidders have been told the result, and the rest is tried again.

    # Random, like a receipt's id, so that neither counts anything for a firm.
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    default = models.ForeignKey(Default, models.PROTECT, related_name="auctions")
    kind = models.CharField(max_length=7, choices=Kind)
    code = models.CharField(max_length=64)
    # Its default's name, once another default has an auction of the same kind and code.
    qualifier = models.CharField(max_length=300, blank=True)
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    lot = models.CharField(max_length=64, blank=True)  # Empty unless it sells a named lot.
    terms_json = models.JSONField()
    state = models.CharField(max_length=9, choices=State, default=State.PROPOSED)
    proposed_at = models.DateTimeField()
    opens_at = models.DateTimeField(null=True)
    closes_at = models.DateTimeField(null=True)
    opening_told = models.BooleanField(default=False)
    reminded_for = models.DateTimeField(null=True)  # The deadline of the last reminder.
    obligations = models.JSONField(default=list)  # Why each firm must bid, or need not.
    notice = models.TextField(blank=True)  # Why it was last extended, or cancelled.
    # Not if release 1.0.0 announced it, which promised no hold, or if the demo has cut it short.
    can_be_held = models.BooleanField(default=False)
    beat_at = models.DateTimeField(null=True)  # When a bid could last be stored: see `heartbeat`.
    queues = models.JSONField(default=dict)  # Up to when each web process has stored its bids.
    shut_at = models.DateTimeField(null=True)  # When a bid was first refused as late.
    held_at = models.DateTimeField(null=True)  # It stays if the auction is then decided.
    decided_at = models.DateTimeField(null=True)
    follow_up = models.CharField(max_length=6, choices=FollowUp, blank=True, default="")
    # From the close on: the auction as the case file has it, and what the rules made of that.
    # Read and change them through `format`.
    record = models.JSONField(null=True)
    outcome = models.JSONField(null=True)
    seal = models.JSONField(null=True)

    objects = Auctions.as_manager()

    class Meta:
        ordering = ["proposed_at", "code"]
        constraints = [
            models.UniqueConstraint(
                fields=["default", "kind", "code"],
                condition=~Q(state="rejected"),
                name="auction_code_once",
            ),
            models.UniqueConstraint(
                fields=["default", "group", "currency", "lot"],
                condition=Q(kind="dm", state__in=["proposed", "announced"]),
                name="unit_offered_once",
            ),
            models.CheckConstraint(
                condition=Q(closes_at__gte=F("opens_at")), name="opens_before_it_closes"
            ),
            models.CheckConstraint(
                condition=Q(state="closed") | Q(record__isnull=True, outcome__isnull=True),
                name="sealed_until_closed",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.short_title}"

    @property
    def short_title(self) -> str:
        return f"{self.code} ({self.qualifier})" if self.qualifier else self.code

    @cached_property
    def terms(self) -> HedgingTerms | DmTerms:
        return TERMS.validate_python(self.terms_json)

    @property
    def is_closed(self) -> bool:
        return self.state == self.State.CLOSED

    @property
    def is_held(self) -> bool:
        return self.state == self.State.ANNOUNCED and self.held_at is not None

    @cached_property
    def sealer(self) -> Sealer:
        """The key of its bids. Ask for it only if there is a bid, or to store one."""
        return sealing.key_of(self)

    @property
    def format(self) -> "AnyFormat":
        """This auction under the rules of its kind."""
        return format_of(self.kind)(self)

    def status(self, now: datetime) -> Status:
        """The status by the clock, so that the window is right even when no worker runs."""
        if self.is_held:
            return "held"
        untried = self.follow_up == self.FollowUp.DUE and not self.held_at
        if untried and self.decided_at and now < self.decided_at + FOLLOW_UP_PATIENCE:
            return "closing"  # Whoever reads "closed" expects to find the offers too.
        if self.state != self.State.ANNOUNCED:
            return self.state  # type: ignore[return-value]
        assert self.opens_at and self.closes_at
        return "scheduled" if now < self.opens_at else "open" if now < self.closes_at else "closing"

    def log(self, now: datetime, actor: object, action: str, **detail: object) -> None:
        self.default.log(now, actor, action, self.id, auction=str(self), **detail)


class Document(models.Model):
    """A file that every bidder may download."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="documents")
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    crc32 = models.PositiveBigIntegerField(default=0)
    compressed_size = models.PositiveIntegerField(default=0)  # Of all its parts.

    class Meta:
        ordering = ["name"]


class DocumentPart(models.Model):
    """A compressed stretch of a file. See `closeout_core.compressed_files`."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="parts")
    number = models.PositiveIntegerField()  # From 0.
    deflated = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["document", "number"], name="part_once")]


class Figures(models.Model):
    """A DM Auction's Mid-Market Value and Initial Margin. Every version is kept."""

    class Source(models.TextChoices):
        """Whose figures they are: Closeout's own, or the clearing house's."""

        CLOSEOUT = "closeout"
        HOUSE = "house"  # Added up from what its systems gave for each position.
        OFFICIAL = "official"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="figures")
    source = models.CharField(max_length=8, choices=Source)
    mid_market_value = models.CharField(max_length=24)
    initial_margin = models.CharField(max_length=24)
    reason = models.TextField(blank=True)
    inputs = models.JSONField()
    fixed_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]


class Invitation(models.Model):
    """A firm's place in an auction, and whether it must bid."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="invitations")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    mandatory = models.BooleanField()
    penalty = FundField(default=ZERO)  # What no bid would cost.
    excused_at = models.DateTimeField(null=True)
    sealed_reference = models.BinaryField(null=True)
    plain_reference = models.CharField(max_length=24, blank=True, db_column="reference_price")

    class Meta:
        ordering = ["member__code"]
        constraints = [models.UniqueConstraint(fields=["auction", "member"], name="invited_once")]

    @property
    def reference_price(self) -> str:
        """The firm's own idea of the price, to catch its slips. It is never opened."""
        if self.sealed_reference is not None:
            with suppress(sealing.Unreadable):  # It is only an aid, and the firm can set it again.
                return str(sealing.unseal_for_ever(self.sealed_reference, *self._owner()))
        return self.plain_reference

    def set_reference_price(self, price: str) -> None:
        self.sealed_reference = sealing.seal_for_ever(price, 64, *self._owner())
        self.plain_reference = ""
        self.save(update_fields=["sealed_reference", "plain_reference"])

    def _owner(self) -> tuple[str, uuid.UUID, int]:
        return "reference price", self.auction_id, self.member_id


class Mandate(models.Model):
    """Lets `bidder` place the bid that counts for `member` in one auction."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="mandates")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    bidder = models.ForeignKey(Member, models.PROTECT, related_name="+")
    active = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "member", "bidder"], name="mandate_once")
        ]


class Reserve(models.Model):
    """A DM Auction's reserve price, kept out of its terms, which every operator can read."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="reserves")
    auction = models.OneToOneField(Auction, models.PROTECT, null=True, related_name="+")
    commitment = models.CharField(max_length=64, unique=True)
    sealed = models.BinaryField()  # Its price and salt.
    opened = models.JSONField(null=True)  # The same in the clear, from the close on.
    set_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    read_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")
