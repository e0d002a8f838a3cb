"""The rows of an auction's page, as text: a template is slow at formatting thousands of cells."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from auctions.bids.receipts import ListedBid
from auctions.views import AuctionView
from closeout_core.money import ZERO, figure
from closeout_core.rulebook.case import DmAuction
from closeout_core.rulebook.dm import DmResult, standing_bids
from closeout_core.rulebook.hedging import Award, HedgingResult
from journal.times import timed


class BidRow(NamedTuple):
    """One version of a bid in the table of opened bids."""

    received: str
    firm: str
    figures: list[tuple[str, str]]  # A column's name, and a line of text for each line of the bid.
    counts: str
    standing: bool


def bid_columns(auction: AuctionView) -> list[str]:
    prices = ("A", "B") if auction.format.is_two_sided else ("Price",)
    return ["Units"] * auction.format.has_lines + [f"{name}, {auction.currency}" for name in prices]


def bid_rows(
    bids: Sequence[ListedBid], names: Mapping[str, str], auction: AuctionView
) -> list[BidRow]:
    last, columns = {bid.member: bid.id for bid in bids}, bid_columns(auction)
    rows = []
    for bid in bids:
        lines, prices = bid.lines or (), [[bid.price]]
        if lines:  # A program may send lines for a single unit too.
            prices = [[each.price for each in lines]]
        if auction.format.is_two_sided:
            prices = [[each.price_a for each in lines], [each.price_b for each in lines]]
        cells = [
            "\n".join("–" if price is None else figure(price, auction.currency) for price in column)
            for column in prices
        ]
        if auction.format.has_lines:
            cells.insert(0, "\n".join(f"{line.units:,}" for line in lines))
        if bid.withdrawn:
            counts = "A withdrawal"
        elif not bid.standing:
            counts = "No: left out" if last[bid.member] == bid.id else "No: replaced"
        elif invalid := [str(n) for n, line in enumerate(bid.words.lines, 1) if not line.valid]:
            counts = f"Yes, but not line {', '.join(invalid)}: invalid"
        else:
            counts = "Yes"
        firm = names[bid.member] + ("" if bid.bidder == bid.member else f", by {names[bid.bidder]}")
        figures = list(zip(columns, cells, strict=True))
        rows.append(BidRow(timed(bid.arrival), firm, figures, counts, bid.standing))
    return rows


def hedging_rows(
    result: HedgingResult, names: Mapping[str, str], currency: str
) -> list[tuple[str, str, str, str, str, str]]:
    """For each firm that won or failed: code, name, units, their prices, their sum, its failure."""
    won: dict[str, list[Award]] = defaultdict(list)
    for award in result.awards:
        won[award.member].append(award)

    def lines(texts: Iterable[str]) -> str:
        return "\n".join(texts) or "–"

    rows = []
    for code in dict.fromkeys([*won, *result.failed_units]):
        awards, failed = won.get(code, []), result.failed_units.get(code)
        total = sum((award.units * award.price for award in awards), ZERO)
        rows.append(
            (
                code,
                names[code],
                lines(f"{award.units:,}" for award in awards),
                lines(figure(award.price, currency) for award in awards),
                f"{'Receives' if total < 0 else 'Pays'} {figure(abs(total), currency)}"
                if awards
                else "–",
                f"{failed:,}{', cured' * (code in result.cured)}" if failed else "–",
            )
        )
    return rows


def award_rows(
    result: DmResult, names: Mapping[str, str], currency: str
) -> list[tuple[str, str, str, str, str]]:
    """For each firm that takes units: code, name, units, their prices, and their sum."""
    won: dict[str, Counter[Decimal]] = defaultdict(Counter)
    for award in result.awards:
        won[award.member][award.price] += award.units
    rows = []
    for code, by_price in won.items():
        total = sum((price * units for price, units in by_price.items()), ZERO)
        units = "\n".join(f"{units:,}" for units in by_price.values())
        prices = "\n".join(figure(price, currency) for price in by_price)
        paid = f"{'Receives' if total < 0 else 'Pays'} {figure(abs(total), currency)}"
        rows.append((code, names[code], units, prices, paid))
    return rows


def dm_rows(result: DmResult, names: Mapping[str, str], sale: DmAuction) -> list[dict[str, object]]:
    """For each mandatory firm: its class, and the units and price that decided it."""
    bids = standing_bids(sale)
    return [
        {
            "code": code,
            "name": names[code],
            "minimum": sale.minimum(code),
            "valid": bids[code].units if code in bids else 0,
            "price": bids[code].price_of(sale.minimum(code)) if code in bids else None,
            "class": class_,
            "share": result.shares.get(code),
            "penalty": result.penalties.get(code),
        }
        for code, class_ in result.classes.items()
    ]
