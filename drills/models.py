from django.db import models

from members.models import Role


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
