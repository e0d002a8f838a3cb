"""The context that every template gets."""

from functools import cache

from django.conf import settings
from django.http import HttpRequest

from closeout.callers.calls import roles_of, signed_in_role
from closeout.web.common import navigation
from journal import clock
from members.models import COORDINATORS
from members.notices.access_area import unread_count


def caller(request: HttpRequest) -> dict[str, object]:
    """Who is signed in, and the server's time.

    Plain values, so that no template can walk from the role to what it must not see.
    """
    role = signed_in_role(request) if hasattr(request, "session") else None
    me = role and {
        "username": str(role),
        "kind": role.kind,
        "role": role.get_kind_display(),
        "firm": (role.member.name or role.member.code) if role.member else "",
        "house": role.house.name,
        "house_id": role.house_id,
        "coordinates": role.kind in COORDINATORS,
        "unread": role.for_firm and (lambda: unread_count(role)),
        "elsewhere": [(r.house_id, r.house.name, r.house.is_drill) for r in roles_of(request)[1:]],
        "links": navigation.links(role, request.path),
        "drill": role.house.is_drill,
        "firm_names": cache(lambda: dict(role.house.members.values_list("code", "name"))),
        "for_house": role.for_house,
        "for_firm": role.for_firm,
    }
    return {"me": me, "server_time": clock.now().isoformat(), "demo": settings.DEMO}
