"""A house, its groups and its firms."""

from datetime import date, datetime
from fractions import Fraction
from zoneinfo import ZoneInfo

from django.db import models
from django.db.models import Q

from closeout_core.money import ZERO
from closeout_core.rulebook.house.rules import HouseRules, built_in
from closeout_core.values import Frozen, Ratio
from members.fields import FundField, TypedJsonField


class Adoption(Frozen):
    """Rules that a house has adopted, and the rule change that gave notice of them, if any did."""

    rules: HouseRules
    notice: int | None = None


class House(models.Model):
    """The clearing house, or a drill: which has members and balances of its own."""

    name = models.CharField(max_length=200)
    is_drill = models.BooleanField()
    time_zone = models.CharField(max_length=64, default="Europe/Berlin")
    dedicated_amount = FundField(default=ZERO)
    ssitg = FundField(default=ZERO)
    further_dedicated_used = FundField(default=ZERO)
    four_eyes_on_money = models.BooleanField(default=False)
    currency = models.CharField(max_length=3, default="EUR")  # Of the fund.
    # In the order of adoption. Every request reads this row, so it is parsed only as `adoptions`.
    adopted_rules = models.JSONField(default=list)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["is_drill"], condition=Q(is_drill=False), name="one_real_house"
            )
        ]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def day_at(self, moment: datetime) -> date:
        """The date at that moment, where the house is."""
        return moment.astimezone(self.zone).date()

    @property
    def adoptions(self) -> list[Adoption]:
        return [Adoption.model_validate(each) for each in self.adopted_rules]

    def keep(self, adoptions: list[Adoption]) -> None:
        """Store these as the house's own rules, with their currency. Needs the house's lock."""
        self.adopted_rules = [each.model_dump(mode="json") for each in adoptions]
        self.currency = adoptions[-1].rules.currency if adoptions else self.currency
        self.save(update_fields=["adopted_rules", "currency"])

    def rules_on(self, day: date) -> HouseRules:
        """The rules in force on a day. Eurex's are in EUR, so another fund's first reach back."""
        own = [each.rules for each in self.adoptions]
        if begun := [rules for rules in own if rules.first_day <= day]:
            return begun[-1]
        return built_in(day) if self.currency == built_in(day).currency else own[0]

    def coming_rules(self, today: date) -> HouseRules | None:
        """Rules that are adopted and have yet to begin. There is never more than one set."""
        return next((a.rules for a in self.adoptions if a.rules.first_day > today), None)


class LiquidationGroup(models.Model):
    """Products that are margined together, and closed out together in a default."""

    house = models.ForeignKey(House, models.PROTECT, related_name="groups")
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=200, blank=True)
    total_margin = FundField()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["house", "code"], name="group_code_once")]

    def __str__(self) -> str:
        return self.code


class Member(models.Model):
    """A firm. A client that may bid is one with no requirements."""

    house = models.ForeignKey(House, models.PROTECT, related_name="members")
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=200, blank=True)
    contribution = FundField()
    excess = FundField(default=ZERO)
    agent = models.ForeignKey("self", models.PROTECT, null=True, related_name="isa_direct_members")
    assessment_exempt = models.BooleanField(default=False)
    defaulted_at = models.DateTimeField(null=True)
    bids_need_approval = models.BooleanField(default=False)  # By a second person in the firm.
    left_on = models.DateField(null=True)  # When its clearing agreement ends, or ended.

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["house", "code"], name="member_code_once"),
            models.CheckConstraint(
                condition=Q(contribution__gte=0, excess__gte=0), name="member_holds_no_debt"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})" if self.name else self.code

    def is_in_good_standing(self, day: date) -> bool:
        """Whether the firm has neither defaulted nor left by that day."""
        return not self.defaulted_at and not (self.left_on and self.left_on <= day)


class Requirement(models.Model):
    """What a member must contribute to the fund for one group."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="requirements")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    amount = FundField()
    currency_shares = TypedJsonField[dict[str, Fraction]](dict[str, Ratio], default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "group"], name="requirement_once")]


class Licence(models.Model):
    """A member's licence to clear one group in one currency."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="licences")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)

    class Meta:
        ordering = ["currency"]
        constraints = [
            models.UniqueConstraint(fields=["member", "group", "currency"], name="licence_once")
        ]


class Account(models.Model):
    """A member's account in one group, with the currencies that it can settle."""

    class Kind(models.TextChoices):
        """Whose trades an account holds."""

        OWN = "own"
        CLIENT = "client"

    member = models.ForeignKey(Member, models.PROTECT, related_name="accounts")
    code = models.CharField(max_length=64)
    kind = models.CharField(max_length=6, choices=Kind)
    # What it can settle.
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currencies = models.JSONField()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["member", "code"], name="account_once")]


class Volume(models.Model):
    """What a member cleared in a group on one day, as notional in the fund's currency."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="volumes")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    day = models.DateField()
    kind = models.CharField(max_length=6, choices=Account.Kind)
    amount = FundField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "group", "day", "kind"], name="volume_once")
        ]


class Appointment(models.Model):
    """One firm lets another bid in a group's auctions."""

    class Kind(models.TextChoices):
        """What the appointed firm is to the one that appoints it."""

        SELECTED = "selected_participant", "Selected Auction Participant"
        AGENT = "bidding_agent", "Bidding agent"
        CLIENT = "client", "Client that may bid"

    member = models.ForeignKey(Member, models.PROTECT, related_name="appointments_made")
    appointee = models.ForeignKey(Member, models.PROTECT, related_name="appointments")
    kind = models.CharField(max_length=20, choices=Kind)
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["member", "appointee", "kind", "group"],
                condition=Q(ended_at=None),
                name="appointed_once",
            )
        ]


class Import(models.Model):
    """A file of members' data that has been previewed, and may then be applied."""

    house = models.ForeignKey(House, models.PROTECT, related_name="imports")
    kind = models.CharField(max_length=13)
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    applied_at = models.DateTimeField(null=True)
    made_from = models.JSONField(default=dict)  # What its first preview rested on.
