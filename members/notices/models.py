"""The rows of notices, mail and rule changes."""

import uuid

from django.db import models

from members.models import House, Member, Role


class Notice(models.Model):
    """A message to one firm, in its access area."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    member = models.ForeignKey(Member, models.PROTECT, related_name="notices")
    kind = models.CharField(max_length=20)
    subject = models.TextField()
    text = models.TextField()
    link = models.CharField(max_length=200, blank=True)
    calendar = models.TextField(blank=True)
    sent_at = models.DateTimeField()
    read_at = models.DateTimeField(null=True)
    read_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-sent_at", "subject", "member_id"]


class MoneyNotice(models.Model):
    """Tells one operator that another has changed money alone."""

    reader = models.ForeignKey(Role, models.PROTECT, related_name="+")
    changed_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField()
    changes = models.JSONField()
    seen_at = models.DateTimeField(null=True)


class Mail(models.Model):
    """Written with the change that it tells of, and tried until it is taken or refused."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    house = models.ForeignKey(House, models.PROTECT, related_name="mail")
    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    calendar = models.TextField(blank=True)
    queued_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    refused_at = models.DateTimeField(null=True)  # For good, so it is not tried again.
    last_fault = models.CharField(max_length=200, blank=True)


class Consent(models.Model):
    """A firm lets the clearing house read its access area for a while."""

    member = models.OneToOneField(Member, models.PROTECT, related_name="consent")
    until = models.DateTimeField()


class RuleChange(models.Model):
    """A change of the rules, of which members have been given notice."""

    house = models.ForeignKey(House, models.PROTECT, related_name="rule_changes")
    title = models.CharField(max_length=200)
    text = models.TextField()
    published_on = models.DateField()
    comments_until = models.DateField(null=True)  # None where it is published a second time.
    effective_on = models.DateField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    withdrawn_on = models.DateField(null=True)  # Then it never takes effect.

    class Meta:
        ordering = ["-id"]


class Response(models.Model):
    """A firm's comment on a rule change, or its objection to it."""

    class Kind(models.TextChoices):
        COMMENT = "comment"
        OBJECTION = "objection"

    change = models.ForeignKey(RuleChange, models.PROTECT, related_name="responses")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=9, choices=Kind)
    text = models.TextField()
    given_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]


class LocalAddress(models.Model):
    """Where the server last listened. Workers write mail too, and have no port of their own."""

    url = models.CharField(max_length=200)
