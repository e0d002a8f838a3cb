"""Booking a lot that was sold in units: each winner takes its slice of every position."""

from collections.abc import Sequence
from datetime import datetime

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import estates
from closeout.apps.clearing.book.booking import Booking
from closeout.apps.clearing.book.contracts import Held
from closeout.apps.clearing.book.plans import Opening, Plan
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.models import AccountBook, Instruction
from closeout_core.lots.units import Slices
from journal.locks import change, locked
from members.models import Member


def book_slices(
    default_account: AccountBook,
    sales: Sequence[estates.Sale],
    held: list[Held],
    slices: Slices,
    now: datetime,
) -> None:
    """Replace the positions by their slices. The takers are the buyers, and then the estate.

    It is one booking, so the book is flat at every moment. Each buyer has an instruction of its
    own, from which it learns nothing of the others.
    """
    house, first, trades = default_account.house, sales[0], [each.trade for each in held]
    left = slices.taken(trades, len(sales)) if slices.units[-1] else []
    kept = [Opening(h.book_id, t, h.reference) for h, t in zip(held, left, strict=False)]
    plans = [Plan(Instruction(), held, kept)]
    parties: list[dict[Member | None, bool]] = [{None: True}]
    for taker, sale in enumerate(sales):
        buyer = estates.account_of_buyer(default_account, sale)
        opens = [Opening(buyer.id, each, sale.reference) for each in slices.taken(trades, taker)]
        price = estates.price_of(sale, buyer, default_account)
        plans.append(Plan(Instruction(), opens=opens, cash=price))
        parties.append({sale.buyer: True})
    booking = Booking(house, plans)
    with change():
        if estates.is_booked(locked(house), first.key):
            return
        for plan, own in zip(plans, parties, strict=True):
            kind = Instruction.Kind.AUCTION
            plan.instruction = lifecycle.give(
                house, None, kind, first.title, own, now, package=first.key
            )
        processing.record(booking, hours.booking_day(house, now), now)
