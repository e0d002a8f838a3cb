"""Users and their roles."""

import secrets
from datetime import datetime
from typing import Annotated

from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet
from pydantic import AfterValidator, Field

from journal import handlers
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.firms import members_named
from members.house import HouseDetails, group_named
from members.models import DMC, FIRM, HOUSE, OPERATOR, SOURCE, House, Role, User
from rulebook.values import Code, Faults, Frozen


def _username(name: str) -> str:
    if not (name.isascii() and all(sign.isalnum() or sign in "@.+-_" for sign in name)):
        raise ValueError("a username is made of letters, digits and @ . + - _")
    return name


class NewPerson(Frozen):
    username: Annotated[str, Field(min_length=1, max_length=150), AfterValidator(_username)]
    role: Role.Kind
    member: Code | None = Field(None, description="The firm that it works for.")
    committees: tuple[Code, ...] = Field((), description="The groups that a DMC member advises on.")


class PersonView(NewPerson):
    id: int


class Credentials(PersonView):
    password: str = Field(description="Shown this once.")


def active_roles() -> QuerySet[Role]:
    roles = Role.objects.filter(ended_at=None, user__is_active=True)
    return roles.select_related("user", "house", "member")


def found_house(
    details: HouseDetails, operator: str, password_hash: str, now: datetime, *, is_drill: bool
) -> Role:
    """A house with its first operator, who sets up the rest."""
    person = NewPerson(username=operator, role=OPERATOR)
    with change():
        if not is_drill and House.objects.filter(is_drill=False).exists():
            raise Refusal("already_set_up", "This database already holds a clearing house.")
        house = House.objects.create(is_drill=is_drill, **dict(details))
        role = _create(house, person, password_hash)
        role.log(now, "house.founded", house.id, name=house.name, drill=is_drill)
        handlers.notify("house.saved", role, now)
    return role


def add_role(by: Role, person: NewPerson, password_hash: str, now: datetime) -> Role:
    by.require(OPERATOR)
    with change():
        role = _create(locked(by.house), person, password_hash)
        by.log(now, "person.added", role.id, **person.model_dump(mode="json"))
    return role


def new_password() -> str:
    return secrets.token_urlsafe(15)


def add_person(by: Role, person: NewPerson, now: datetime) -> Credentials:
    password = new_password()
    role = add_role(by, person, make_password(password), now)
    return Credentials(**dict(person_view(role)), password=password)


def _create(house: House, person: NewPerson, password_hash: str) -> Role:
    if User.objects.filter(username__iexact=person.username).exists():
        raise Faults([("username", f"{person.username} is taken")])
    if person.role in FIRM and person.member is None:
        raise Faults([("member", "this role acts for a firm: say which")])
    if person.role in (*HOUSE, SOURCE) and person.member is not None:
        raise Faults([("member", "this role cannot work for a member")])
    if bool(person.committees) != (person.role == DMC):
        raise Faults([("committees", "a DMC member sits on at least one, and others on none")])
    role = Role.objects.create(
        user=User.objects.create(username=person.username, password=password_hash),
        house=house,
        kind=person.role,
        member=members_named(house, [person.member], "member")[0] if person.member else None,
    )
    role.committees.set([group_named(house, code, "committees") for code in person.committees])
    return role


def end_role(by: Role, role_id: int, now: datetime) -> None:
    """Its sign-ins, tokens and open sockets all stop working."""
    by.require(OPERATOR)
    with change():
        role = active_roles().filter(house=locked(by.house), id=role_id).first()
        if role is None:
            raise NotFound("person")
        if role == by:
            raise Refusal("own_role", "Another operator must end your role.")
        role.ended_at = now
        role.save(update_fields=["ended_at"])
        by.log(now, "person.removed", role.id, username=str(role))


def person_view(role: Role) -> PersonView:
    return PersonView(
        id=role.id,
        username=str(role),
        role=Role.Kind(role.kind),
        member=role.member.code if role.member else None,
        committees=tuple(group.code for group in role.committees.all()),
    )


def person_views(role: Role) -> list[PersonView]:
    role.require(*HOUSE)
    roles = active_roles().filter(house=role.house).prefetch_related("committees")
    return [person_view(each) for each in roles.order_by("member__code", "kind", "id")]
