"""The rows of an auction: its terms, files and invitations, and the bids in it."""

import uuid
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from django.db import models
from django.db.models import F, Q

from auctions.formats.registry import format_of, formats
from auctions.terms import TERMS, DmTerms, HedgingTerms
from closeout_core.money import ZERO
from members.defaults.models import Default, Proposal
from members.fields import EuroField
from members.models import LiquidationGroup, Member, Role, Token

if TYPE_CHECKING:
    from auctions.formats.base import AnyFormat

Status = Literal["proposed", "rejected", "scheduled", "open", "closing", "closed", "cancelled"]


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

    # Random, like a receipt's id, so that neither counts anything for a firm.
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    default = models.ForeignKey(Default, models.PROTECT, related_name="auctions")
    kind = models.CharField(max_length=7, choices=Kind)
    code = models.CharField(max_length=64)
    # Its default's name, once another default has an auction of the same kind and code.
    qualifier = models.CharField(max_length=300, blank=True)
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)
    terms_json = models.JSONField()
    state = models.CharField(max_length=9, choices=State, default=State.PROPOSED)
    proposed_at = models.DateTimeField()
    opens_at = models.DateTimeField(null=True)
    closes_at = models.DateTimeField(null=True)
    opening_told = models.BooleanField(default=False)
    reminded_for = models.DateTimeField(null=True)  # The deadline of the last reminder.
    obligations = models.JSONField(default=list)  # Why each firm must bid, or need not.
    notice = models.TextField(blank=True)  # Why it was last extended, or cancelled.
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
                fields=["default", "group", "currency"],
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
    def format(self) -> "AnyFormat":
        """This auction under the rules of its kind."""
        return format_of(self.kind)(self)

    def status(self, now: datetime) -> Status:
        """The status by the clock, so that the window is right even when no worker runs."""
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
    penalty = EuroField(default=ZERO)  # What no bid would cost.
    excused_at = models.DateTimeField(null=True)
    # The firm's own idea of the price, to catch its slips. It is as secret as a bid, for ever.
    reference_price = models.CharField(max_length=24, blank=True)

    class Meta:
        ordering = ["member__code"]
        constraints = [models.UniqueConstraint(fields=["auction", "member"], name="invited_once")]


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


class Bid(models.Model):
    """One version of a firm's bid, or its withdrawal. Never changed: a later one replaces it."""

    append_only = True

    receipt = models.UUIDField(default=uuid.uuid4, unique=True)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bids")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    bidder = models.ForeignKey(Member, models.PROTECT, related_name="+")
    entered_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()
    withdrawn = models.BooleanField()
    content = models.JSONField()
    commitment = models.CharField(max_length=64)
    signed = models.JSONField()  # The receipt, exactly as it was signed.
    key = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["received_at", "id"]
        indexes = [models.Index(fields=["auction", "member", "received_at"], name="bid_by_firm")]
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "bidder", "key"], condition=~Q(key=""), name="bid_key_once"
            )
        ]


class Inclusion(models.Model):
    """Where a counted bid sits in the digest that was signed at the close."""

    bid = models.OneToOneField(Bid, models.PROTECT, related_name="inclusion")
    place = models.PositiveIntegerField()
    path = models.JSONField()


class Draft(models.Model):
    """A bid that waits for a second person in the firm. It is as sealed as a bid, for ever."""

    class Ending(models.TextChoices):
        """What became of it."""

        APPROVED = "approved"
        REPLACED = "replaced"
        DISCARDED = "discarded"
        LAPSED = "lapsed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="drafts")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    drafted_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    token = models.ForeignKey(Token, models.PROTECT, null=True, related_name="+")  # If by the API.
    drafted_at = models.DateTimeField()
    content = models.JSONField()
    warnings = models.JSONField()
    follows = models.UUIDField(null=True)  # The firm's last receipt when it was drafted.
    ended_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=9, choices=Ending, blank=True, default="")
    ended_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["drafted_at"]


class PhonedBid(models.Model):
    """The price of a phoned bid, kept out of its proposal, which every operator can read."""

    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    approver = models.ForeignKey(Role, models.PROTECT, related_name="+")
    content = models.JSONField()
    warnings = models.JSONField()
    seen_at = models.DateTimeField(null=True)
