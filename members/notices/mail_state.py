"""What the clearing house is told of its e-mail: how much waits, and whose was refused."""

from datetime import datetime

from django.db.models import Exists, OuterRef
from pydantic import Field

from closeout_core.values import Frozen
from members.models import HOUSE, House, Role
from members.people import active_roles


class RefusedMail(Frozen):
    """Somebody whom e-mail does not reach, and the last message to them that was refused."""

    person: str
    member: str | None
    address: str
    subject: str
    refused_at: datetime
    cause: str
    count: int = Field(description="How many have been refused since one was last taken.")


class MailState(Frozen):
    """How many e-mails wait to be sent, the last fault in sending one, and whose were refused."""

    waiting: int
    last_fault: str
    refused: list[RefusedMail] = Field(
        [], exclude_if=lambda refused: not refused, description="Left out if there is none."
    )


def refused_mail(house: House) -> list[RefusedMail]:
    """A person is listed until a later e-mail to them is taken, or their address changes."""
    taken_since = house.mail.filter(to=OuterRef("to"), sent_at__gt=OuterRef("refused_at"))
    refused = house.mail.exclude(refused_at=None).filter(~Exists(taken_since))
    letters = list(refused.defer("body", "calendar").order_by("refused_at", "queued_at"))
    people = active_roles().filter(house=house, user__email__in={each.to for each in letters})
    return [
        RefusedMail(
            person=str(role),
            member=role.member.code if role.member else None,
            address=role.user.email,
            subject=own[-1].subject,
            refused_at=own[-1].refused_at,
            cause=own[-1].last_fault,
            count=len(own),
        )
        for role in people.order_by("member__code", "user__username")
        for own in [[each for each in letters if each.to == role.user.email]]
    ]


def mail_state(role: Role) -> MailState:
    role.require(*HOUSE)
    waiting = role.house.mail.filter(sent_at=None, refused_at=None)
    fault = waiting.exclude(last_fault="").values_list("last_fault", flat=True).first()
    refused = refused_mail(role.house)
    return MailState(waiting=waiting.count(), last_fault=fault or "", refused=refused)
