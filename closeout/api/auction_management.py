"""The API with which operators propose and run auctions, and decide on proposals."""

from collections.abc import Sequence
from uuid import UUID

from auctions import changes, excuses, figures, holds, invitations, minimums, reserves
from auctions.access import auction_for
from auctions.bids import phoned, placement
from auctions.bids.phoned import EnterPhonedBid
from auctions.changes import ExtendAuction
from auctions.figures import OverrideFigures
from auctions.participation import AuctionParticipation, participation
from auctions.proposed_auctions import NewDmAuction, NewHedgingAuction
from closeout.api.bidding import ONE
from closeout.api.framework import Section, route
from closeout.callers.calls import Call
from closeout.reports.demand import DemandCurve, demand_curve
from closeout.workflows import announce, residual_offers
from closeout.workflows.cancel import CancelAuction
from closeout.workflows.decide_held import AsItStands, DecideHeldAuction
from closeout.workflows.excuse import ExcuseFirms
from hedging import residual
from journal.long_lists import LongList
from members.defaults import proposals
from members.defaults.access import default_for
from members.defaults.proposals import ProposalView, Reasoned, proposal_view
from members.models import HOUSE, OPERATOR

endpoint = Section("running")


@endpoint.proposing
def propose_hedging_auction(call: Call, default_id: int, body: NewHedgingAuction) -> ProposalView:
    """Propose a Hedging Auction. The proposal's `subject` is the auction's id"""
    default = default_for(call.role, default_id)
    return proposal_view(announce.propose_auction(call.role, default, body, call.now))


@endpoint.proposing
def propose_dm_auction(call: Call, default_id: int, body: NewDmAuction) -> ProposalView:
    """Propose a DM Auction. The proposal's `subject` is the auction's id"""
    default = default_for(call.role, default_id)
    return proposal_view(announce.propose_auction(call.role, default, body, call.now))


@endpoint("POST", OPERATOR)
def suggest_minimums(
    call: Call, default_id: int, body: minimums.MinimumsWanted
) -> minimums.SuggestedMinimums:
    """A minimum for each firm, by its size in the group. Nothing is stored"""
    return minimums.suggest(call.role, default_for(call.role, default_id), body)


@endpoint("POST", OPERATOR)
def read_reserve_price(call: Call, auction_id: UUID) -> reserves.ReserveView:
    """Read a proposed auction's reserve price. Then no other operator can read or approve it"""
    return reserves.read(call.role, auction_for(call.role, auction_id), call.now)


@endpoint("GET", *HOUSE)
def get_demand_curve(call: Call, auction_id: UUID) -> DemandCurve:
    """A closed auction's valid bids, as the units that were wanted at each price"""
    return demand_curve(call.role, auction_for(call.role, auction_id), call.now)


@endpoint("GET", *HOUSE)
def get_participation(call: Call, auction_id: UUID) -> AuctionParticipation:
    """The full terms, and who has and has not bid"""
    return participation(call.role, auction_for(call.role, auction_id))


@endpoint.proposing
def propose_extension(call: Call, auction_id: UUID, body: changes.Extension) -> ProposalView:
    """Propose a later close, or to reopen a held auction"""
    auction = auction_for(call.role, auction_id)
    return proposal_view(ExtendAuction(auction).propose(call.role, body, call.now))


@endpoint.proposing
def propose_cancellation(call: Call, auction_id: UUID, body: Reasoned) -> ProposalView:
    """Propose to cancel an auction"""
    auction = auction_for(call.role, auction_id)
    return proposal_view(CancelAuction(auction).propose(call.role, body, call.now))


@endpoint("GET", *HOUSE)
def get_hold(call: Call, auction_id: UUID) -> holds.HoldView:
    """Whether an auction is held or will be, and why, with the outages in its last minutes"""
    return holds.hold_view(call.role, auction_for(call.role, auction_id), call.now)


@endpoint("POST", OPERATOR)
def ask_for_hold(call: Call, auction_id: UUID, body: holds.HoldRequest) -> holds.HoldView:
    """Have an auction held at its closing time. One operator is enough"""
    auction = holds.ask_for_hold(call.role, auction_for(call.role, auction_id), body, call.now)
    return holds.hold_view(call.role, auction, call.now)


@endpoint.proposing
def propose_decision(call: Call, auction_id: UUID, body: AsItStands) -> ProposalView:
    """Propose to decide a held auction as it stands, within 30 minutes of its closing time"""
    auction = auction_for(call.role, auction_id)
    return proposal_view(DecideHeldAuction(auction).propose(call.role, body, call.now))


@endpoint.proposing
def propose_excuse(call: Call, auction_id: UUID, body: excuses.Excuse) -> ProposalView:
    """Propose to excuse one or more firms"""
    auction = auction_for(call.role, auction_id)
    return proposal_view(ExcuseFirms(auction).propose(call.role, body, call.now))


@endpoint.proposing
def propose_override(call: Call, auction_id: UUID, body: figures.Override) -> ProposalView:
    """Propose official figures for a DM Auction. Closeout's own are kept beside them"""
    auction = auction_for(call.role, auction_id)
    return proposal_view(OverrideFigures(auction).propose(call.role, body, call.now))


@endpoint("POST", OPERATOR)
def admit_bidder(call: Call, auction_id: UUID, body: invitations.Admission) -> None:
    """Admit a voluntary bidder to a DM Auction that is announced"""
    invitations.admit(call.role, auction_for(call.role, auction_id), body, call.now)


@endpoint.proposing
def propose_phoned_bid(call: Call, auction_id: UUID, body: phoned.PhonedTicket) -> ProposalView:
    """Propose to enter a bid that a firm has phoned in"""
    auction = auction_for(call.role, auction_id)
    return proposal_view(EnterPhonedBid(auction).propose(call.role, body, call.arrived))


@endpoint("GET", OPERATOR)
def get_phoned_price(call: Call, proposal_id: int) -> placement.Check:
    """A phoned bid's price, for its two operators only. The approver must read it first"""
    return phoned.phoned_price(call.role, proposals.proposal_for(call.role, proposal_id), call.now)


@endpoint("POST", OPERATOR)
def make_second_offer(call: Call, auction_id: UUID, body: residual.NewSecondOffer) -> None:
    """Offer the units still left, at a new price"""
    residual_offers.make_second_offer(call.role, auction_for(call.role, auction_id), body, call.now)


@endpoint("GET", *HOUSE)
def list_proposals(call: Call) -> Sequence[ProposalView]:
    """Steps proposed, newest first"""
    return LongList(proposals.proposals_for(call.role), lambda rows: list(map(proposal_view, rows)))


@endpoint("GET", *HOUSE)
def get_proposal(call: Call, proposal_id: int) -> proposals.ProposalReview:
    """One proposed step and, while it waits, what has changed since"""
    return proposals.review(proposals.proposal_for(call.role, proposal_id), call.now)


@endpoint("POST", OPERATOR)
def approve_proposal(call: Call, proposal_id: int) -> ProposalView:
    """Approve another operator's proposal, which carries it out"""
    return proposal_view(proposals.approve(call.role, proposal_id, call.now))


@endpoint("POST", OPERATOR)
def reject_proposal(call: Call, proposal_id: int, body: Reasoned) -> ProposalView:
    """Reject a proposal, or take back your own"""
    return proposal_view(proposals.reject(call.role, proposal_id, body, call.now))


routes = [
    route("defaults/<int:default_id>/hedging-auctions/", "new-hedging", propose_hedging_auction),
    route("defaults/<int:default_id>/dm-auctions/", "new-dm", propose_dm_auction),
    route("defaults/<int:default_id>/suggested-minimums/", "suggest-minimums", suggest_minimums),
    route(ONE + "reserve/", "read-reserve", read_reserve_price),
    route(ONE + "demand-curve/", "demand-curve", get_demand_curve),
    route(ONE + "participation/", "participation", get_participation),
    route(ONE + "extension/", "extend", propose_extension),
    route(ONE + "cancellation/", "cancel", propose_cancellation),
    route(ONE + "hold/", "hold", get_hold, ask_for_hold),
    route(ONE + "decision/", "decide", propose_decision),
    route(ONE + "excuses/", "excuse", propose_excuse),
    route(ONE + "figures/", "override", propose_override),
    route(ONE + "admissions/", "admit", admit_bidder),
    route(ONE + "phoned-bids/", "phoned", propose_phoned_bid),
    route("proposals/<int:proposal_id>/price/", "phoned-price", get_phoned_price),
    route(ONE + "second-offer/", "second-offer", make_second_offer),
    route("proposals/", "proposals", list_proposals),
    route("proposals/<int:proposal_id>/", "proposal", get_proposal),
    route("proposals/<int:proposal_id>/approval/", "approve", approve_proposal),
    route("proposals/<int:proposal_id>/rejection/", "reject", reject_proposal),
]
