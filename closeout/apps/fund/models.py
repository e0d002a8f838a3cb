from django.db import models

from closeout.apps.fund.fields import OrderedJsonField
from closeout.apps.ledger.models import Posting
from closeout_core.money import ZERO
from members.defaults.models import Default
from members.fields import EuroField
from members.models import House, Member, Role


class Item(models.Model):
    """A cost, trade or payment on a default's loss account. A wrong one is struck, not changed."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="items")
    content = models.JSONField()
    entered_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField()
    struck_at = models.DateTimeField(null=True)
    posting = models.OneToOneField(Posting, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]


class Publication(models.Model):
    """The result as two operators approved it, with the case that it follows from."""

    append_only = True

    default = models.ForeignKey(Default, models.PROTECT, related_name="publications")
    published_at = models.DateTimeField()
    digest = models.CharField(max_length=64)
    # Of the case before anything is carried into it: tells whether the default itself has changed.
    basis = models.CharField(max_length=64)
    realised = models.BooleanField()  # A provisional result is kept, but takes no money.
    case = models.JSONField()
    result = OrderedJsonField()

    class Meta:
        ordering = ["id"]


class CappedPeriod(models.Model):
    """Its dates follow from its defaults, unless it has ended early."""

    house = models.ForeignKey(House, models.PROTECT, related_name="capped_periods")
    ended_on = models.DateField(null=True)
    # Each member's whole requirement when it was first exposed in the period.
    requirements = models.JSONField(default=dict)

    class Meta:
        ordering = ["id"]


class Termination(models.Model):
    """A default's place in a Capped Period."""

    default = models.OneToOneField(Default, models.PROTECT, related_name="termination")
    period = models.ForeignKey(CappedPeriod, models.PROTECT, related_name="terminations")
    day = models.DateField()


class Demand(models.Model):
    """For a Further Contribution. What is delivered against it is an item."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="demands")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    group = models.CharField(max_length=64)
    amount = EuroField()
    set_off = EuroField()
    lapsed = EuroField(default=ZERO)
    made_at = models.DateTimeField()
    due_on = models.DateField()
    withdrawn_at = models.DateTimeField(null=True)  # From then on it counts for nothing.
    working = OrderedJsonField()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(amount__gte=models.F("set_off") + models.F("lapsed")),
                name="demand_covers_its_parts",
            )
        ]
