"""The course of a default, from its journal, and what the committee and the board said."""

from itertools import groupby

from closeout.apps.committee.advice import advice_views
from closeout.apps.committee.decision_views import DecisionView, decision_views
from closeout.apps.committee.meetings import meetings_in
from closeout.apps.committee.objections import open_objections
from closeout.apps.fund.loss_account.item_kinds import ITEM
from closeout.reports.documents.document import Section, moment, row, section
from closeout_core.rulebook.house.words import house_words
from journal.entries import CLOCK
from journal.models import Entry
from members.defaults.models import Default
from members.models import House, Role

# The journal has every bid and download too; a board needs the turning points.
EVENTS = {
    "default.declared": "Default declared",
    "default.amended": "The defaulter's figures corrected",
    "trades.accepted": "The defaulter's trades loaded",
    "meeting.convened": "Committee convened",
    "advice.given": "Committee advised",
    "decision.recorded": "Board decided",
    "bafin.told": "BaFin informed",
    "bafin.withdrawn": "Draft notice to BaFin withdrawn",
    "auction.announced": "Announced",
    "auction.extended": "Extended",
    "auction.held": "Held",
    "auction.reopened": "Reopened",
    "auction.released": "To be decided as it stood",
    "auction.cancelled": "Cancelled",
    "auction.closed": "Closed",
    "offer.made": "Residual units offered",
    "figures.overridden": "Official figures entered",
    "firm.excused": "Firm excused",
    "bid.missed": "An on-time bid was not stored",
    "item.entered": "",
    "item.struck": "Item struck",
    "demand.made": "Further Contributions demanded",
    "demand.withdrawn": "Demands withdrawn",
    "result.published": "Result published",
    "default.finished": "Default management process finished",
    "period.ended": "Capped Period ended early",
}
MANY = 5  # Payments of one kind, entered one after another, beyond which they are counted.


def timeline(default: Default) -> Section:
    entries = Entry.objects.filter(default_id=default.id, action__in=EVENTS)
    rows = []
    for _, same in groupby(entries, lambda e: (e.action, e.actor, e.detail.get("kind", e.id))):
        first, *others = run = list(same)
        texts = [(first, f"{_words(first)}, and {len(others)} more of this kind")]
        for entry, text in texts if len(run) > MANY else [(each, _words(each)) for each in run]:
            actor = "By itself" if entry.actor == CLOCK else entry.actor
            rows.append(row(moment(default.house, entry.at), text, actor))
    intro = "Where a step needs two operators, the one who approved it is named."
    return section("Timeline", intro, ["When", "What", "Who"], rows)


def _words(entry: Entry) -> str:
    if entry.action == "item.entered":
        return ITEM.validate_python(entry.detail).words()
    about = [entry.detail.get(name) for name in ("member", "group", "reason")]
    if entry.action.startswith(("auction.", "offer.", "figures.", "firm.", "bid.")):
        about.insert(0, entry.detail.get("auction"))
    named = ", ".join(str(each) for each in about if each)
    return house_words(EVENTS[entry.action]) + (f": {named}" if named else "")


def advice(role: Role, default: Default) -> Section:
    rows = [
        row(moment(role.house, a.given_at), a.about, f"{a.stance.label}: {a.text}", a.given_by)
        for a in sorted(advice_views(role, default=default), key=lambda each: each.id)
    ]
    intro = "" if rows else "The committee has given none."
    return section("The committee's advice", intro, ["When", "On", "Advice", "From"], rows)


def meetings(role: Role, default: Default) -> Section:
    """The committee's meetings on this default."""
    rows = [
        row(
            moment(role.house, each.starts_at),
            str(each) + ("" if each.default_id else ", which names no default"),
            each.agenda,
            each.minutes or "Not written yet",
        )
        for each in meetings_in(role, default)
    ]
    intro = "" if rows else "None was convened."
    return section(
        "The committee's meetings", intro, ["When", "Meeting", "Agenda", "Minutes"], rows
    )


def decisions(role: Role, default: Default) -> Section:
    """The board's decisions, and after them the advice on which one is still wanted."""
    rows = [
        row(
            moment(role.house, each.decided_at),
            each.about,
            f"{each.text} {each.overtaken}".strip(),
            _verdict(role.house, each),
        )
        for each in sorted(decision_views(role, default), key=lambda each: each.id)
    ]
    rows += [row("Not yet", str(o.auction), str(o), "Still open") for o in open_objections(default)]
    intro = "" if rows else "None is recorded."
    return section("The board's decisions", intro, ["When", "On", "Decision", "Advice"], rows)


def _verdict(house: House, decision: DecisionView) -> str:
    if decision.bafin_withdrawn_at:
        when = moment(house, decision.bafin_withdrawn_at)
        return f"{house_words('Notice to BaFin')} withdrawn {when}: {decision.bafin_withdrawn_why}"
    if decision.follows_advice:
        return "Overtaken" if decision.overtaken else "Followed"
    told = decision.bafin_told_at
    bafin = house_words("BaFin") + (f" told {moment(house, told)}" if told else " not told yet")
    return f"{'Overtaken' if decision.overtaken else 'Not followed'}. {bafin}"
