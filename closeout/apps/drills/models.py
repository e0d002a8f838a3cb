from django.db import models

from members.models import House, Role


class Robot(models.Model):
    """A trader in a drill that bids by itself."""

    class Temper(models.TextChoices):
        KEEN = "keen"
        CAREFUL = "careful"
        STINGY = "stingy"
        CARELESS = "careless"
        ABSENT = "absent"

    role = models.OneToOneField(Role, models.PROTECT, related_name="robot")
    temper = models.CharField(max_length=8, choices=Temper)


class Drill(models.Model):
    house = models.OneToOneField(House, models.PROTECT, related_name="drill")
    parent = models.ForeignKey(House, models.PROTECT, null=True, related_name="drills")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
