"""The API for defaults: declaring and correcting one, its case file, and the journal."""

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter

from auctions.obligations import Obligation, obligation_views
from closeout.api.framework import Section, route
from closeout.api.participants import CURRENCY, GROUP
from closeout.apps.fund.loss_account import amendment
from closeout.apps.fund.loss_account.amendment import AmendFacts
from closeout.callers.calls import Call
from closeout.callers.streaming import streamed
from closeout.reports.control_room.overview import Overview, overview
from closeout.reports.journal import records
from closeout.reports.journal.export import export_journal
from closeout.workflows.declare import Declaration, DeclareDefault
from closeout_core.rulebook.case import Case
from journal import keys
from journal.edits import Edit, held
from members.defaults.access import DefaultView, default_for, default_view, defaults_for
from members.defaults.confidentiality import acknowledge
from members.defaults.facts import Facts
from members.defaults.proposals import ProposalView, proposal_view
from members.models import DMC, FIRM, HOUSE, Token

endpoint = Section("defaults")

JOURNAL_FILTERS = [
    *(OpenApiParameter(name, int) for name in ("default", "before")),
    OpenApiParameter("topic", enum=list(records.TOPIC_NAMES)),
    *(OpenApiParameter(name) for name in ("actor", "member", "subject")),
]


class Amendment(amendment.CorrectedFacts, Edit[Facts]):
    """A correction of a default's facts, with the facts that it was edited from."""


@endpoint("GET")
def list_defaults(call: Call) -> list[DefaultView]:
    """The defaults that you may see"""
    return [default_view(default) for default in defaults_for(call.role)]


@endpoint.proposing
def propose_declaration(call: Call, body: Declaration) -> ProposalView:
    """Propose to declare a default"""
    return proposal_view(DeclareDefault(call.role.house).propose(call.role, body, call.now))


@endpoint("GET", *HOUSE)
def get_default(call: Call, default_id: int) -> Overview:
    """A default at a glance, with its next steps"""
    return overview(call.role, default_for(call.role, default_id), call.now)


@endpoint.proposing
def propose_amendment(call: Call, default_id: int, body: Amendment) -> ProposalView:
    """Propose to replace the figures given at the declaration"""
    with held(call.role.house):
        default = default_for(call.role, default_id)
        wanted = body.onto(amendment.facts_of(default), amendment.CorrectedFacts)
        return proposal_view(AmendFacts(default).propose(call.role, wanted, call.now))


@endpoint("GET", *HOUSE, parameters=[GROUP, CURRENCY])
def list_obligations(call: Call, default_id: int) -> list[Obligation]:
    """Who would have to bid for a unit today, and why"""
    default = default_for(call.role, default_id)
    return obligation_views(call.role, default, call.text("group"), call.text("currency"))


@endpoint("POST", *FIRM, DMC, scope=Token.Scope.BID)
def acknowledge_confidentiality(call: Call, default_id: int) -> None:
    """Acknowledge that the portfolio is confidential, once, before downloading it"""
    acknowledge(call.role, default_for(call.role, default_id), call.now)


@endpoint("GET", *HOUSE)
def export_case(call: Call, default_id: int) -> Case:
    """The default as a case file"""
    return records.exported_case(call.role, default_for(call.role, default_id))


@endpoint("GET", *HOUSE, parameters=JOURNAL_FILTERS)
def read_journal(call: Call) -> list[records.JournalLine]:
    """The journal, newest first, 200 entries at a time: pass the last `id` as `before`"""
    default_id = call.number("default")
    default = None if default_id is None else default_for(call.role, default_id)
    chosen = {name: call.text(name) for name in records.FILTERS}
    return records.journal_page(call.role, default, call.number("before"), **chosen)


@endpoint("GET", *HOUSE)
def download_journal(call: Call) -> HttpResponseBase:
    """The whole journal, signed, with the bids of closed auctions: for `closeout verify`"""
    return streamed(call, "journal.jsonl", export_journal(call.role, call.now), "application/jsonl")


@endpoint("GET")
def get_key(call: Call) -> keys.PublicKey:
    """The public key that signs receipts and journals"""
    return keys.public_key()


ONE = "defaults/<int:default_id>/"
routes = [
    route("defaults/", "defaults", list_defaults, propose_declaration),
    route(ONE, "default", get_default),
    route(ONE + "amendment/", "amend", propose_amendment),
    route(ONE + "obligations/", "obligations", list_obligations),
    route(ONE + "confidentiality/", "confidentiality", acknowledge_confidentiality),
    route(ONE + "case/", "case", export_case),
    route("journal/export/", "journal-export", download_journal),
    route("key/", "key", get_key),
    route("journal/", "journal", read_journal),
]
