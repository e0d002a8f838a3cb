from django.db import models

from auctions.models import Auction
from defaults.models import Default
from members.models import Role


class Advice(models.Model):
    class Matter(models.TextChoices):
        """The DMC Matters of 4.1.2."""

        HEDGING = "hedging", "Hedging"
        DM_AUCTION = "dm_auction", "DM Auctions"
        INDEPENDENT_TRADE = "independent_trade", "Independent trades"
        OTHER = "other", "Other consequences and risks"

    class Stance(models.TextChoices):
        FOR = "for", "Go ahead"
        CHANGE = "change", "Go ahead with changes"
        AGAINST = "against", "Do not go ahead"

    default = models.ForeignKey(Default, models.PROTECT, related_name="advice")
    auction = models.ForeignKey(
        Auction, models.PROTECT, null=True, blank=True, related_name="advice"
    )
    matter = models.CharField(max_length=20, choices=Matter)
    stance = models.CharField("my advice", max_length=7, choices=Stance)
    text = models.TextField("reasons", max_length=5000)
    given_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    given_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "advice"

    def __str__(self) -> str:
        return f"{self.get_matter_display()}: {self.get_stance_display()}"
