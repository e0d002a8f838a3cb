"""Robot rivals. They bid through the same service as people, in drills only."""

import random
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from auctions import figures
from auctions.bids.placement import submit
from auctions.bids.storage import Submission
from auctions.bids.tickets import Ticket
from auctions.formats.dm import DmFormat
from auctions.models import Auction
from closeout.apps.drills.models import Robot
from closeout.apps.drills.robot_plans import dice_of, robots_in
from closeout.workflows import residual_offers
from closeout_core.money import rounded
from closeout_core.rulebook.case import Line
from hedging.models import Round
from hedging.residual import Answer
from journal.refusals import Refusal


class Habits(NamedTuple):
    """How a robot of one temper bids, and whether it accepts a residual offer."""

    discount: float  # Below the Mid-Market Value, in Initial Margins.
    width: float  # Of a two-way quote, in Maximum Hedging Spreads.
    accepts: bool


HABITS = {
    Robot.Temper.KEEN: Habits(0.3, 0.5, True),
    Robot.Temper.CAREFUL: Habits(0.7, 0.8, True),
    Robot.Temper.STINGY: Habits(1.8, 0.95, False),
    Robot.Temper.CARELESS: Habits(0.9, 1.5, True),
}


def bid(subject: str, now: datetime) -> None:
    robot_id, auction_id = subject.split()
    _bid(Robot.objects.get(id=robot_id), Auction.objects.get(id=auction_id), now)


def bid_at_once(auction: Auction, now: datetime) -> None:
    for robot in robots_in(auction):
        _bid(robot, auction, now)


def _bid(robot: Robot, auction: Auction, now: datetime) -> None:
    habits, dice = HABITS[Robot.Temper(robot.temper)], dice_of(robot, auction)
    format_ = auction.format
    least = format_.minimum(robot.role.firm.code)
    if format_.max_spread is None or format_.has_figures:
        ticket = _sale_ticket(auction, least, habits, dice)
    else:
        ticket = _quote(format_.max_spread, least, auction.currency, habits, dice)
    with suppress(Refusal):  # Excused, cancelled or too late: like anyone, it then has no bid.
        submit(auction.id, Submission(robot.role, robot.role.firm, ticket, now, "robot"))


def _sale_ticket(auction: Auction, least: int, habits: Habits, dice: random.Random) -> Ticket:
    """A robot's bid in a DM Auction: its minimum, and as many units again at a lower price.

    A robot has no pricing model, so it starts from the house's own figures.
    """
    fixed, terms, currency = figures.in_force(auction), DmFormat(auction).terms, auction.currency
    assert fixed
    discount = Fraction(habits.discount * dice.uniform(0.85, 1.15)) * Fraction(fixed.initial_margin)
    value = Fraction(fixed.mid_market_value)
    if not auction.format.has_lines:
        return Ticket(price=rounded(round(value - discount, -3), currency), confirm=True)
    lines = []
    for further in (1, Fraction(3, 2)):
        price = rounded(round((value - discount * further) / terms.units), currency)
        if terms.max_spread is None:
            lines.append(Line(units=least, price=price))
        else:
            other = -price - rounded(Fraction(terms.max_spread) * Fraction(habits.width), currency)
            a, b = (price, other) if terms.sold_side == "A" else (other, price)
            lines.append(Line(units=least, price_a=a, price_b=b))
    return Ticket(lines=tuple(lines), confirm=True)


def _quote(
    max_spread: Decimal, least: int, currency: str, habits: Habits, dice: random.Random
) -> Ticket:
    """A robot's two-way ticket. Hedges are struck at par, so it quotes around zero."""
    half = Fraction(max_spread) * Fraction(habits.width) / 2
    lean = half * Fraction(dice.uniform(-0.3, 0.3))
    price_a, price_b = (rounded(round(p), currency) for p in (lean - half, -lean - half))
    line = Line(units=max(least, 1), price_a=price_a, price_b=price_b)
    return Ticket(lines=(line,), confirm=True)


def answer(subject: str, now: datetime) -> None:
    robot_id, round_id = subject.split()
    robot, round_ = Robot.objects.get(id=robot_id), Round.objects.get(id=round_id)
    accept = HABITS[Robot.Temper(robot.temper)].accepts
    with suppress(Refusal):
        residual_offers.answer_offer(
            robot.role, round_.auction, round_.number, Answer(accept=accept), now
        )
