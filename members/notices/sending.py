"""Putting a notice in firms' access areas, inside the change that it tells of."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from members.models import FIRM, Member
from members.notices import mail
from members.notices.models import Notice
from members.people import active_roles


def send(
    members: Iterable[Member],
    kind: str,
    subject: str,
    text: str | Mapping[str, str],
    link: str,
    now: datetime,
    calendar: str = "",
    *,
    mail_too: bool = True,
) -> None:
    """`text` is for all, or by member code, and is read only after signing in.

    The subject also goes out by e-mail, and operators see it: it must hold no price or amount.
    """
    notices = {
        member.id: Notice(
            member=member,
            kind=kind,
            subject=subject,
            text=text if isinstance(text, str) else text[member.code],
            link=link,
            calendar=calendar,
            sent_at=now,
        )
        for member in members
    }
    Notice.objects.bulk_create(notices.values())
    if not mail_too:
        return
    readers = active_roles().filter(member__in=notices, kind__in=FIRM).exclude(user__email="")
    area = mail.address_of("/notices/")
    mail.post(
        mail.letter(
            role.house,
            role.user.email,
            subject,
            f"{subject}.\n\nRead it at {area}{notices[role.firm.id].id}/",
            now,
            calendar,
        )
        for role in readers
    )
