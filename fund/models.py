from django.db import models

from defaults.models import Default
from members.models import Role


class Item(models.Model):
    """A cost, trade or payment on a default's loss account. A wrong one is struck, not changed."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="items")
    content = models.JSONField()
    entered_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField()
    struck_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]


class Publication(models.Model):
    """The result as two operators approved it, with the case that it follows from."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="publications")
    published_at = models.DateTimeField()
    digest = models.CharField(max_length=64)
    case = models.JSONField()
    result = models.JSONField()

    class Meta:
        ordering = ["id"]
