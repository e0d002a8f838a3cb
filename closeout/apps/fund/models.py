"""What is stored of a default's money: its items, publications, Capped Period and demands."""

from decimal import Decimal

from django.db import models

from closeout.apps.fund.fields import OrderedJsonField
from closeout.apps.fund.loss_account.item_kinds import AnyItem, ItemByKind
from closeout.apps.ledger.models import Posting
from closeout_core.money import ZERO
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Working
from closeout_core.values import Total
from members.defaults.models import Default
from members.fields import FundField, TypedJsonField
from members.models import House, Member, Role


class Item(models.Model):
    """A cost, trade or payment on a default's loss account. A wrong one is struck, not changed."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="items")
    content = TypedJsonField[AnyItem](ItemByKind)
    entered_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField()
    struck_at = models.DateTimeField(null=True)
    posting = models.OneToOneField(Posting, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]


class Publications(models.Manager["Publication"]):
    """Publications whose case and result, which can be large, are read only when asked for."""

    def get_queryset(self) -> models.QuerySet["Publication"]:
        return super().get_queryset().defer("case", "result")


class Publication(models.Model):
    """The result as two operators approved it, with the case that it follows from."""

    append_only = True

    default = models.ForeignKey(Default, models.PROTECT, related_name="publications")
    published_at = models.DateTimeField()
    digest = models.CharField(max_length=64)
    # Of the case before anything is carried into it: tells whether the default itself has changed.
    basis = models.CharField(max_length=64)
    realised = models.BooleanField()  # A provisional result is kept, but takes no money.
    case = TypedJsonField[Case](Case)
    result = OrderedJsonField[Result](Result)

    objects = Publications()

    class Meta:
        ordering = ["id"]


class CappedPeriod(models.Model):
    """A time in which demands are capped. Its dates follow from its defaults, or an early end."""

    house = models.ForeignKey(House, models.PROTECT, related_name="capped_periods")
    ended_on = models.DateField(null=True)
    # Each member's whole requirement when it was first exposed in the period.
    requirements = TypedJsonField[dict[str, Decimal]](dict[str, Total], default=dict)

    class Meta:
        ordering = ["id"]


class Termination(models.Model):
    """A default's place in a Capped Period."""

    default = models.OneToOneField(Default, models.PROTECT, related_name="termination")
    period = models.ForeignKey(CappedPeriod, models.PROTECT, related_name="terminations")
    day = models.DateField()


class Demand(models.Model):
    """A demand for a Further Contribution. What is delivered against it is an item."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="demands")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    group = models.CharField(max_length=64)
    amount = FundField()
    set_off = FundField()
    lapsed = FundField(default=ZERO)
    made_at = models.DateTimeField()
    due_on = models.DateField()
    withdrawn_at = models.DateTimeField(null=True)  # From then on it counts for nothing.
    working = OrderedJsonField[list[Working]](list[Working])

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(amount__gte=models.F("set_off") + models.F("lapsed")),
                name="demand_covers_its_parts",
            )
        ]
