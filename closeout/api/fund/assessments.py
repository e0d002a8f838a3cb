"""The API for Further Contributions, finishing a default, and the what-ifs."""

from uuid import UUID

from drf_spectacular.utils import OpenApiParameter

from auctions.access import auction_for
from closeout.api import bidding
from closeout.api.defaults import ONE
from closeout.api.framework import Section, route
from closeout.apps.fund.assessments import demand_withdrawal, demands
from closeout.apps.fund.assessments.demand_withdrawal import WithdrawDemands
from closeout.apps.fund.assessments.demands import DemandContributions
from closeout.apps.fund.assessments.overview import Assessments, assessments
from closeout.apps.fund.what_if.for_operators import Supposed, Supposition, suppose
from closeout.apps.fund.what_if.for_traders import Prospects, firm_what_if
from closeout.apps.fund.what_if.outcomes import Attempt
from closeout.apps.portfolio.unit_figures import disclosed_margin
from closeout.callers.calls import Call
from closeout.workflows.finish import FinishDefault
from members.defaults.access import default_for
from members.defaults.proposals import ProposalView, proposal_view
from members.models import FIRM, HOUSE

endpoint = Section("fund")

ATTEMPT = [
    OpenApiParameter("valid_units", int, description="Units that you would quote validly."),
    OpenApiParameter("won_units", int, description="Units of those that you would win."),
]


@endpoint("GET", *HOUSE)
def get_assessments(call: Call, default_id: int) -> Assessments:
    """The Capped Period, each Liability Cap, the demands and the penalties"""
    return assessments(call.role, default_for(call.role, default_id), call.now)


@endpoint.proposing
def propose_demand(call: Call, default_id: int, body: demands.NewDemand) -> ProposalView:
    """Propose to demand Further Contributions"""
    default = default_for(call.role, default_id)
    return proposal_view(DemandContributions(default).propose(call.role, body, call.now))


@endpoint.proposing
def propose_demand_withdrawal(
    call: Call, default_id: int, body: demand_withdrawal.DemandWithdrawal
) -> ProposalView:
    """Propose to withdraw demands that were made in error"""
    default = default_for(call.role, default_id)
    return proposal_view(WithdrawDemands(default).propose(call.role, body, call.now))


@endpoint.proposing
def propose_finish(call: Call, default_id: int) -> ProposalView:
    """Propose to finish the default, once all is sold and the fund is realised"""
    default = default_for(call.role, default_id)
    return proposal_view(FinishDefault(default).propose(call.role, None, call.now))


@endpoint("POST", *HOUSE)
def what_if(call: Call, default_id: int, body: Supposition) -> Supposed:
    """Who would pay with another loss or price. Nothing is stored"""
    return suppose(call.role, default_for(call.role, default_id), body)


@endpoint("GET", *FIRM, parameters=ATTEMPT)
def get_prospects(call: Call, auction_id: UUID) -> Prospects:
    """What no bid, an invalid bid or a win would do to your contribution"""
    auction = auction_for(call.role, auction_id)
    return firm_what_if(call.role, auction, call.query(Attempt), disclosed_margin(auction))


routes = [
    route(ONE + "assessments/", "assessments", get_assessments),
    route(ONE + "demands/", "demands", propose_demand),
    route(ONE + "demands/withdrawal/", "withdraw-demands", propose_demand_withdrawal),
    route(ONE + "finish/", "finish", propose_finish),
    route(ONE + "what-if/", "what-if", what_if),
    route(bidding.ONE + "what-if/", "prospects", get_prospects),
]
