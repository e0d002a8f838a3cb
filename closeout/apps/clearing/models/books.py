"""Accounts, what they hold, and the market data that they are priced on."""

import uuid
from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import Q

from closeout.apps.clearing.compressed_json import unpack
from closeout_core.money import ZERO
from closeout_core.swaps import storage
from closeout_core.swaps.market import Market
from members.fields import FundField, TypedJsonField
from members.models import Account, House, LiquidationGroup, Member


class MarketData(models.Model):
    """One version of the house's curves, fixings, exchange rates and holidays.

    Its figures never change, so that a result can always be worked out again from them.
    """

    house = models.ForeignKey(House, models.PROTECT, related_name="markets")
    key = models.UUIDField(default=uuid.uuid4)  # Unlike an id, never reused after a rollback.
    as_of = models.DateField()
    loaded_at = models.DateTimeField()
    contents = models.JSONField()
    blob = models.BinaryField()
    # Margin checks move to it only once every account has been revalued on it.
    in_use = models.BooleanField(default=False)
    faults = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]

    def market(self) -> Market:
        return storage.market_from_json(unpack(self.blob))


class AccountBook(models.Model):
    """The swaps and collateral of one account. With no account, it is the CCP's default account."""

    class Netting(models.TextChoices):
        """How far an account's trades are netted."""

        NONE = "none", "No netting"
        NET = "net", "Net opposite trades"
        ACCUMULATE = "accumulate", "Net and accumulate"
        BLEND = "blend", "Net, accumulate and blend fixed rates"

    house = models.ForeignKey(House, models.PROTECT, related_name="books")
    account = models.OneToOneField(Account, models.PROTECT, null=True, related_name="book")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    # Who pays and is paid on it. None while the CCP holds it for the `estate` of a defaulter.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="books")
    estate = models.ForeignKey(Member, models.PROTECT, null=True, related_name="estate_books")
    version = models.PositiveIntegerField(default=0)  # Rises with each change of its positions.
    collateral = FundField(default=ZERO)
    margin = FundField(default=ZERO)  # As last worked out.
    # By Business Day, what today's changes will bring in at that day's run.
    unsettled = TypedJsonField[dict[date, Decimal]](dict[date, Decimal], default=dict)
    # By currency, all Variation Settlement paid by or to a member. It stands still in a default.
    settled = TypedJsonField[dict[str, Decimal]](dict[str, Decimal], default=dict)
    call_due_at = models.DateTimeField(null=True)
    netting = models.CharField(max_length=10, choices=Netting, default=Netting.NONE)
    suspension = models.BooleanField(default=False)  # Its trades are unallocated: 2.7.3 (2).

    class Meta:
        db_table = "clearing_book"
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(condition=Q(collateral__gte=0), name="collateral_is_no_debt"),
            models.CheckConstraint(
                condition=Q(member=None, estate__isnull=False)
                | Q(member__isnull=False, account__isnull=False, estate=None),
                name="book_has_one_holder",
            ),
        ]

    def __str__(self) -> str:
        if self.account:
            return f"{self.account.member.code}/{self.account.code}"
        return f"CCP/{self.estate.code if self.estate else ''}"

    @property
    def kind(self) -> str:
        return self.account.kind if self.account else "default"

    @property
    def coming(self) -> Decimal:
        """What changes not yet settled will bring in; negative if they will cost it."""
        return sum(self.unsettled.values(), ZERO)

    @property
    def requirement(self) -> Decimal:
        """Initial Margin, and what the next run will take. A gain counts only once it is paid."""
        return self.margin + max(-self.coming, ZERO)

    @property
    def is_short(self) -> bool:
        return self.member_id is not None and self.requirement > self.collateral


class Shape(models.Model):
    """A trade without its dates, notionals and rates. Many contracts share one."""

    digest = models.CharField(max_length=64, unique=True)
    trade = models.JSONField()


class Contract(models.Model):
    """A trade's terms, from the side that pays the first leg. Both sides share them."""

    shape = models.ForeignKey(Shape, models.PROTECT, related_name="+")
    figures = models.TextField()
    currency = models.CharField(max_length=3)


class ClearedPosition(models.Model):
    """One trade with the CCP. It never changes: a change closes it and opens others."""

    id = models.BigIntegerField(primary_key=True)  # See `book/position_numbers.py`.
    book = models.ForeignKey(AccountBook, models.PROTECT, related_name="positions", db_index=False)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+", db_index=False)
    opposite = models.BooleanField()
    reference = models.CharField(max_length=200)
    # Set while it is as it was novated, which is what 2.8 (5) (v) asks for.
    record = models.ForeignKey("Record", models.PROTECT, null=True, related_name="positions")
    opened_by = models.ForeignKey("Instruction", models.PROTECT, related_name="opened")
    closed_by = models.ForeignKey("Instruction", models.PROTECT, null=True, related_name="closed")
    opened_on = models.DateField()
    closed_on = models.DateField(null=True)
    # Versions of its book.
    opened_in = models.PositiveIntegerField()
    closed_in = models.PositiveIntegerField(null=True)
    finished_on = models.DateField(null=True)  # The run after which nothing more is owed.

    class Meta:
        db_table = "clearing_position"
        ordering = ["id"]
        indexes = [
            models.Index(fields=["book", "opened_in"], name="position_by_opening"),
            models.Index(fields=["book", "closed_in"], name="position_by_closing"),
        ]


class Risk(models.Model):
    """A book's result in each scenario, kept so that a new trade only has to add its own."""

    book = models.ForeignKey(AccountBook, models.PROTECT, related_name="+")
    market = models.ForeignKey(MarketData, models.PROTECT, related_name="risks")
    version = models.PositiveIntegerField()
    profile = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "market"], name="risk_once")]


class Deposit(models.Model):
    """Collateral that came in or, if negative, went back."""

    append_only = True

    book = models.ForeignKey(AccountBook, models.PROTECT, related_name="deposits")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    amount = FundField()
    reference = models.CharField(max_length=200)
    at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["book", "reference"], name="deposit_once")]
