"""Which defaults a caller may see, and what of each."""

from datetime import date, datetime

from django.db.models import QuerySet

from closeout_core.values import Frozen
from journal.refusals import NotFound
from members.defaults.models import Default
from members.models import DMC, SOURCE, Role


class DefaultView(Frozen):
    """A default, as every surviving member is told of it."""

    id: int
    name: str
    defaulter: str
    date: date
    declared_at: datetime
    drill: bool


def defaults_for(role: Role) -> QuerySet[Default]:
    defaults = role.house.defaults.all()
    if role.kind == SOURCE or (role.member and role.member.defaulted_at):
        return defaults.none()
    if role.kind == DMC:
        return defaults.filter(groups__committee=role).distinct()
    return defaults


def default_for(role: Role, default_id: int) -> Default:
    default = defaults_for(role).filter(id=default_id).first()
    if default is None:
        raise NotFound("default")
    return default


def default_view(default: Default) -> DefaultView:
    """What every surviving member is told of a default."""
    opening = default.opening_json
    return DefaultView(
        id=default.id,
        name=default.name,
        defaulter=opening["defaulter"],
        date=opening["date"],
        declared_at=default.declared_at,
        drill=opening["drill"],
    )
