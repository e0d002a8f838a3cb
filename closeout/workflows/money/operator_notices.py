"""Telling the other operators that one has changed money alone."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import Field

from closeout.workflows.money.figures import ChangedFigure
from closeout_core.rulebook.case import CCP
from closeout_core.values import Frozen, Whole
from journal import entries
from journal.locks import change
from members.defaults.models import Default
from members.models import OPERATOR, Role
from members.notices import mail
from members.notices.models import MoneyNotice
from members.people import active_roles


class MoneyNoticeView(Frozen):
    """A notice that another operator has changed money alone."""

    id: int
    changed_by: str
    changed_at: datetime
    changes: list[ChangedFigure]


class Seen(Frozen):
    """How far an operator has read the notices of changed money."""

    up_to: Whole = Field(description="The id of the latest notice that you have read.")


def tell(
    by: Role, default: Default | None, changes: Sequence[ChangedFigure], now: datetime
) -> None:
    stored = [each.model_dump(mode="json") for each in changes]
    others = active_roles().filter(house=by.house, kind=OPERATOR).exclude(id=by.id)
    MoneyNotice.objects.bulk_create(
        MoneyNotice(reader=other, changed_by=by, changed_at=now, changes=stored) for other in others
    )
    body = (
        f"{by} has changed money, and no second operator has approved it.\n\n"
        f"See whose it is, and from what to what, at {mail.address_of('/control/')}"
    )
    mail.post(
        mail.letter(by.house, other.user.email, f"{by} has changed money alone", body, now)
        for other in others.exclude(user__email="")
    )
    place = (by.house_id, default.id if default else None, now)
    for code in dict.fromkeys(each.member for each in changes):  # An entry for each firm's filter.
        own = "; ".join(f"{c.what} from {c.was} to {c.now}" for c in changes if c.member == code)
        entries.write(*place, by, "money.changed", code or CCP, member=code, changes=own)


def unseen(role: Role) -> list[MoneyNoticeView]:
    """The notices that this operator has not seen, the latest first."""
    notices = MoneyNotice.objects.filter(reader=role, seen_at=None)
    return [
        MoneyNoticeView(
            id=each.id,
            changed_by=str(each.changed_by),
            changed_at=each.changed_at,
            changes=each.changes,
        )
        for each in notices.select_related("changed_by__user").order_by("-id")
    ]


def mark_seen(by: Role, seen: Seen, now: datetime) -> None:
    """Mark as seen the notices that their reader was shown. A later one stays."""
    by.require(OPERATOR)
    with change():
        shown = MoneyNotice.objects.filter(reader=by, seen_at=None, id__lte=seen.up_to)
        if count := shown.update(seen_at=now):
            by.log(now, "money.seen", by.id, count=count)
