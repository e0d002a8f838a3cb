"""The committee's rows: its seats and meetings, its advice, and the board's decisions."""

from django.db import models

from auctions.models import Auction
from members.defaults.models import Default
from members.models import House, LiquidationGroup, Role


class Matter(models.TextChoices):
    """The DMC Matters of 4.1.2."""

    HEDGING = "hedging", "Hedging"
    DM_AUCTION = "dm_auction", "DM Auctions"
    INDEPENDENT_TRADE = "independent_trade", "Independent trades"
    OTHER = "other", "Other consequences and risks"


class Committee(models.Model):
    """A Default Management Committee, which advises on one or more liquidation groups (4.1.1)."""

    house = models.ForeignKey(House, models.PROTECT, related_name="committees")
    name = models.CharField(max_length=200)
    groups = models.ManyToManyField(LiquidationGroup, related_name="committees")
    established_on = models.DateField()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Seat(models.Model):
    """A person's place on a committee (4.1.5)."""

    class Kind(models.TextChoices):
        """Whether the person is a member, or stands in for one."""

        MEMBER = "member", "DMC Member"
        DEPUTY = "deputy", "DMC Deputy"

    committee = models.ForeignKey(Committee, models.PROTECT, related_name="seats")
    role = models.ForeignKey(Role, models.PROTECT, related_name="seats")
    kind = models.CharField(max_length=6, choices=Kind)
    notified_on = models.DateField()  # When its employer was told of its selection, 4.1.8.
    agreed_on = models.DateField(null=True)  # When its employer signed the agreement, 4.1.7.

    class Meta:
        ordering = ["-kind", "id"]
        constraints = [models.UniqueConstraint(fields=["committee", "role"], name="seated_once")]


class Meeting(models.Model):
    """A meeting of a committee, on one default or on none (4.1.2)."""

    committee = models.ForeignKey(Committee, models.PROTECT, related_name="meetings")
    default = models.ForeignKey(Default, models.PROTECT, null=True, related_name="meetings")
    starts_at = models.DateTimeField()
    place = models.CharField(max_length=200)
    agenda = models.TextField()
    minutes = models.TextField(blank=True)

    class Meta:
        ordering = ["-starts_at"]

    def __str__(self) -> str:
        return f"Meeting of {self.committee}"


class Advice(models.Model):
    """One adviser's word on an auction or a matter. It never changes: a later one replaces it."""

    class Stance(models.TextChoices):
        """What the adviser would have the clearing house do."""

        FOR = "for", "Go ahead"
        CHANGE = "change", "Go ahead with changes"
        AGAINST = "against", "Do not go ahead"
        PROPOSAL = "proposal", "A proposal of my own"

    default = models.ForeignKey(Default, models.PROTECT, related_name="advice")
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="advice")
    matter = models.CharField(max_length=20, choices=Matter)
    stance = models.CharField(max_length=8, choices=Stance)
    text = models.TextField()
    given_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    given_at = models.DateTimeField()
    # Those of its giver's committees then: the advice outlasts the seat.
    groups = models.ManyToManyField(LiquidationGroup, related_name="+")

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "advice"

    def __str__(self) -> str:
        return f"{self.get_matter_display()}: {self.get_stance_display()}"


class Decision(models.Model):
    """A decision of the board. Where it departs from the advice, BaFin must be told (4.1.3)."""

    class Outcome(models.TextChoices):
        """What became of the auction, where that itself was recorded as the decision."""

        HELD = "held"
        REJECTED = "rejected"
        CANCELLED = "cancelled"
        TAKEN_BACK = "taken_back"  # Only release 1.0.0 recorded this as a decision.

    default = models.ForeignKey(Default, models.PROTECT, related_name="decisions")
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="decisions")
    matter = models.CharField(max_length=20, choices=Matter)
    text = models.TextField()
    follows_advice = models.BooleanField()
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    last_advice = models.BigIntegerField(default=0)  # The id of the last that the board had heard.
    recorded_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField()
    bafin_draft = models.TextField(blank=True)
    bafin_told_at = models.DateTimeField(null=True)
    bafin_withdrawn_at = models.DateTimeField(null=True)
    bafin_withdrawn_why = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Decision on {self.auction or self.get_matter_display().lower()}"


def subject_of(row: Advice | Decision) -> str:
    """What advice or a decision is about. A dropped proposal's code may have been used again."""
    if row.auction is None:
        return row.get_matter_display()
    dropped = row.auction.state == Auction.State.REJECTED
    return f"A dropped proposal of {row.auction}" if dropped else str(row.auction)
