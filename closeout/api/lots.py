"""The API for positions in any product, the defaulter's accounts, and cutting the book."""

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter

from closeout.api.defaults import ONE
from closeout.api.framework import Section, route
from closeout.apps.portfolio import accounts, cutting, mark_uploads, position_uploads
from closeout.apps.portfolio.ported_accounts import PortedAccount, RecordPorting
from closeout.apps.portfolio.position_hedges import PositionHedge
from closeout.apps.portfolio.split_terms import BookSplit
from closeout.apps.portfolio.tasks import TaskView, task_view
from closeout.callers.calls import Call, attachment
from closeout.workflows import announce
from members.defaults.access import default_for
from members.defaults.proposals import ProposalView, proposal_view
from members.models import HOUSE, OPERATOR

endpoint = Section("portfolio")

GROUP = OpenApiParameter("group", str, description="By default, all of the default's groups.")


@endpoint("POST", OPERATOR, status=202)
def upload_positions(call: Call, default_id: int, body: position_uploads.PositionFiles) -> TaskView:
    """Read positions in any product. They join the book once the finished task is accepted"""
    default = default_for(call.role, default_id)
    return task_view(position_uploads.upload_positions(call.role, default, body, call.now))


@endpoint("GET", *HOUSE, parameters=[GROUP])
def download_position_figures(call: Call, default_id: int) -> HttpResponse:
    """The positions with their values and margins, as a CSV file to fill in and send back"""
    default = default_for(call.role, default_id)
    content = mark_uploads.marks_template(call.role, default, call.text("group"))
    return attachment(call, "position-figures.csv", content, "text/csv")


@endpoint("POST", OPERATOR)
def send_position_figures(
    call: Call, default_id: int, body: mark_uploads.NewMarks
) -> mark_uploads.MarksTaken:
    """Give positions the clearing house's own values and margins. The book is then valued again"""
    return mark_uploads.load_marks(call.role, default_for(call.role, default_id), body, call.now)


@endpoint.proposing
def auction_position_hedge(call: Call, default_id: int, body: PositionHedge) -> ProposalView:
    """Propose a Hedging Auction of positions. The units that are won join the book"""
    default = default_for(call.role, default_id)
    return proposal_view(announce.propose_position_hedge(call.role, default, body, call.now))


@endpoint("POST", OPERATOR, status=202)
def work_out_split(call: Call, default_id: int, body: BookSplit) -> TaskView:
    """Work out lots with their figures. The book is cut once the finished task is accepted"""
    default = default_for(call.role, default_id)
    return task_view(cutting.start_split(call.role, default, body, call.now))


@endpoint("POST", OPERATOR)
def release_account(call: Call, default_id: int, body: accounts.AccountDecision) -> None:
    """Let a client's positions be sold. In a currency that is cut, they form a lot of their own"""
    accounts.release(call.role, default_for(call.role, default_id), body, call.now)


@endpoint("POST", OPERATOR)
def hold_back_account(call: Call, default_id: int, body: accounts.AccountDecision) -> None:
    """Take a released client's positions out of their lots again"""
    accounts.hold_back(call.role, default_for(call.role, default_id), body, call.now)


@endpoint.proposing
def record_porting(call: Call, default_id: int, body: PortedAccount) -> ProposalView:
    """Propose to take an uploaded client account out of the default, as it has been ported"""
    action = RecordPorting(default_for(call.role, default_id))
    return proposal_view(action.propose(call.role, body, call.now))


routes = [
    route(ONE + "positions/", "upload-positions", upload_positions),
    route(
        ONE + "position-figures/",
        "position-figures",
        download_position_figures,
        send_position_figures,
    ),
    route(ONE + "position-hedges/", "position-hedge", auction_position_hedge),
    route(ONE + "splits/", "split-book", work_out_split),
    route(ONE + "accounts/release/", "release-account", release_account),
    route(ONE + "accounts/hold-back/", "hold-back-account", hold_back_account),
    route(ONE + "accounts/ported/", "record-porting", record_porting),
]
