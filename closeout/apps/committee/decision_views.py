"""The board's decisions as each caller may read them, with what has overtaken any of them."""

from datetime import datetime
from uuid import UUID

from django.db.models import Q, QuerySet
from pydantic import Field, StrictBool

from auctions.access import auctions_for
from auctions.models import Auction
from closeout.apps.committee import standing_advice
from closeout.apps.committee.models import Advice, Decision, Matter, subject_of
from closeout_core.values import Frozen
from members.defaults.access import defaults_for
from members.defaults.models import Default
from members.defaults.proposals import Reason
from members.models import DMC, HOUSE, Role


class NewDecision(Frozen):
    """What the clearing house has decided on a matter, and whether it follows the advice."""

    matter: Matter
    auction: UUID | None = None
    text: Reason
    follows_advice: StrictBool


class DecisionView(NewDecision):
    """A recorded decision."""

    id: int
    about: str
    recorded_by: str
    decided_at: datetime
    overtaken: str = Field(description="What has made it untrue or void since, if anything.")
    bafin_draft: str
    bafin_told_at: datetime | None
    bafin_withdrawn_at: datetime | None
    bafin_withdrawn_why: str


def decisions_for(role: Role) -> QuerySet[Decision]:
    """The decisions that the caller may read."""
    role.require(DMC, *HOUSE)
    decisions = Decision.objects.filter(default__in=defaults_for(role))
    visible = decisions.filter(Q(auction=None) | Q(auction__in=auctions_for(role)))
    return visible.select_related("auction", "recorded_by__user")


def overtaken(decision: Decision) -> str:
    """What has become of a decision's auction, where that is not what was decided."""
    auction, outcome = decision.auction, decision.outcome
    if auction is None:
        return ""
    found = []
    if outcome == Decision.Outcome.TAKEN_BACK:
        found.append("Its proposer took the proposal back, which is no decision of the board.")
    if outcome == Decision.Outcome.HELD and auction.state == Auction.State.CANCELLED:
        found.append("The auction was cancelled afterwards.")
    if auction.state in standing_advice.DROPPED:
        if held := standing_advice.held_instead(auction):
            went = "was held" if held.is_closed else "is announced"
            found.append(f"It was proposed again as {held}, which {went}.")
    elif auction.is_closed and decision.follows_advice and _was_advised_against(auction):
        found.append("The auction was held, although the committee had advised against it.")
    return " ".join(found)


def _was_advised_against(auction: Auction) -> bool:
    return any(a.stance == Advice.Stance.AGAINST for a in standing_advice.on_auction(auction))


def _text(decision: Decision) -> str:
    """A decision's text as it is shown.

    Release 1.0.0 wrote "is not held" where only one proposal of the auction was dropped.
    """
    verbs = {Decision.Outcome.REJECTED: "rejected", Decision.Outcome.TAKEN_BACK: "taken back"}
    if decision.outcome in verbs and decision.text.endswith(" is not held."):
        return f"The proposal of {decision.auction} is {verbs[Decision.Outcome(decision.outcome)]}."
    return decision.text


def decision_view(role: Role, decision: Decision) -> DecisionView:
    """One decision. The notice is the house's alone, as it may quote other committees."""
    plain = ("id", "matter", "follows_advice", "decided_at", "bafin_told_at", "bafin_withdrawn_at")
    return DecisionView(
        **{name: getattr(decision, name) for name in plain},
        auction=decision.auction_id,
        about=subject_of(decision),
        text=_text(decision),
        recorded_by=str(decision.recorded_by),
        overtaken=overtaken(decision),
        bafin_draft=decision.bafin_draft if role.for_house else "",
        bafin_withdrawn_why=decision.bafin_withdrawn_why if role.for_house else "",
    )


def decision_views(role: Role, default: Default) -> list[DecisionView]:
    """The decisions in one default, the latest first."""
    return [decision_view(role, each) for each in decisions_for(role).filter(default=default)]
