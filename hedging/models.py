from django.db import models

from auctions.models import Auction
from members.models import Member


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
