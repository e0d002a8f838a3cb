from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from portal.calls import signed_in_role


def caller(request: HttpRequest) -> dict[str, object]:
    """Plain values, so that no template can walk from the role to what it must not see."""
    role = signed_in_role(request) if hasattr(request, "session") else None
    me = role and {
        "username": str(role),
        "kind": role.kind,
        "role": role.get_kind_display(),
        "firm": (role.member.name or role.member.code) if role.member else "",
        "house": role.house.name,
        "drill": role.house.is_drill,
        "for_house": role.for_house,
        "for_firm": role.for_firm,
    }
    return {"me": me, "server_time": timezone.now().isoformat(), "demo": settings.DEMO}
