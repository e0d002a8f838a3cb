"""The ledger's tables: its postings, and what it keeps beside them for each member."""

from django.db import models

from closeout_core.money import ZERO
from members.fields import FundField
from members.models import House, Member


class Account(models.TextChoices):
    """The kinds of account in the ledger."""

    # With a debit balance.
    CASH = "cash", "Cash"
    SECURITIES = "securities", "Securities, at accepted value"
    PENALTY_DUE = "penalty_due", "Penalties due"
    LOSS = "loss", "Losses covered, less recoveries"
    FURTHER_DEDICATED = "further_dedicated", "Further Dedicated Amount used"
    REQUIREMENT = "requirement", "Requirement"
    # With a credit balance.
    CONTRIBUTION = "contribution", "Contribution"
    EXCESS = "excess", "Excess"
    FURTHER = "further", "Further Contributions, unused"
    INDEMNITY = "indemnity", "Indemnity, unused"
    DEDICATED = "dedicated_amount", "Dedicated Amount"
    SSITG = "ssitg", "SSITG"
    PENALTY_AWAITED = "penalty_awaited", "Penalties awaited for the Dedicated Amount"
    BORNE = "borne", "Losses borne, less repayments"
    OWN_FUNDS = "own_funds", "Own funds given as Further Dedicated Amount"
    FUND_SIZE = "fund_size", "Required size of the fund"


class Posting(models.Model):
    """Lines that add up to nothing, written together. A wrong one is reversed."""

    append_only = True

    house = models.ForeignKey(House, models.PROTECT, related_name="postings")
    at = models.DateTimeField()
    actor = models.CharField(max_length=150)
    kind = models.CharField(max_length=24)
    text = models.TextField()  # Each firm with a line reads it, so it names no other.
    default_id = models.BigIntegerField(null=True)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    class Meta:
        ordering = ["id"]


class PostingLine(models.Model):
    """One account's debit or credit in a posting."""

    append_only = True

    posting = models.ForeignKey(Posting, models.PROTECT, related_name="lines")
    account = models.CharField(max_length=20, choices=Account)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    # Divides the account: by security, group and currency, auction or default.
    detail = models.CharField(max_length=200, blank=True)
    amount = FundField()  # A debit is positive.

    class Meta:
        db_table = "ledger_line"
        ordering = ["id"]
        constraints = [models.CheckConstraint(condition=~models.Q(amount=0), name="line_moves")]


class Holding(models.Model):
    """The dates and requests that go with a member's balances."""

    member = models.OneToOneField(Member, models.PROTECT, related_name="holding")
    shortfall_due_on = models.DateField(null=True)
    release_requested = FundField(default=ZERO)
    release_note = models.TextField(blank=True)
    settled_on = models.DateField(null=True)  # When a leaver's last trade was settled.


class Deferral(models.Model):
    """What a default took from a contribution, until 3.3.2 makes it due again."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="deferrals")
    default_id = models.BigIntegerField()
    amount = FundField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "default_id"], name="deferral_once")
        ]
