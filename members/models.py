from datetime import datetime
from zoneinfo import ZoneInfo

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q

from journal import entries
from journal.refusals import NotAllowed
from members.fields import EuroField
from rulebook.money import ZERO


class User(AbstractUser):
    """Only a `Role` lets a user see anything. Being a superuser gives nothing."""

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
        """Every way in stops working, and so does every session."""
        self.set_unusable_password()
        self.authenticator, self.recovery_codes, self.identity = "", [], ""
        self.wrong_codes, self.codes_wait_until = 0, None
        self.save()


class House(models.Model):
    """The clearing house, or a drill: which has members and balances of its own."""

    name = models.CharField(max_length=200)
    is_drill = models.BooleanField()
    time_zone = models.CharField(max_length=64, default="Europe/Berlin")
    dedicated_amount = EuroField(default=ZERO)
    ssitg = EuroField(default=ZERO)
    further_dedicated_used = EuroField(default=ZERO)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["is_drill"], condition=Q(is_drill=False), name="one_real_house"
            )
        ]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class LiquidationGroup(models.Model):
    house = models.ForeignKey(House, models.PROTECT, related_name="groups")
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=200, blank=True)
    total_margin = EuroField()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["house", "code"], name="group_code_once")]

    def __str__(self) -> str:
        return self.code


class Member(models.Model):
    """A firm. A client that may bid is one with no requirements."""

    house = models.ForeignKey(House, models.PROTECT, related_name="members")
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=200, blank=True)
    contribution = EuroField()
    excess = EuroField(default=ZERO)
    agent = models.ForeignKey("self", models.PROTECT, null=True, related_name="isa_direct_members")
    assessment_exempt = models.BooleanField(default=False)
    defaulted_at = models.DateTimeField(null=True)
    bids_need_approval = models.BooleanField(default=False)  # By a second person in the firm.
    left_on = models.DateField(null=True)  # When its clearing agreement ends, or ended.

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["house", "code"], name="member_code_once"),
            models.CheckConstraint(
                condition=Q(contribution__gte=0, excess__gte=0), name="member_holds_no_debt"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})" if self.name else self.code


class Requirement(models.Model):
    member = models.ForeignKey(Member, models.CASCADE, related_name="requirements")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    amount = EuroField()
    currency_shares = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "group"], name="requirement_once")]


class Licence(models.Model):
    member = models.ForeignKey(Member, models.CASCADE, related_name="licences")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currency = models.CharField(max_length=3)

    class Meta:
        ordering = ["currency"]
        constraints = [
            models.UniqueConstraint(fields=["member", "group", "currency"], name="licence_once")
        ]


class Account(models.Model):
    class Kind(models.TextChoices):
        OWN = "own"
        CLIENT = "client"

    member = models.ForeignKey(Member, models.PROTECT, related_name="accounts")
    code = models.CharField(max_length=64)
    kind = models.CharField(max_length=6, choices=Kind)
    # What it can settle.
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    currencies = models.JSONField()

    class Meta:
        ordering = ["code"]
        constraints = [models.UniqueConstraint(fields=["member", "code"], name="account_once")]


class Volume(models.Model):
    """What a member cleared in a group on one day, as EUR notional."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="volumes")
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    day = models.DateField()
    kind = models.CharField(max_length=6, choices=Account.Kind)
    amount = EuroField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["member", "group", "day", "kind"], name="volume_once")
        ]


class Role(models.Model):
    """A user's place in one house, and the caller of every service.

    There is one at a time, so that nobody both advises and bids, or both proposes and approves.
    """

    class Kind(models.TextChoices):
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


class Appointment(models.Model):
    """One firm lets another bid in a group's auctions."""

    class Kind(models.TextChoices):
        SELECTED = "selected_participant", "Selected Auction Participant"
        AGENT = "bidding_agent", "Bidding agent"
        CLIENT = "client", "Client that may bid"

    member = models.ForeignKey(Member, models.PROTECT, related_name="appointments_made")
    appointee = models.ForeignKey(Member, models.PROTECT, related_name="appointments")
    kind = models.CharField(max_length=20, choices=Kind)
    group = models.ForeignKey(LiquidationGroup, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["member", "appointee", "kind", "group"],
                condition=Q(ended_at=None),
                name="appointed_once",
            )
        ]


class Import(models.Model):
    """A file of members' data that has been previewed, and may then be applied."""

    house = models.ForeignKey(House, models.PROTECT, related_name="imports")
    kind = models.CharField(max_length=13)
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    applied_at = models.DateTimeField(null=True)


class Token(models.Model):
    class Scope(models.TextChoices):
        """Each allows all that those before it do."""

        READ = "read", "Read only"
        BID = "bid", "Read and bid"
        FULL = "full", "All that its person can"

    role = models.ForeignKey(Role, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, unique=True)
    scope = models.CharField(max_length=4, choices=Scope)
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")  # Its issuer.
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def require(self, scope: Scope) -> None:
        if self.Scope.values.index(self.scope) < self.Scope.values.index(scope):
            message = f"This needs a token of the scope {scope}. Yours has {self.scope}."
            raise NotAllowed(message)
