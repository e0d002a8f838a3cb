"""Users and their roles. Operators appoint a firm's coordinators, and those its own staff."""

from datetime import datetime
from typing import Annotated

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import QuerySet
from pydantic import AfterValidator, Field

from closeout_core.values import Code, Faults, Frozen, Name
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotFound, Refusal
from members.firms import members_named
from members.house import HouseDetails
from members.models import (
    COORDINATORS,
    FIRM,
    HOUSE,
    OPERATOR,
    SOURCE,
    TRADER,
    VIEWER,
    House,
    Role,
    User,
)


def _username(name: str) -> str:
    if not (name.isascii() and all(sign.isalnum() or sign in "@.+-_" for sign in name)):
        raise ValueError("a username is made of letters, digits and @ . + - _")
    return name


def _email(address: str) -> str:
    try:
        validate_email(address or "none@example.org")
    except ValidationError:
        raise ValueError("this is not an e-mail address") from None
    return address


Username = Annotated[str, Field(min_length=1, max_length=150), AfterValidator(_username)]
Email = Annotated[Name, AfterValidator(_email)]


class NewPerson(Frozen):
    """A person to invite, with their role and their firm."""

    username: Username
    email: Email = ""
    role: Role.Kind
    member: Code | None = Field(None, description="The firm that it works for.")


class PersonView(NewPerson):
    """A person in the house, and whether they have signed in."""

    id: int
    has_signed_in: bool
    needs_confirmation: bool = Field(description="By an operator who did not make its link.")


def active_roles() -> QuerySet[Role]:
    roles = Role.objects.filter(ended_at=None, user__is_active=True)
    return roles.select_related("user", "house", "member")


def create_house(
    details: HouseDetails,
    operator: str | User,
    password_hash: str,
    now: datetime,
    *,
    is_drill: bool,
) -> Role:
    """Store a house and its first operator. `workflows.house_setup` adds the ledger's rows."""
    with change():
        if not is_drill and House.objects.filter(is_drill=False).exists():
            raise Refusal("already_set_up", "This database already holds a clearing house.")
        house = House.objects.create(is_drill=is_drill, **dict(details))
        if not isinstance(operator, User):
            operator = _new_user(NewPerson(username=operator, role=OPERATOR), password_hash)
        role = Role.objects.create(user=operator, house=house, kind=OPERATOR)
        role.log(now, "house.founded", house.id, name=house.name, drill=is_drill)
    return role


def add_role(
    by: Role, person: NewPerson, password_hash: str, now: datetime, user: User | None = None
) -> Role:
    """Add a role for a new user, or for a given one: a drill has the real house's people."""
    by.require(OPERATOR, *COORDINATORS)
    code = person.member
    if by.for_firm:
        code = code or by.firm.code
        if person.role not in (TRADER, VIEWER) or code != by.firm.code:
            raise NotAllowed("A coordinator adds the traders and viewers of its own firm.")
    if person.role in FIRM and code is None:
        raise Faults([("member", "this role acts for a firm: say which")])
    if person.role in (*HOUSE, SOURCE) and code is not None:
        raise Faults([("member", "this role cannot work for a member")])
    with change():
        house = locked(by.house)
        role = Role.objects.create(
            user=user or _new_user(person, password_hash),
            house=house,
            kind=person.role,
            member=members_named(house, [code], "member")[0] if code else None,
        )
        by.log(now, "person.added", role.id, username=str(role), role=role.kind, member=code)
    return role


def _new_user(person: NewPerson, password_hash: str) -> User:
    if User.objects.filter(username__iexact=person.username).exists():
        raise Faults([("username", f"{person.username} is taken")])
    return User.objects.create(username=person.username, email=person.email, password=password_hash)


def managed_role(by: Role, role_id: int) -> Role:
    by.require(OPERATOR, *COORDINATORS)
    roles = active_roles().filter(house=by.house, id=role_id)
    if by.for_firm:
        roles = roles.filter(member=by.firm, kind__in=(TRADER, VIEWER))
    role = roles.first()
    if role is None:
        raise NotFound("person")
    if role == by:
        raise Refusal("own_role", "Another operator must do this for you.")
    return role


def end_role(by: Role, role_id: int, now: datetime) -> None:
    """End a role, with its sign-ins, tokens and open sockets, and its places in drills."""
    with change():
        locked(by.house)
        role = managed_role(by, role_id)
        ending = Role.objects.filter(id=role.id) if by.house.is_drill else role.user.roles.all()
        ending.filter(ended_at=None).update(ended_at=now)
        by.log(now, "person.removed", role.id, username=str(role))


def hold_operator(by: Role, role: Role) -> None:
    """Make an invited operator wait for a further operator's confirmation.

    Whoever makes a link could use it, and then approve their own proposals.

    So an operator's link gives nothing until a further operator confirms it. The exception is the
    founder, until a second operator has first signed in.
    """
    others = by.house.roles.filter(kind=OPERATOR, user__last_login__isnull=False).exclude(id=by.id)
    if role.kind == OPERATOR and not by.house.is_drill and others.exists():
        role.sponsor = by
        role.save(update_fields=["sponsor"])


def confirm_operator(by: Role, role_id: int, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        locked(by.house)
        role = managed_role(by, role_id)
        if role.sponsor is None:
            raise Refusal("nothing_to_confirm", f"{role} does not wait for confirmation.")
        if role.sponsor.user_id == by.user_id:
            raise NotAllowed("You made this person's link, so another operator must confirm.")
        if not role.user.has_usable_password():
            raise Refusal("link_unused", f"{role} must first use the link to choose a password.")
        role.sponsor = None
        role.save(update_fields=["sponsor"])
        by.log(now, "operator.confirmed", role.id, username=str(role))


def person_view(role: Role) -> PersonView:
    return PersonView(
        id=role.id,
        username=str(role),
        email=role.user.email,
        role=Role.Kind(role.kind),
        member=role.member.code if role.member else None,
        has_signed_in=role.user.last_login is not None,
        needs_confirmation=role.sponsor_id is not None,
    )


def person_views(role: Role) -> list[PersonView]:
    role.require(*HOUSE, *COORDINATORS)
    roles = active_roles().filter(house=role.house)
    if role.for_firm:
        roles = roles.filter(member=role.firm, kind__in=FIRM)
    return [person_view(each) for each in roles.order_by("member__code", "kind", "id")]
