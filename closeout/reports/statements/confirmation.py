"""A winner's confirmation: what it has won, what it pays and when, and its share of the trades."""

from datetime import datetime

from auctions.bids.tickets import units
from auctions.models import Auction
from closeout.apps.portfolio.confirmations import Confirmation
from closeout.apps.portfolio.shares import SoldTrades, described
from closeout.reports.documents.document import Document, Figure, Section, moment, row, section
from closeout_core.lots.units import size_of
from closeout_core.money import written
from journal.times import dated

MOST_LISTED = 100


def confirmation_document(
    auction: Auction, won: Confirmation, now: datetime, *, listing: bool
) -> Document:
    """Without `listing` it leaves the trades out, for one who has yet to accept their secrecy."""
    house = auction.default.house
    what = f"lot {won.lot}" if won.lot else f"the {won.currency} trades"
    if won.portfolio:
        what = f"portfolio {won.portfolio}"
    taken = f"{units(won.units)} of {what}" if auction.format.has_lines else what
    notes = [f"{won.name} takes over {taken} in {auction.group.code}."]
    if not won.trades:
        notes.append("The auction's files describe the trades.")
    elif not listing or won.trades > MOST_LISTED:
        notes.append(f"A separate file has your share of each trade, {won.trades:,} in all.")
    sections = [_purchases(won)]
    sections += [_share(auction, won)] if listing and 0 < won.trades <= MOST_LISTED else []
    return Document(
        title=f"Confirmation of {auction}",
        subject=f"{won.name} ({won.member})",
        house=house.name,
        drill=house.is_drill,
        as_of=moment(house, now),
        headline=won.in_words,
        notes=notes,
        figures=[
            Figure(name="Units won", value=f"{won.units:,}"),
            Figure(
                name="You receive" if won.amount < 0 else "You pay",
                value=written(abs(won.amount), won.currency),
            ),
        ],
        chart=[],
        sections=sections,
    )


def _purchases(won: Confirmation) -> Section:
    columns = "Due on", ">Units", f">Price of each, {won.currency}", f">Amount, {won.currency}"
    rows = [row(dated(each.due_on), each.units, each.price, each.amount) for each in won.purchases]
    rows += [row("In all", won.units, None, won.amount, total=True)] if rows[1:] else []
    return section("What you pay", "A negative amount is paid to you.", columns, rows)


def _share(auction: Auction, won: Confirmation) -> Section:
    share = SoldTrades(auction).share(won.member)
    intro = "The ids are those of the auction's files. A swap's quantity is its notional."
    rows = (row(each.id, described(each), size_of(each)) for each in share)
    return section("What you take over", intro, ("Id", "Instrument", ">Quantity"), rows)
