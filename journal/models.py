"""The rows of the journal and its index, of due jobs, of commands' keys and of the feed."""

from django.db import models

from journal import scope as scopes


class Entry(models.Model):
    """One action, written in the transaction that carried it out. It never holds a sealed price."""

    append_only = True

    house_id = models.BigIntegerField()
    default_id = models.BigIntegerField(null=True)
    at = models.DateTimeField()
    actor = models.CharField(max_length=150)
    action = models.CharField(max_length=40)
    subject = models.CharField(max_length=64)
    detail = models.JSONField()
    seq = models.PositiveBigIntegerField()
    previous = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]
        indexes = [
            models.Index(fields=["default_id", "action"], name="entry_by_default"),
            models.Index(fields=["house_id", "id"], name="entry_by_house"),
        ]
        constraints = [models.UniqueConstraint(fields=["house_id", "seq"], name="one_chain")]


class Mention(models.Model):
    """That an entry concerns a firm. It is derived from the entry, and is no part of the chain."""

    house_id = models.BigIntegerField()
    firm = models.CharField(max_length=64)  # Its code.
    entry = models.ForeignKey(
        Entry, models.DO_NOTHING, related_name="mentions", db_constraint=False, db_index=False
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["house_id", "firm", "entry"], name="mention_once")
        ]


class IndexMark(models.Model):
    """The id of a house's last entry whose mentions are stored."""

    house_id = models.BigIntegerField(primary_key=True)
    last_entry = models.BigIntegerField(default=0)


class Rotation(models.Model):
    """A change of the signing key. The salt is no secret: the key also needs the installation's."""

    append_only = True

    salt = models.CharField(max_length=32)
    endorsements = models.JSONField()
    at = models.DateTimeField()


class Job(models.Model):
    """Work that falls due. The row is the deadline; threads and Celery only make it prompt."""

    class Queue(models.TextChoices):
        """The queues, which keep long work and mail from holding up a deadline."""

        PROMPT = "prompt"
        LONG = "long"
        MAIL = "mail"

    handler = models.CharField(max_length=40)
    subject = models.CharField(max_length=100)
    scope = models.CharField(max_length=100, default=scopes.current)
    queue = models.CharField(max_length=6, choices=Queue, default=Queue.PROMPT)
    due_at = models.DateTimeField()
    attempts = models.PositiveIntegerField(default=0)
    done_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["due_at", "id"]
        indexes = [
            models.Index(
                fields=["queue", "due_at"], condition=models.Q(done_at=None), name="job_pending"
            )
        ]


class UsedKey(models.Model):
    """The key of a command that has acted. Both hashes are keyed, and the answer is sealed."""

    id = models.CharField(primary_key=True, max_length=64)
    fingerprint = models.CharField(max_length=64)
    at = models.DateTimeField(db_index=True)
    answer = models.BinaryField(null=True)  # None between the effect and the answer.


class ClockOffset(models.Model):
    """By how much one process's machine was last ahead of the database's clock."""

    process = models.CharField(primary_key=True, max_length=100)
    seconds = models.FloatField()
    at = models.DateTimeField()


class Stream(models.Model):
    """How many events each audience of one feed has had."""

    id = models.UUIDField(primary_key=True)
    counts = models.JSONField()


class Event(models.Model):
    """A notice for the feed. Each audience has its own count: a shared one would show rivals."""

    stream = models.UUIDField()
    audience = models.CharField(max_length=32)
    seq = models.PositiveIntegerField()
    message = models.JSONField()
    sent = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["stream", "audience", "seq"], name="event_seq_once")
        ]
        indexes = [models.Index(fields=["id"], condition=models.Q(sent=False), name="event_unsent")]
