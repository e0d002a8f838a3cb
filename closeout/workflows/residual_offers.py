"""Residual settlement, 4.2 (2) (viii): the two offers, and booking what is accepted."""

from datetime import datetime

from auctions import audiences
from auctions.models import Auction
from closeout.apps.clearing.book import estates
from closeout.apps.drills import robot_plans
from closeout.apps.portfolio import confirmations, units, won_hedges
from closeout_core.money import require_minor
from closeout_core.values import Faults
from hedging import residual
from hedging.format import HedgingFormat
from hedging.models import Offer
from hedging.residual import Answer, NewSecondOffer
from hedging.results import principal
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.models import OPERATOR, TRADER, Role


def make_first_offer(auction: Auction, now: datetime) -> None:
    if not auction.format.has_residual_offers or auction.rounds.exists():
        return
    hedge = HedgingFormat(auction)
    if hedge.result(working=False).residual_offers:
        round_ = residual.open_round(auction, 1, hedge.terms.offer_seconds, CLOCK, now)
        robot_plans.plan_answers(round_, now)


def make_second_offer(by: Role, auction: Auction, offer: NewSecondOffer, now: datetime) -> None:
    by.require(OPERATOR)
    try:
        price = require_minor(offer.price, auction.currency)
    except ValueError as error:
        raise Faults([("price", str(error))]) from None
    with change():
        # The lock is against the sale of the unit that this would add to.
        if locked(auction.default).finished_at:
            raise Refusal("finished", f"The {auction.default} is finished.")
        auction = locked(auction)
        if not residual.second_offer_is_possible(auction):
            message = "A second offer is made once, after the first has ended with units left."
            raise Refusal("no_second_offer", message)
        units.require_hedge_can_grow(auction)
        hedge = HedgingFormat(auction)
        hedge.record_second_offer(price)
        auction.save()
        round_ = residual.open_round(
            auction, 2, offer.seconds or hedge.terms.offer_seconds, by, now
        )
        robot_plans.plan_answers(round_, now)


def answer_offer(
    by: Role, auction: Auction, number: int, answer: Answer, received_at: datetime
) -> None:
    """Accept or decline a residual offer.

    It is final, and the same answer again changes nothing.
    """
    by.require(TRADER)
    with change():
        auction = locked(auction)
        offers = Offer.objects.filter(round__auction=auction, round__number=number)
        offer = offers.filter(member=principal(by, auction, answer.member)).first()
        if offer is None:
            raise NotFound("offer")
        if offer.accepted == answer.accept:
            return
        if offer.accepted is not None:
            raise Refusal("already_answered", "Your firm has answered this offer already.")
        if received_at >= offer.round.deadline:
            raise Refusal("expired", "The offer expired before your answer reached us.")
        if missed := offer.round.ended_at is not None:
            auction.log(received_at, by, "bid.missed", member=offer.member.code, round=number)
            audiences.tell_firms(
                auction, [by.firm.id], "missed", received_at, member=offer.member.code
            )
        else:
            residual.store_answer(auction, offer, answer, received_at)
            if answer.accept:
                won_hedges.join_book(auction, received_at)
                confirmations.confirm(auction, received_at)
                estates.schedule_update(auction.default.member, received_at)
            residual.acknowledge(by, auction, offer, received_at)
    if missed:
        message = "Your answer came in time, but we failed to store it. The operators are alerted."
        raise Refusal("missed", message)
