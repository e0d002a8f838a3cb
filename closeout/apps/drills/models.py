"""The rows of a drill and of its robots."""

from django.db import models

from members.models import House, Role


class Robot(models.Model):
    """A trader in a drill that bids by itself."""

    class Temper(models.TextChoices):
        """How a robot bids."""

        KEEN = "keen"
        CAREFUL = "careful"
        STINGY = "stingy"
        CARELESS = "careless"
        ABSENT = "absent"

    role = models.OneToOneField(Role, models.PROTECT, related_name="robot")
    temper = models.CharField(max_length=8, choices=Temper)


class Drill(models.Model):
    """A default simulation, held in a house of its own."""

    house = models.OneToOneField(House, models.PROTECT, related_name="drill")
    parent = models.ForeignKey(House, models.PROTECT, null=True, related_name="drills")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
