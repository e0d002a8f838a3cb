"""Residual settlement, 4.2 (2) (viii): a round of offers, from its start to its end."""

from datetime import datetime, timedelta

from pydantic import Field, StrictBool

from auctions import audiences, bidder_notices
from auctions.models import Auction
from auctions.terms import Seconds
from auctions.window import DRAIN
from closeout_core.values import Amount, Code, Frozen
from hedging.format import HedgingFormat
from hedging.models import Offer, Round
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from members.models import Member, Role
from members.notices import sending


class NewSecondOffer(Frozen):
    """The price at which the units that the first offer left are offered again."""

    price: Amount = Field(description="What the firm pays for each unit of the hedge.")
    seconds: Seconds | None = Field(None, description="By default, as long as the first offer.")


class Answer(Frozen):
    """A firm's answer to a residual offer."""

    accept: StrictBool
    member: Code | None = Field(None, description="For a bidding agent: the firm that it acts for.")


def second_offer_is_possible(auction: Auction) -> bool:
    if [round_.ended_at is not None for round_ in auction.rounds.all()] != [True]:
        return False
    result = HedgingFormat(auction).result(working=False)
    return bool(result.unsold_units and set(result.failed_units) - set(result.cured))


def open_round(auction: Auction, number: int, seconds: int, actor: object, now: datetime) -> Round:
    offers = HedgingFormat(auction).result(working=False).residual_offers
    made = {offer.member: offer for offer in offers if offer.round == number}
    round_ = auction.rounds.create(number=number, deadline=now + timedelta(seconds=seconds))
    for firm in auction.default.house.members.filter(code__in=made, defaulted_at=None):
        round_.offers.create(member=firm)
        detail = made[firm.code].model_dump(mode="json") | {"deadline": round_.deadline}
        auction.log(now, actor, "offer.made", **detail)
        audiences.tell_firms(auction, _with_agents(auction, [firm.id]), "offer", now, **detail)
    firms = _with_agents(auction, list(round_.offers.values_list("member", flat=True)))
    subject = f"Offer in {auction}: answer by {bidder_notices.at(auction, round_.deadline)}"
    text = "Units are left, and are offered to firms below the minimum. Accepting cures that."
    sending.send(
        Member.objects.filter(id__in=firms),
        "offer",
        subject,
        text,
        bidder_notices.link(auction),
        now,
    )
    jobs.schedule("offer.end", round_.id, round_.deadline + DRAIN)
    return round_


def _with_agents(auction: Auction, members: list[int]) -> list[int]:
    agents = auction.mandates.filter(member__in=members, active=True, bidder__defaulted_at=None)
    return [*members, *agents.values_list("bidder", flat=True)]


def store_answer(auction: Auction, offer: Offer, answer: Answer, now: datetime) -> None:
    offer.accepted, offer.answered_at = answer.accept, now
    offer.save()
    if answer.accept:
        HedgingFormat(auction).record_acceptance(offer.round.number, offer.member.code)
        auction.save()


def acknowledge(by: Role, auction: Auction, offer: Offer, now: datetime) -> None:
    """Journal an answer and confirm it. The last answer ends the round."""
    detail = {"member": offer.member.code, "round": offer.round.number, "accepted": offer.accepted}
    auction.log(now, by, "offer.answered", **detail)
    audiences.tell_firms(auction, _with_agents(auction, [offer.member_id]), "answer", now, **detail)
    if not offer.round.offers.filter(accepted=None).exists():
        _end(auction, offer.round, now)


def end_round(round_id: str, now: datetime) -> None:
    with change():
        auction = locked(Round.objects.get(id=round_id).auction)
        if round_ := auction.rounds.filter(id=round_id, ended_at=None).first():
            _end(auction, round_, now)


def _end(auction: Auction, round_: Round, now: datetime) -> None:
    round_.ended_at = now
    round_.save()
    auction.log(now, CLOCK, "offer.ended", round=round_.number)
    # Only those that let it lapse are told: an early end would show when the last rival answered.
    silent = round_.offers.filter(accepted=None).values_list("member", flat=True)
    audiences.tell_firms(auction, list(silent), "offer_ended", now, round=round_.number)
