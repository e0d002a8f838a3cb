"""The rows of residual offers, Hedging Auction Participants and surveys."""

from django.db import models

from auctions.models import Auction
from members.models import LiquidationGroup, Member


class Round(models.Model):
    """The first or second offer of residual units."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    deadline = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["auction", "number"], name="round_once")]


class Offer(models.Model):
    """A firm's answer. The units and the price are in the auction's outcome."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="offers")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    accepted = models.BooleanField(null=True)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["round__number", "member__code"]
        constraints = [models.UniqueConstraint(fields=["round", "member"], name="offer_once")]


class Participation(models.Model):
    """A firm's duty to quote in a group's Hedging Auctions, for swaps within its scope."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="participations")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    basis = models.CharField(max_length=11)
    currencies = models.JSONField()
    products = models.JSONField()
    since = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["group__code", "member__code", "id"]


class Survey(models.Model):
    """A Hedging Survey of one group's participants."""

    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    questions = models.JSONField()
    sent_at = models.DateTimeField()
    due_at = models.DateTimeField()
    reminders = models.PositiveSmallIntegerField(default=0)

    class Meta:
        ordering = ["-id"]


class Reply(models.Model):
    """The questions of a survey that one firm was asked, and its answers."""

    survey = models.ForeignKey(Survey, models.PROTECT, related_name="replies")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    asked = models.JSONField()
    spreads = models.JSONField(default=dict)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["member__code"]
        constraints = [models.UniqueConstraint(fields=["survey", "member"], name="reply_once")]
