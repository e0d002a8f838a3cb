"""A firm's quotes in the Hedging Auctions that have closed, and what came of them."""

from collections.abc import Iterator

from closeout.reports.documents.document import Row, Section, money, row, section
from closeout_core.money import payment, written
from closeout_core.rulebook import allocation, hedging
from closeout_core.rulebook.case import Case, HedgingAuction, Line
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Count, Money, Working


def bid_sections(case: Case, result: Result, code: str) -> list[Section]:
    hedges = [auction for auction in case.hedging_auctions if code in auction.invited]
    return [
        section(
            "Your hedge quotes",
            "Prices are per unit, and positive where you would pay.",
            ["Auction", ">Units", "Currency", ">Price for A", ">Price for B", "Counts as"],
            (quote for auction in hedges for quote in _quotes(auction, code)),
        ),
        section(
            "Your hedging results",
            "",
            ["Auction", "Outcome", ">Units", "Price of each unit"],
            (r for a in hedges for r in _outcomes(a, result.hedging_auctions[a.id], code)),
        ),
    ]


def _quotes(auction: HedgingAuction, code: str) -> Iterator[Row]:
    lines, currency = hedging.standing_bids(auction).get(code, ()), auction.currency
    if not lines:
        yield row(auction.id, None, currency, None, None, "No bid")
    for line in lines:
        how = _validity(auction, line)
        prices = money(line.price_a, currency), money(line.price_b, currency)
        yield row(auction.id, line.units, currency, *prices, how.value.capitalize(), working=[how])


def _validity(auction: HedgingAuction, line: Line) -> Working:
    width, currency = allocation.spread(line), auction.currency
    return Working(
        figure=f"Your line in {auction.id}",
        value="valid" if allocation.is_valid(line, auction.max_spread) else "invalid",
        clause="4.2 (2) (v) to (vii)",
        formula="valid if both prices are given, and their sum is within the maximum either way",
        inputs={
            "spread": "a price is missing" if width is None else Money(abs(width), currency),
            "Maximum Hedging Spread": Money(auction.max_spread, currency),
        },
    )


def _outcomes(auction: HedgingAuction, result: hedging.HedgingResult, code: str) -> Iterator[Row]:
    rows = []
    for award in (*result.awards, *result.residual_awards):
        if award.member == code:
            how = _award(auction, result, award)
            price = payment(award.price, auction.currency)
            won = "Taken on offer" if isinstance(award, hedging.Residual) else "Won"
            outcome = f"{won}: portfolio {auction.hedge_side}"
            rows.append(row(auction.id, outcome, award.units, price, working=[how]))
    if code in auction.excused_after_close:
        rows.append(row(auction.id, "Excused: it counts for no ratio", None, None))
    elif failed := result.failed_units.get(code):
        outcome = "Failed, and cured by accepting an offer" if code in result.cured else "Failed"
        why = [each for each in result.working if each.figure == f"Failed units of {code}"]
        rows.append(row(auction.id, outcome, failed, None, working=why))
    yield from rows or [row(auction.id, "Minimum met, nothing won", None, None)]


def _award(auction: HedgingAuction, result: hedging.HedgingResult, award: hedging.Award) -> Working:
    """The working of an award, from the firm's own figures.

    The full working would tell how much others bid.
    """
    if isinstance(award, hedging.Residual):
        own = (award.round, award.member)
        offered = sum(o.units for o in result.residual_offers if (o.round, o.member) == own)
        clause, inputs = "4.2 (2) (viii)", {"units offered to you": Count(offered)}
        formula = "the units offered, or as many as were left when you accepted"
    else:
        side = "price_a" if auction.hedge_side == "A" else "price_b"
        lines = hedging.standing_bids(auction)[award.member]
        at_price = [line for line in lines if getattr(line, side) == award.price]
        quoted = allocation.valid_units(at_price, auction.max_spread)
        clause, inputs = "4.2 (2) (xi)", {"your valid units at this price": Count(quoted)}
        formula = "valid lines win from the highest price down, until no unit is left"
    figure = f"Your units in {auction.id} at {written(award.price, auction.currency)}"
    return Working(
        figure=figure, value=Count(award.units), clause=clause, formula=formula, inputs=dict(inputs)
    )
