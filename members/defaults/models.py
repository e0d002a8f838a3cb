"""A member's default, the proposals that wait for a second operator, and acknowledgements."""

from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.db import models
from django.db.models import F, Q

from closeout_core.rulebook.case import Case
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.values import Amount
from journal import entries
from members.fields import TypedJsonField
from members.models import House, LiquidationGroup, Member, Role


class Default(models.Model):
    """The failure of one member, from its declaration to the end of the process."""

    house = models.ForeignKey(House, models.PROTECT, related_name="defaults")
    member = models.OneToOneField(Member, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    declared_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    groups = models.ManyToManyField(LiquidationGroup, related_name="+")
    # The case as it began: balances and rule parameters stay as they were on that day.
    # Read it as `opening`, which parses it only when asked, and change it with `restate`.
    opening_json = models.JSONField()
    # The latest Mid-Market Values, by group and currency, at which unsold units are carried.
    marks = TypedJsonField[dict[str, dict[str, Decimal]]](
        dict[str, dict[str, Amount]], default=dict
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def opening(self) -> Case:
        return Case.model_validate(self.opening_json)

    @property
    def rules(self) -> HouseRules:
        """The rules of its day of termination, which it keeps whatever is adopted later."""
        return self.opening.house_rules

    def restate(self, opening: Case) -> None:
        """Replace the opening case. The caller saves the row."""
        self.opening_json = opening.model_dump(mode="json")
        self.__dict__.pop("opening", None)

    def log(
        self, now: datetime, actor: object, action: str, subject: object, **detail: object
    ) -> None:
        entries.write(self.house_id, self.id, now, actor, action, subject, **detail)


class Proposal(models.Model):
    """A step that waits for a second operator, who approves exactly this payload."""

    class State(models.TextChoices):
        """Whether a proposal waits, or how it was decided."""

        PENDING = "pending"
        APPROVED = "approved"
        REJECTED = "rejected"

    house = models.ForeignKey(House, models.PROTECT, related_name="proposals")
    default = models.ForeignKey(Default, models.PROTECT, null=True, related_name="proposals")
    action = models.CharField(max_length=20)
    subject = models.CharField(max_length=64)
    title = models.TextField()
    summary = models.JSONField()
    payload = models.JSONField()
    # What it rested on when it was made, as pairs of words. Release 1.0.0 stored none.
    facts = models.JSONField(null=True)
    proposed_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField()
    state = models.CharField(max_length=8, choices=State, default=State.PENDING)
    decided_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=~Q(state="approved")
                | Q(decided_by__isnull=False) & ~Q(decided_by=F("proposed_by")),
                name="approved_by_another",
            )
        ]

    def log(self, by: Role, now: datetime, verb: str, **detail: object) -> None:
        action, detail = f"proposal.{verb}", {"title": self.title, **detail}
        entries.write(self.house_id, self.default_id, now, by, action, self.id, **detail)


class Acknowledgement(models.Model):
    """A person's acknowledgement that a default's portfolio is confidential."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="acknowledgements")
    role = models.ForeignKey(Role, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["default", "role"], name="acknowledged_once")
        ]
