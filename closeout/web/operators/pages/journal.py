"""The journal's pages: the list with its filters, one entry, and the export."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse

from auctions.models import Auction
from closeout.callers.calls import Call
from closeout.callers.streaming import streamed
from closeout.reports.journal import records
from closeout.reports.journal.entry_text import ACTORS, actor_name
from closeout.reports.journal.export import export_journal
from closeout.reports.journal.facts import facts
from closeout.reports.journal.rows import Rows
from closeout.web.common.pages import page, show
from journal.keys import public_key
from journal.models import Entry
from members.defaults.access import default_for, default_view
from members.models import HOUSE

# By the first word of an action: the page of the entry's subject.
SUBJECTS = {
    "proposal": ("proposal", "Open the proposal"),
    "task": ("task", "Open the task"),
    "instruction": ("clearing-instruction", "Open the instruction"),
    "run": ("clearing-run", "Open the daily run"),
    "survey": ("survey", "Open the survey"),
    "drill": ("drill", "Open the drill"),
}


@page(*HOUSE)
def journal(call: Call, default_id: int | None = None) -> HttpResponse:
    default = None if default_id is None else default_for(call.role, default_id)
    house, chosen = call.role.house, {name: call.text(name) for name in records.FILTERS}
    lines = records.journal_page(call.role, default, call.number("before"), **chosen)
    staff = house.roles.filter(kind__in=HOUSE).values_list("user__username", flat=True)
    return show(
        call,
        "operators/journal",
        key=public_key().key,
        default=default_view(default) if default else None,
        lines=[(line, actor_name(line.actor)) for line in lines],
        several=default is None and house.defaults.count() > 1,
        older=lines[-1].id if len(lines) == records.PAGE else None,
        subject=chosen["subject"],
        filtered=any(chosen.values()),
        filters=[
            ("topic", "Topic", chosen["topic"], records.TOPIC_NAMES),
            ("member", "Firm", chosen["member"], {m.code: str(m) for m in house.members.all()}),
            ("actor", "Done by", chosen["actor"], {name: name for name in sorted(staff)} | ACTORS),
        ],
    )


def _subject_link(entry: Entry) -> tuple[str, str] | None:
    auctions = Auction.objects.filter(default=entry.default_id).values_list("id", flat=True)
    if entry.subject in map(str, auctions):
        return reverse("control-auction", args=[entry.subject]), "Open the auction"
    if known := SUBJECTS.get(entry.action.partition(".")[0]):
        return reverse(known[0], args=[entry.subject]), known[1]
    if entry.default_id:
        return reverse("default", args=[entry.default_id]), "Open the default"
    return None


@page(*HOUSE)
def journal_entry(call: Call, seq: int) -> HttpResponse:
    entry = records.entry_for(call.role, seq)
    return show(
        call,
        "operators/entry",
        entry=entry,
        line=records.line_of(entry, Rows(call.role.house, [entry])),
        actor=actor_name(entry.actor),
        facts=list(facts(entry.detail)),
        link=_subject_link(entry),
    )


@page(*HOUSE)
def journal_export(call: Call) -> HttpResponseBase:
    content = export_journal(call.role, call.now)
    return streamed(call, "journal.jsonl", content, "application/jsonl")
