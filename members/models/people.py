"""People, their roles and their tokens."""

from datetime import datetime

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q

from journal import entries
from journal.refusals import NotAllowed
from members.models.firms import House, LiquidationGroup, Member


class User(AbstractUser):
    """A person who can sign in.

    Only a `Role` lets a user see anything. Being a superuser gives nothing.
    """

    authenticator = models.TextField(blank=True)  # The TOTP secret, encrypted.
    last_step = models.BigIntegerField(default=0)  # Of the last code used: none works twice.
    recovery_codes = models.JSONField(default=list)  # The hashes of those not yet used.
    wrong_codes = models.PositiveIntegerField(default=0)  # In a row.
    codes_wait_until = models.DateTimeField(null=True)
    identity = models.TextField(blank=True)  # The issuer and subject of its single sign-on.

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["identity"], condition=~Q(identity=""), name="identity_of_one_user"
            )
        ]

    def void_sign_in(self) -> None:
        """Stop every way of signing in, and end every session."""
        self.set_unusable_password()
        self.authenticator, self.recovery_codes, self.identity = "", [], ""
        self.wrong_codes, self.codes_wait_until = 0, None
        self.save()


class Role(models.Model):
    """A user's place in one house, and the caller of every service.

    There is one at a time, so that nobody both advises and bids, or both proposes and approves.
    """

    class Kind(models.TextChoices):
        """What a person is in a house, which decides what they may see and do."""

        OPERATOR = "operator", "Operator"
        AUDITOR = "auditor", "Auditor"
        DMC = "dmc", "DMC member"
        COORDINATOR = "coordinator", "DMP Coordinator"
        DEPUTY = "deputy", "DMP Deputy"
        TRADER = "trader", "Trader"
        SOURCE = "source", "Trade source"
        VIEWER = "viewer", "Viewer"

    user = models.ForeignKey(User, models.PROTECT, related_name="roles")
    house = models.ForeignKey(House, models.PROTECT, related_name="roles")
    kind = models.CharField(max_length=12, choices=Kind)
    # The firm that it acts for; of a DMC member, its employer.
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="roles")
    # The groups that a DMC member advises on, which follow from its seats.
    committees = models.ManyToManyField(LiquidationGroup, related_name="committee")
    ended_at = models.DateTimeField(null=True)
    # The operator who has seen this operator's link, until a third confirms who used it.
    sponsor = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["user", "house"], condition=Q(ended_at=None), name="one_role_in_a_house"
            ),
            models.CheckConstraint(
                condition=Q(kind__in=["operator", "auditor", "source"], member=None)
                | Q(kind__in=["coordinator", "deputy", "trader", "viewer"], member__isnull=False)
                | Q(kind="dmc"),
                name="role_has_its_firm",
            ),
        ]

    def __str__(self) -> str:
        return self.user.username

    @property
    def for_house(self) -> bool:
        return self.kind in HOUSE

    @property
    def for_firm(self) -> bool:
        return self.kind in FIRM

    @property
    def firm(self) -> Member:
        self.require(*FIRM)
        assert self.member is not None  # By role_has_its_firm.
        return self.member

    def require(self, *kinds: str) -> None:
        if self.sponsor_id:
            raise NotAllowed(
                f"An operator other than {self.sponsor} must first confirm your access, "
                "on their account page."
            )
        if self.kind not in kinds:
            wanted = " or ".join(self.Kind(kind).label for kind in kinds)
            raise NotAllowed(f"This needs the role {wanted}. Yours is {self.get_kind_display()}.")

    def log(self, now: datetime, action: str, subject: object, **detail: object) -> None:
        """Journal an action that belongs to no one default."""
        entries.write(self.house_id, None, now, self, action, subject, **detail)


OPERATOR, AUDITOR, DMC = Role.Kind.OPERATOR, Role.Kind.AUDITOR, Role.Kind.DMC
TRADER, VIEWER = Role.Kind.TRADER, Role.Kind.VIEWER
SOURCE = Role.Kind.SOURCE
HOUSE = (OPERATOR, AUDITOR)
COORDINATORS = (Role.Kind.COORDINATOR, Role.Kind.DEPUTY)
FIRM = (*COORDINATORS, TRADER, VIEWER)


class Token(models.Model):
    """An API token, which acts as one role. Only its hash is kept."""

    class Scope(models.TextChoices):
        """What a token may do. Each scope allows all that those before it do."""

        READ = "read", "Read only"
        BID = "bid", "Read and bid"
        FULL = "full", "All that its person can"

    role = models.ForeignKey(Role, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, unique=True)
    scope = models.CharField(max_length=4, choices=Scope)
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")  # Its issuer.
    # A coordinator who made it for a colleague, and so has seen it too.
    seen_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    reminded = models.BooleanField(default=False)  # Of its expiry.
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def has_expired(self, moment: datetime) -> bool:
        return self.expires_at <= moment

    def require(self, scope: Scope) -> None:
        if self.Scope.values.index(self.scope) < self.Scope.values.index(scope):
            message = f"This needs a token of the scope {scope}. Yours has {self.scope}."
            raise NotAllowed(message)
