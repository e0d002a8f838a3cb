"""When the robots of a drill are to bid, and to answer offers. A real house has none."""

import random
from datetime import datetime, timedelta

from django.db.models import QuerySet

from auctions.models import Auction
from closeout.apps.drills.models import Robot
from hedging.models import Round
from journal import jobs

LONGEST_WAIT = 20  # Seconds. They arrive one by one, but nobody has to wait for them.
ANSWER_WAIT = 5


def robots_in(auction: Auction) -> QuerySet[Robot]:
    robots = Robot.objects.filter(
        role__house__is_drill=True,
        role__ended_at=None,
        role__member__in=auction.invitations.values("member"),
    )
    return robots.exclude(temper=Robot.Temper.ABSENT).select_related("role__member")


def dice_of(robot: Robot, auction: Auction) -> random.Random:
    return random.Random(f"{robot.role.firm.code} {auction.code}")


def plan_bids(auction: Auction, now: datetime) -> None:
    longest = min(LONGEST_WAIT, auction.terms.window_seconds / 2)
    for robot in robots_in(auction):
        wait = timedelta(seconds=dice_of(robot, auction).uniform(0.1, 1) * longest)
        jobs.schedule("robot.bid", f"{robot.id} {auction.id}", (auction.opens_at or now) + wait)


def plan_answers(round_: Round, now: datetime) -> None:
    offered = round_.offers.values("member")
    for robot in robots_in(round_.auction).filter(role__member__in=offered):
        wait = min(timedelta(seconds=ANSWER_WAIT), (round_.deadline - now) / 2)
        jobs.schedule("robot.answer", f"{robot.id} {round_.id}", now + wait)
