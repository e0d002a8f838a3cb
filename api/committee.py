from uuid import UUID

from api.framework import endpoint, route
from auctions.access import auction_for
from committee import advice
from committee.briefing import Briefing, ProposedTerms, briefing, proposed_terms
from defaults.access import default_for
from members.models import DMC, HOUSE
from portal.calls import Call


@endpoint("GET", DMC)
def get_briefing(call: Call, default_id: int) -> Briefing:
    """The defaulter's portfolio in your committee's groups"""
    return briefing(call.role, default_for(call.role, default_id))


@endpoint("GET", DMC)
def get_proposed_terms(call: Call, auction_id: UUID) -> ProposedTerms:
    """An auction's terms as the committee sees them"""
    return proposed_terms(call.role, auction_for(call.role, auction_id))


@endpoint("GET", DMC, *HOUSE)
def list_advice(call: Call, default_id: int) -> list[advice.AdviceView]:
    """The advice given on a default"""
    return advice.advice_views(call.role, default=default_for(call.role, default_id))


@endpoint("POST", DMC, status=201)
def give_advice(call: Call, default_id: int, body: advice.NewAdvice) -> advice.AdviceView:
    """Give advice"""
    default = default_for(call.role, default_id)
    return advice.advice_view(advice.give_advice(call.role, default, body, call.now))


routes = [
    route("defaults/<int:default_id>/briefing/", "briefing", get_briefing),
    route("auctions/<uuid:auction_id>/terms/", "terms", get_proposed_terms),
    route("defaults/<int:default_id>/advice/", "advice", list_advice, give_advice),
]
