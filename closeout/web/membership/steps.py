"""What waits for an operator outside any default."""

from collections.abc import Iterator

from django.urls import reverse

from closeout.reports.steps import Step
from hedging.participants import participation_views
from members.models import OPERATOR, Role
from members.people import active_roles


def office_steps(role: Role) -> Iterator[Step]:
    if role.kind != OPERATOR:
        return
    held = active_roles().filter(house=role.house).exclude(sponsor=None).exclude(sponsor=role)
    for newcomer in held:
        if newcomer.user.has_usable_password():
            text = f"{newcomer} cannot work as an operator until you confirm their access."
            yield Step(text=text, action="Check and confirm", url=reverse("account"))
    if signed := sorted({each.member for each in participation_views(role) if not each.since}):
        text = f"{', '.join(signed)} signed the Hedging Auction Participation Agreement."
        yield Step(text=text, action="Countersign it", url=reverse("participants"))
