"""Recording the board's decisions: by hand, or as an auction is approved, rejected or cancelled."""

from datetime import datetime

from django.db.models import Max

from auctions.models import Auction
from closeout.apps.committee import bafin_notices, standing_advice
from closeout.apps.committee.decision_views import NewDecision
from closeout.apps.committee.models import Advice, Decision, Matter
from closeout_core.values import Faults
from journal.locks import change, locked
from members.defaults.models import Default, Proposal
from members.models import OPERATOR, Role

Outcome = Decision.Outcome


def decide(
    by: Role, default: Default, new: NewDecision, now: datetime, outcome: str = ""
) -> Decision:
    """Record a decision, and draft the notice to BaFin if it departs from the advice."""
    by.require(OPERATOR)
    with change():
        default = locked(default)  # So that no advice arrives unheard.
        auction = default.auctions.filter(id=new.auction).first() if new.auction else None
        if new.auction and not auction:
            raise Faults([("auction", "this is not an auction of this default")])
        advice = _advice_on(default, new, auction)
        decision = Decision(
            default=default,
            auction=auction,
            outcome=outcome,
            last_advice=default.advice.aggregate(last=Max("id", default=0))["last"],
            recorded_by=by,
            decided_at=now,
            **new.model_dump(exclude={"auction"}),
        )
        decision.bafin_draft = "" if new.follows_advice else bafin_notices.draft(decision, advice)
        decision.save()
        default.log(now, by, "decision.recorded", decision.id, **dict(new))
    return decision


def _advice_on(default: Default, new: NewDecision, auction: Auction | None) -> list[Advice]:
    """The advice that a decision answers. It refuses a verdict that cannot be true."""
    if auction is None:
        advice = standing_advice.on_matter(default, new.matter)
    else:
        late = auction.advice.order_by("id")  # The board may answer that too.
        advice = standing_advice.on_auction(auction) or list(late)
    if not advice and not new.follows_advice:
        raise Faults([("follows_advice", "the committee has given no advice on this")])
    if auction and auction.is_closed and new.follows_advice:
        stances = {each.stance for each in standing_advice.on_auction(auction)}
        if Advice.Stance.AGAINST in stances:
            raise Faults([("follows_advice", f"{auction} was held against the advice")])
    return advice


def record_departure(by: Role, default: Default, matter: str, reason: str, now: datetime) -> None:
    """Record that a step outside any auction was taken against the advice."""
    decide(by, default, NewDecision(matter=Matter(matter), text=reason, follows_advice=False), now)


def record_held(approval: Proposal, auction: Auction, now: datetime) -> None:
    """Record the approval of an auction as the board's decision.

    Going ahead is itself the decision, so a departure cannot go unrecorded.
    """
    advice = standing_advice.on_auction(auction)
    objections = [each for each in advice if each.stance in standing_advice.OBJECTING]
    if objections and all(standing_advice.may_be_met(each, auction) for each in objections):
        return  # They stay open objections, until the board says whether it has met them.
    if advice:
        text = f"{auction} is held on the terms proposed."
        _record(approval, auction, Outcome.HELD, text, not objections, now)


def record_not_held(rejection: Proposal, auction: Auction, now: datetime) -> None:
    """Record a rejected auction as the board's decision.

    A second operator's refusal is a decision. Taking back, or clearing a lapsed one, is not.
    """
    opens_at = auction.terms.opens_at
    if rejection.decided_by_id != rejection.proposed_by_id and not (opens_at and opens_at < now):
        text = f"The proposal of {auction}, for {auction.currency} in {auction.group}, is rejected."
        _record_stop(rejection, auction, Outcome.REJECTED, text, now)


def record_cancelled(approval: Proposal, auction: Auction, now: datetime) -> None:
    """Record a cancelled auction as the board's decision.

    Calling an auction off follows advice against it, and departs from advice for it.
    """
    _record_stop(approval, auction, Outcome.CANCELLED, f"{auction} is cancelled.", now)


def _record_stop(
    proposal: Proposal, auction: Auction, outcome: str, text: str, now: datetime
) -> None:
    if advice := standing_advice.on_auction(auction):
        follows = not any(each.stance == Advice.Stance.FOR for each in advice)
        _record(proposal, auction, outcome, text, follows, now)


def _record(
    proposal: Proposal, auction: Auction, outcome: str, text: str, follows: bool, now: datetime
) -> None:
    assert proposal.decided_by
    matter = standing_advice.matter_of(auction)
    new = NewDecision(matter=matter, auction=auction.id, text=text, follows_advice=follows)
    decide(proposal.decided_by, auction.default, new, now, outcome)
