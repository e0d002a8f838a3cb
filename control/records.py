"""The journal and the case file, for operators and auditors."""

from django.db.models import QuerySet

from defaults.models import Default
from fund.cases import case_of
from journal import entries
from journal.models import Entry
from members.models import HOUSE, Role
from rulebook.case import Case

PAGE = 200


def _entries(role: Role, default: Default | None) -> QuerySet[Entry]:
    role.require(*HOUSE)
    found = Entry.objects.filter(house_id=role.house_id)
    return found.filter(default_id=default.id) if default else found


def journal_page(
    role: Role, default: Default | None, before: int | None
) -> list[entries.EntryView]:
    found = _entries(role, default).order_by("-id")
    return [entries.view(e) for e in (found.filter(id__lt=before) if before else found)[:PAGE]]


def exported_case(role: Role, default: Default) -> Case:
    role.require(*HOUSE)
    return case_of(default)
