"""What each winner of an auction is told: what it has won, what it pays, and on which day."""

from collections import Counter
from datetime import date, datetime
from decimal import Decimal

from pydantic import Field

from auctions.models import Auction
from closeout.apps.clearing import hours
from closeout.apps.clearing.book.margin import holidays_of
from closeout.apps.portfolio import book, shares, winners
from closeout.apps.portfolio.models import PaymentDays
from closeout_core.money import payment
from closeout_core.rulebook.case import Side
from closeout_core.swaps.settlement import settles_on
from closeout_core.values import Amount, Faults, Frozen, Total
from journal.refusals import NotFound
from journal.times import dated
from members.business_days import add_business_days
from members.models import FIRM, HOUSE, Role
from members.notices import sending


class Purchase(Frozen):
    """Units that a winner takes at one price."""

    units: int
    price: Amount = Field(description="For one unit. Negative if the winner is paid.")
    amount: Total
    due_on: date


class Confirmation(Frozen):
    """All that one firm has won in one auction."""

    auction: str
    lot: str | None
    portfolio: Side | None = Field(description="The one it takes, if bidders were shown two.")
    member: str
    name: str
    currency: str
    units: int
    amount: Total = Field(description="What it pays in all. Negative if it is paid.")
    purchases: list[Purchase]
    trades: int = Field(description="How many it takes a share of; 0 if they are not in the book.")
    files: list[str] = Field(description="In which it can download its share.")

    @property
    def in_words(self) -> str:
        """What it pays, and when."""
        days = sorted({each.due_on for each in self.purchases})
        when = f" on {' and '.join(map(dated, days))}" if self.amount else ""
        return f"{payment(self.amount, self.currency)}{when}."


def _due_on(auction: Auction, day: date) -> date:
    """The day on which the cleared book would pay for what is booked on `day`."""
    try:
        return settles_on(auction.currency, day, holidays_of(auction.default.house))
    except ValueError:  # Positions may be in a currency whose calendar we do not have.
        return add_business_days(day, 1)


def confirm(auction: Auction, now: datetime) -> None:
    """Fix when the new awards are paid for, and tell their winners. Needs the auction's lock."""
    awards, house = auction.format.awards(), auction.default.house
    row = PaymentDays.objects.filter(auction=auction).first() or PaymentDays(auction=auction)
    if new := awards[len(row.days) :]:
        row.days = [*row.days, *[_due_on(auction, hours.booking_day(house, now))] * len(new)]
        row.save()
        told = {award.member for award in new}
        texts = {
            each.member: f"Your firm has won in {auction}. {each.in_words} The confirmation has "
            "the details, and your share of the positions."
            for each in confirmations_of(auction)
            if each.member in told
        }
        firms, link = house.members.filter(code__in=told), f"/auctions/{auction.id}/confirmation/"
        sending.send(firms, "confirmation", f"Confirmation of {auction}", texts, link, now)


def confirmations_of(auction: Auction) -> list[Confirmation]:
    """One for each winner, with the best price first."""
    awards, won = auction.format.awards(), winners.units_won(auction)
    if not awards:
        return []
    row = PaymentDays.objects.filter(auction=auction).first()
    days = list(row.days) if row else []
    if auction.closes_at and len(days) < len(awards):  # Release 1.0.0 fixed none.
        usual = _due_on(auction, hours.next_time(auction.closes_at, hours.CLOSES).date())
        days += [usual] * (len(awards) - len(days))
    names = dict(auction.default.house.members.filter(code__in=won).values_list("code", "name"))
    common = {
        "auction": str(auction),
        "lot": auction.lot or None,
        "portfolio": shares.side_sold(auction),
        "currency": auction.currency,
        "trades": sum(shares.counts_in(auction)),
        "files": shares.share_files(auction),
    }
    found = []
    for member, units in won.items():
        alike: Counter[tuple[Decimal, date]] = Counter()
        for award, day in zip(awards, days, strict=True):
            if award.member == member:
                alike[award.price, day] += award.units
        bought = [Purchase(units=n, price=p, amount=n * p, due_on=d) for (p, d), n in alike.items()]
        own = {"member": member, "name": names[member] or member, "units": units}
        paid = {"purchases": bought, "amount": sum(each.amount for each in bought)}
        found.append(Confirmation.model_validate(common | own | paid))
    return found


def confirmations_for(role: Role, auction: Auction) -> list[Confirmation]:
    """Every winner's for the clearing house, and for a firm its own."""
    role.require(*HOUSE, *FIRM)
    if role.for_firm and role.firm.code not in winners.units_won(auction):
        return []
    every = confirmations_of(auction)
    return [each for each in every if role.for_house or each.member == role.firm.code]


def confirmation_for(role: Role, auction: Auction, member: str) -> Confirmation:
    """One winner's. The member may be left out where the caller can see only one."""
    found = [each for each in confirmations_for(role, auction) if member in ("", each.member)]
    if not found:
        raise NotFound("confirmation")
    if found[1:]:
        raise Faults([("member", f"name one of {book.listed([each.member for each in found])}")])
    return found[0]
