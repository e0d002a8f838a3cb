"""The journal and the case file, for operators and auditors."""

from django.db.models import Q, QuerySet
from django.utils.text import slugify
from pydantic import Field

from closeout.apps.fund.waterfall.live_case import case_of
from closeout.reports.journal.entry_text import sentence
from closeout.reports.journal.sentences import TOPICS
from closeout_core.rulebook.case import Case
from closeout_core.values import Faults
from journal.entries import EntryView
from journal.models import Entry
from journal.refusals import NotFound
from members.defaults.models import Default
from members.models import HOUSE, Role

PAGE = 200
TOPIC_NAMES = {slugify(name.removeprefix("The ")): name for name in TOPICS}
FILTERS = ("topic", "actor", "member", "subject")
# The actions whose subject is a member's code.
OF_A_MEMBER = ("member.saved", "policy.set", "consent.given", "release.requested", "robot.set")


class JournalLine(EntryView):
    seq: int = Field(description="Its place in the house's chain, as in an export.")
    text: str = Field(description="The action and its main details, in words.")


def _entries(role: Role) -> QuerySet[Entry]:
    role.require(*HOUSE)
    return Entry.objects.filter(house_id=role.house_id)


def journal_page(
    role: Role,
    default: Default | None,
    before: int | None,
    *,
    topic: str = "",
    actor: str = "",
    member: str = "",
    subject: str = "",
) -> list[JournalLine]:
    """`member` finds what its people did, and the entries whose own subject it is."""
    found = _entries(role).order_by("-id")
    exact = {"default_id": default and default.id, "actor": actor, "subject": subject}
    found = found.filter(**{name: v for name, v in (exact | {"id__lt": before}).items() if v})
    if topic:
        if topic not in TOPIC_NAMES:
            raise Faults([("topic", f"this must be one of {', '.join(TOPIC_NAMES)}")])
        found = found.filter(action__in=TOPICS[TOPIC_NAMES[topic]])
    if member:
        staff = role.house.roles.filter(member__code=member).values("user__username")
        about = Q(subject=member, action__in=OF_A_MEMBER) | Q(detail__member=member)
        found = found.filter(about | Q(actor__in=staff))
    plain = EntryView.model_fields.keys() | {"seq"}
    return [
        JournalLine(**{name: getattr(entry, name) for name in plain}, text=sentence(entry))
        for entry in found[:PAGE]
    ]


def entry_for(role: Role, seq: int) -> Entry:
    if (entry := _entries(role).filter(seq=seq).first()) is None:
        raise NotFound("journal entry")
    return entry


def exported_case(role: Role, default: Default) -> Case:
    role.require(*HOUSE)
    return case_of(default)
