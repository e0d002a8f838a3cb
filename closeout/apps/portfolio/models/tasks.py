"""Long work on a portfolio, and the files that it reads."""

from django.db import models

from members.defaults.models import Default
from members.models import Role


class Task(models.Model):
    """Work that takes too long for a request."""

    class Kind(models.TextChoices):
        """The work that a task does."""

        TRADES = "trades", "Reading trades"
        POSITIONS = "table", "Reading positions"
        BOOK = "book", "Taking the trades from the cleared book"
        MARKET = "market", "Reading market data"
        VALUE = "value", "Valuing the portfolio"
        HEDGE = "hedge", "Working out a hedge"
        SPLIT = "split", "Cutting the book into lots"
        UNIT = "unit", "Making the Auction Unit"

    class State(models.TextChoices):
        """How far a task has come."""

        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    default = models.ForeignKey(Default, models.PROTECT, related_name="tasks")
    kind = models.CharField(max_length=6, choices=Kind)
    input = models.JSONField()
    started_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField()
    state = models.CharField(max_length=7, choices=State, default=State.RUNNING)
    percent = models.PositiveSmallIntegerField(default=0)
    message = models.TextField(default="Waiting to start")
    faults = models.JSONField(default=list)
    output = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]


class TaskFile(models.Model):
    """An upload, kept only until its task has read it."""

    task = models.ForeignKey(Task, models.CASCADE, related_name="files")
    name = models.CharField(max_length=200)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]
