"""Announcing an auction: from an operator's terms, through their approval, to the invitations."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from auctions import (
    audiences,
    bidder_notices,
    holds,
    invitations,
    namesakes,
    proposed_auctions,
    reserves,
    window,
)
from auctions.actions import AuctionAction
from auctions.formats.registry import format_of
from auctions.models import Auction
from auctions.proposed_auctions import NewDmAuction, NewHedgingAuction
from auctions.terms import TERMS, OpenHedgingTerms, Terms
from closeout.apps.committee import decisions, standing_advice
from closeout.apps.drills import robot_plans
from closeout.apps.fund.completion import require_followed_up
from closeout.apps.portfolio import book, hedges, tasks, unit_figures, units
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.position_hedges import PositionHedge, hedge_for_sale
from closeout_core.compressed_files import compress
from closeout_core.values import Faults
from journal.locks import change, locked
from journal.refusals import NotAllowed, Refusal
from members.defaults.actions import Wording
from members.defaults.models import Default, Proposal
from members.models import Role


class AnnounceAuction(AuctionAction[Mapping[str, str], Terms]):
    """Announcing a drafted auction. Its input is what else the approver should read of it.

    The committee sees the terms from the proposal on, and bidders only once they are approved.
    """

    key, payload_model = "announce", Terms

    def hold(self) -> None:
        locked(self.auction.default)  # The checks compare this auction with the default's others.
        super().hold()

    def payload_of(self, proposal: Proposal) -> Terms:
        return TERMS.validate_python(proposal.payload)

    def prepare(self, by: Role, given: Mapping[str, str], now: datetime) -> Terms:
        parts = given, self.auction.format.prepare(now), self.auction.format.invite()
        self.details = {name: text for part in parts for name, text in part.items()}
        if warnings := [part["Warning"] for part in parts if "Warning" in part]:
            self.details["Warning"] = "\n".join(warnings)
        return self.auction.terms

    def check(self, by: Role, payload: Terms, now: datetime) -> None:
        auction = self.auction
        proposed_auctions.check(auction.default, auction.terms, now, draft=auction)
        require_followed_up(auction.default.auctions.filter(currency=auction.currency))
        if (payload.quorum or 0) > (invited := auction.invitations.count()):
            raise Faults([("quorum", f"this is more than the {invited} that are invited")])
        if not auction.format.sells_portfolio:
            book.require_unsold(auction.default, auction.group.code, auction.currency)

    def facts(self, payload: Terms, now: datetime) -> dict[str, str]:
        if self.auction.format.sells_portfolio:
            return book.as_facts(
                self.auction.default, payload.group, payload.currency, self.auction.lot
            )
        return hedges.facts_behind(self.auction)

    def wording(self, by: Role, payload: Terms, now: datetime) -> Wording:
        summary = payload.summary() | self.details
        if warning := standing_advice.warning_on(self.auction):
            summary["Committee"] = warning
        files, warnings = self.auction.documents.all(), [summary.get("Warning")]
        if not files:
            warnings.append("Bidders get no file that describes the portfolio.")
        if not self.auction.format.sells_portfolio:
            warnings += [
                f"{other} hedges the same trades, and may still sell units."
                for other in hedges.others_under_way(self.auction)
            ]
        if any(warnings):
            summary["Warning"] = " ".join(filter(None, warnings))
        for number, file in enumerate(files, 1):
            summary[f"File {number}"] = f"{file.name}, SHA-256 {file.sha256}"
        return Wording(f"Announce {self.auction}", summary)

    def deadline(self, proposal: Proposal) -> datetime | None:
        return self.auction.terms.opens_at

    def approvers(self, proposal: Proposal) -> QuerySet[Role]:
        reader, operators = reserves.reader_of(self.auction), super().approvers(proposal)
        return operators.filter(id=reader.id) if reader else operators

    def check_approval(self, proposal: Proposal, payload: Terms, now: datetime) -> None:
        if (reader := reserves.reader_of(self.auction)) not in (None, proposal.decided_by):
            raise NotAllowed(f"{reader} has read the reserve price, so only they can approve it.")
        holds.require_readable(self.auction)
        if payload.opens_at and payload.opens_at < now:
            message = "Its opening time has passed. Reject it, and propose it with a new time."
            raise Refusal("too_late", message)
        units.require_book_as_shown(self.auction)

    def carry_out(self, proposal: Proposal, payload: Terms, now: datetime) -> None:
        auction = self.auction
        invitations.freeze(auction, now)
        auction.state, auction.can_be_held = Auction.State.ANNOUNCED, True
        auction.opens_at = payload.opens_at or now
        auction.closes_at = auction.opens_at + timedelta(seconds=payload.window_seconds)
        auction.qualifier = namesakes.qualifier(auction.default, auction.kind, auction.code)
        auction.save()
        namesakes.qualify_earlier(auction)
        times = {"opens_at": auction.opens_at, "closes_at": auction.closes_at}
        fixed = {"can_be_held": True, "quorum": payload.quorum}
        fixed |= payload.model_dump(include={"reserve_commitment"})
        auction.log(now, proposal.decided_by, "auction.announced", **times, **fixed)
        audiences.tell_all(auction, "announced", now, **times)
        unit_figures.plan_freeze(auction)
        decisions.record_held(proposal, auction, now)
        bidder_notices.invite(auction, now)
        robot_plans.plan_bids(auction, now)
        window.set_timers(auction)

    def on_rejection(self, proposal: Proposal, now: datetime) -> None:
        auction = locked(self.auction)
        auction.state = Auction.State.REJECTED
        auction.save()
        decisions.record_not_held(proposal, auction, now)


def propose_auction(
    by: Role, default: Default, new: NewHedgingAuction | NewDmAuction, now: datetime
) -> Proposal:
    """Propose an auction with files and figures that the operator supplies."""
    if faults := format_of(new.kind).faults_without_book(new):
        raise Faults(faults)
    files = [compress(file.name, file.content) for file in new.files]
    with change():
        terms = proposed_auctions.terms_of(by, default, new)
        auction = proposed_auctions.draft(by, default, terms, files, now)
        return AnnounceAuction(auction).propose(by, {}, now)


def propose_hedge_auction(by: Role, task: Task, given: OpenHedgingTerms, now: datetime) -> Proposal:
    """Propose the auction of the hedge that a task has worked out."""
    return _propose_hedge(by, task.default, hedges.cut_into_units(by, task, given), now)


def propose_position_hedge(
    by: Role, default: Default, given: PositionHedge, now: datetime
) -> Proposal:
    """Propose the auction of a hedge in instruments that the operator names."""
    return _propose_hedge(by, default, hedge_for_sale(by, default, given, now), now)


def _propose_hedge(
    by: Role, default: Default, hedge: hedges.HedgeForSale, now: datetime
) -> Proposal:
    with change():
        auction = proposed_auctions.draft(by, default, hedge.terms, hedge.files, now)
        hedges.store_unit(auction, hedge)
        return AnnounceAuction(auction).propose(by, hedge.summary, now)


def propose_unit_auction(task: Task, progress: tasks.Progress) -> tasks.Store:
    """Propose the auction of a currency or a lot of the book.

    It is a task, as valuing and writing them takes long.
    """
    unit, by = units.make_unit(task, progress), task.started_by
    assert by

    def store(now: datetime) -> dict[str, Any]:
        auction = proposed_auctions.draft(by, task.default, unit.terms, unit.files, now)
        units.store_unit(auction, unit, now)
        proposal = AnnounceAuction(auction).propose(by, unit.summary, now)
        return {"proposal": proposal.id, "auction": str(auction.id)}

    return store
