"""The journal and the case file, for operators and auditors."""

from django.db.models import QuerySet
from django.utils.text import slugify
from pydantic import Field

from closeout.apps.fund.waterfall.live_case import case_of
from closeout.reports.journal import firm_index
from closeout.reports.journal.entry_text import read
from closeout.reports.journal.rows import Rows
from closeout.reports.journal.sentences import TOPICS
from closeout_core.rulebook.case import Case
from closeout_core.values import Faults, Frozen
from journal.entries import EntryView
from journal.models import Entry
from journal.refusals import NotFound
from members.defaults.models import Default
from members.models import HOUSE, Role

PAGE = 200
TOPIC_NAMES = {slugify(name.removeprefix("The ")): name for name in TOPICS}
FILTERS = ("topic", "actor", "member", "subject")


class FirmShare(Frozen):
    """A firm that an entry concerns."""

    code: str
    name: str = Field(description="With its code.")
    share: str = Field(description="What the entry means for its money, if it has several amounts.")


class JournalLine(EntryView):
    """An entry of the journal, with what it says in words."""

    seq: int = Field(description="Its place in the house's chain, as in an export.")
    text: str = Field(description="The action, its firms and its amounts, in words.")
    firms: list[FirmShare] = Field(description="All of them, where the text names only the first.")
    actor_firm: str | None = Field(description="The firm whose person acted, by name.")
    default: int | None
    default_name: str | None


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
    """The latest entries that match. `member` finds those that concern it, and its people's."""
    found = _entries(role).order_by("-id")
    exact = {"default_id": default and default.id, "actor": actor, "subject": subject}
    found = found.filter(**{name: v for name, v in (exact | {"id__lt": before}).items() if v})
    if topic:
        if topic not in TOPIC_NAMES:
            raise Faults([("topic", f"this must be one of {', '.join(TOPIC_NAMES)}")])
        found = found.filter(action__in=TOPICS[TOPIC_NAMES[topic]])
    page = firm_index.latest(role.house, found, member, PAGE) if member else list(found[:PAGE])
    rows = Rows(role.house, page)
    return [line_of(entry, rows, member) for entry in page]


def line_of(entry: Entry, rows: Rows, first: str = "") -> JournalLine:
    """The entry as it is listed. Among several firms, the one whose code is `first` leads."""
    reading, names = read(entry, rows, first), rows.names
    default = rows.defaults.get(entry.default_id)
    return JournalLine(
        **{name: getattr(entry, name) for name in (*EntryView.model_fields, "seq")},
        text=reading.text,
        firms=[
            FirmShare(code=code, name=names.get(code, code), share=share)
            for code, share in sorted(reading.firms.items())
        ],
        actor_firm=names[reading.actor_firm] if reading.actor_firm else None,
        default=entry.default_id,
        default_name=default[0] if default else None,
    )


def entry_for(role: Role, seq: int) -> Entry:
    """The entry at this place in the house's chain."""
    if (entry := _entries(role).filter(seq=seq).first()) is None:
        raise NotFound("journal entry")
    return entry


def exported_case(role: Role, default: Default) -> Case:
    """The default as a case file."""
    role.require(*HOUSE)
    return case_of(default)
