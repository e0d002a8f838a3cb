"""Telling members about money. An ISA Direct member's agent pays for it, and so hears it too."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from members.models import House, Member
from members.notices import sending

ACCOUNT_PAGE = "/fund/"


def tell(
    house: House, texts: Mapping[str, str], subject: str, now: datetime, link: str = ACCOUNT_PAGE
) -> None:
    """Send each member its text, and its agent a copy. `texts` is by member code."""
    if not texts:
        return
    told: dict[Member, list[str]] = defaultdict(list)
    for member in house.members.filter(code__in=texts).select_related("agent"):
        told[member].insert(0, texts[member.code])
        if member.agent and not member.agent.defaulted_at:
            told[member.agent].append(f"For your ISA Direct member {member}: {texts[member.code]}")
    joined = {member.code: "\n\n".join(parts) for member, parts in told.items()}
    sending.send(told, "fund", subject, joined, link, now)
