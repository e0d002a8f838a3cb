"""A firm's bids in the DM Auctions that have closed, and what came of them."""

from collections import Counter
from collections.abc import Collection, Iterator
from decimal import Decimal

from auctions.formats.dm_results import FirmDmResult, told_to
from closeout.reports.documents.document import Row, Section, money, row, section
from closeout_core.money import payment
from closeout_core.rulebook import allocation, dm
from closeout_core.rulebook.case import Case, DmAuction, DmBid
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Count, Money, Working


def dm_sections(
    case: Case, result: Result, code: str, withheld: Collection[str], units_told: Collection[str]
) -> list[Section]:
    """The last two are the auctions whose thresholds are withheld, and whose units are told."""
    bids, lines, won = list[Row](), list[Row](), list[Row]()
    for sale in case.dm_auctions:
        own = {m: bid for m, bid in dm.last_bids(sale).items() if code in (m, bid.by)}
        if own or code in (*sale.mandatory, *sale.voluntary):
            outcome = result.dm_auctions[sale.id]
            told = told_to(
                code, sale, outcome, withheld=sale.id in withheld, units_told=sale.id in units_told
            )
            bids += _bids(sale, told, own, code, _best(sale) if sale.is_one_price else None)
            lines += (each for bid in own.values() for each in _lines(sale, bid, code))
            won += _awards(sale, told)
    return [
        section(
            "Your DM Auction bids",
            "A price is for one unit, and positive where the bidder pays.",
            ["Auction", "Currency", ">Your bid", ">Winning price", ">Threshold", "Classification"],
            bids,
        ),
        section(
            "Your lines in DM Auctions",
            "A one-sided line has no price for B.",
            [
                "Auction",
                ">Units",
                "Currency",
                ">Price, or price for A",
                ">Price for B",
                "Counts as",
            ],
            lines,
        ),
        section("Units that you take over", "", ["Auction", ">Units", "Price of each unit"], won),
    ]


def _name(sale: DmAuction) -> str:
    return f"{sale.id}, lot {sale.lot}" if sale.lot else sale.id


def _best(sale: DmAuction) -> str | None:
    """The firm whose bid won an auction of one unit."""
    return next((fill.member for fill in dm.fills(sale, dm.standing_bids(sale))), None)


def _bids(
    sale: DmAuction, told: FirmDmResult, own: dict[str, DmBid], code: str, best: str | None
) -> Iterator[Row]:
    standing = dm.standing_bids(sale.model_copy(update={"bids": tuple(own.values())}))
    for member in dict.fromkeys((code, *own)):
        bid, price = own.get(member), None
        if bid and (sale.sold_side is None or told.won):  # Or it would show which side was sold.
            price = standing[member].price_of(sale.minimum(member))
        if member != code:
            words = "Placed for a firm that appointed you"
        elif code in (*sale.mandatory, *sale.voluntary):
            placed = bid is not None and bid.by not in (None, code)
            words = (
                _class(sale, told, code) + ", placed by your Selected Auction Participant" * placed
            )
        else:
            continue
        figures = (money(amount, sale.currency) for amount in (price, told.price, told.threshold))
        how = _working(sale, told, price) if member == code else []
        words += ", and won" * (member == best)
        yield row(_name(sale), sale.currency, *figures, words, working=how)


def _class(sale: DmAuction, told: FirmDmResult, code: str) -> str:
    if told.classification == "partial":
        return f"Partial, with a DM share of {told.share}"
    if told.minimum:
        return (told.classification or "not classified until the lot is sold").capitalize()
    return "Excused" if code in sale.mandatory else "Voluntary"


def _working(sale: DmAuction, told: FirmDmResult, price: Decimal | None) -> list[Working]:
    if told.classification is None or told.minimum is None:
        return []
    inputs: dict[str, str] = {}
    formula = "sufficient at or above the threshold, insufficient below it, missing if none"
    if told.lower is not None:
        formula = formula.replace("below it", "at or below the band's lower end, partial between")
    if not sale.is_one_price:
        formula = f"by the last unit of your minimum: {formula.replace('none', 'too few')}"
        inputs = {"your minimum": Count(told.minimum), "your valid units": Count(told.valid_units)}
    if price is not None or sale.is_one_price:
        inputs["your bid"] = "none" if price is None else Money(price, sale.currency)
    if told.threshold is not None:
        inputs["Juniorization Threshold"] = Money(told.threshold, sale.currency)
    own = Working(
        figure=f"Your bid in {sale.id}",
        value=told.classification,
        clause="4.3.3 (3) to (5)",
        formula=formula,
        inputs=inputs,
    )
    return [own, *(how for how in told.working if not how.figure.startswith("Penalty of"))]


def _lines(sale: DmAuction, bid: DmBid, code: str) -> Iterator[Row]:
    for line in bid.lines or ():
        valid = sale.max_spread is None or allocation.is_valid(line, sale.max_spread)
        first = line.price_a if line.price is None else line.price
        prices = money(first, sale.currency), money(line.price_b, sale.currency)
        counts = ("Valid" if valid else "Invalid") + f", for {bid.member}" * (bid.member != code)
        yield row(_name(sale), line.units, sale.currency, *prices, counts)


def _awards(sale: DmAuction, told: FirmDmResult) -> Iterator[Row]:
    by_price: Counter[Decimal] = Counter()
    for award in () if sale.is_one_price else told.awards:
        by_price[award.price] += award.units
    side = f", portfolio {told.sold_side}" if told.sold_side else ""
    for price, units in by_price.items():
        yield row(_name(sale) + side, units, payment(price, sale.currency))
