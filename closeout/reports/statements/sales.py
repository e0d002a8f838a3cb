"""How the defaulter's position was hedged and sold, for the board's report."""

from collections import Counter
from decimal import Decimal

from closeout.reports.documents.document import Section, in_fund, money, row, section
from closeout_core.money import ZERO
from closeout_core.rulebook import dm, hedging
from closeout_core.rulebook.case import Case, DmAuction
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.result import Result


def sale_sections(case: Case, result: Result) -> list[Section]:
    in_some_defaults = [each for each in (_units(case, result), _reserves(case)) if each.rows]
    sales = [_sales(case, result), *in_some_defaults, _bids(case, result)]
    return [_hedges(case, result), *sales, _trades(case)]


def _named(case: Case, code: str) -> str:
    return f"{name} ({code})" if (name := case.members[code].name) else code


def _hedges(case: Case, result: Result) -> Section:
    rows = []
    for auction in case.hedging_auctions:
        outcome = result.hedging_auctions[auction.id]
        sold = (*outcome.awards, *outcome.residual_awards)
        winners: Counter[str] = Counter()
        for award in sold:
            winners[award.member] += award.units
        rows.append(
            row(
                f"{auction.id}, in {auction.group}",
                f"{len(hedging.standing_bids(auction))} of {len(auction.invited)}",
                f"{winners.total()} of {auction.units}",
                "; ".join(f"{_named(case, c)}: {n}" for c, n in winners.items()) or "Nobody",
                auction.currency,
                money(sum((award.units * award.price for award in sold), ZERO), auction.currency),
                working=outcome.working,
            )
        )
    columns = ["Auction", ">Firms that bid", ">Units sold", "Taken by", "Currency", ">Proceeds"]
    return section("Hedging Auctions", "Negative proceeds were paid out.", columns, rows)


def _sales(case: Case, result: Result) -> Section:
    rows = []
    for sale in case.dm_auctions:
        outcome = result.dm_auctions[sale.id]
        amounts = (outcome.price, sale.mid_market_value, outcome.threshold)
        rows.append(
            row(
                f"{sale.id}, in {sale.group}" + (f", lot {sale.lot}" if sale.lot else ""),
                _winner(case, sale, outcome),
                sale.currency,
                *(money(amount, sale.currency) for amount in amounts),
                working=[how for how in outcome.working if "Initial Margin" in how.inputs],
            )
        )
    intro = "A price is positive where the bidder pays."
    if any(sale.units > 1 for sale in case.dm_auctions):
        intro += " The lowest accepted price and the threshold are for one unit, the value for all."
    columns = ["Auction", "Winner", "Currency", ">Price", ">Mid-Market Value", ">Threshold"]
    return section("DM Auctions", intro, columns, rows)


def _winner(case: Case, sale: DmAuction, outcome: dm.DmResult) -> str:
    if outcome.winner:
        return _named(case, outcome.winner)
    if outcome.awards:
        return f"{sale.units - outcome.unsold_units:,} of {sale.units:,} units sold"
    return "No bid" if outcome.threshold is None else "No bid met the reserve price"


def _units(case: Case, result: Result) -> Section:
    rows = []
    for sale in (each for each in case.dm_auctions if each.units > 1):
        outcome, paid = result.dm_auctions[sale.id], dict[str, Decimal]()
        for award in outcome.awards:
            paid[award.member] = paid.get(award.member, ZERO) + award.units * award.price
        for code, units in outcome.units_won().items():
            amount = money(paid[code], sale.currency)
            rows.append(row(sale.id, _named(case, code), units, sale.currency, amount))
    columns = ["Auction", "Taken by", ">Units", "Currency", ">Proceeds"]
    return section("Units sold in DM Auctions", "Negative proceeds were paid out.", columns, rows)


def _reserves(case: Case) -> Section:
    rows = [
        row(sale.id, sale.currency, money(sale.reserve_price, sale.currency))
        for sale in case.dm_auctions
        if sale.reserve_price is not None
    ]
    intro = "Each was fixed before its auction started. Bidders must never be told of them."
    return section("Reserve prices", intro, ["Auction", "Currency", ">For one unit"], rows)


def _bids(case: Case, result: Result) -> Section:
    rows = []
    for sale in case.dm_auctions:
        outcome, bids = result.dm_auctions[sale.id], dm.standing_bids(sale)
        judged = {code: bid.price_of(sale.minimum(code)) for code, bid in bids.items()}
        priced = {code: price for code, price in judged.items() if price is not None}
        ranked = sorted(priced, key=lambda code: -priced[code])
        for code in dict.fromkeys((*ranked, *bids, *outcome.classes)):
            usual = "excused" if code in sale.mandatory else "voluntary"
            words = outcome.classes.get(code, usual).capitalize()
            words += f", DM share {outcome.shares[code]}" if code in outcome.shares else ""
            words += ", penalty not received" if code in sale.unpaid_penalties else ""
            words += " in full" if code in case.penalties_part_paid.get(sale.id, {}) else ""
            shared = [how for how in outcome.working if how.figure == f"DM share of {code}"]
            rows.append(
                row(
                    f"{sale.id}, in {sale.currency}",
                    _named(case, code),
                    words,
                    money(priced.get(code), sale.currency),
                    outcome.penalties.get(code),
                    working=[*shared, *dm.penalty_working(outcome, code)],
                )
            )
    in_units = any(sale.units > 1 for sale in case.dm_auctions)
    intro = "A bid is shown by the price of the last unit of the firm's minimum." * in_units
    columns = ["Auction", "Member", "Classification", ">Bid", in_fund("Penalty")]
    return section("DM Auction bids", intro, columns, rows)


def _trades(case: Case) -> Section:
    rows = [
        row(
            house_words("Cash settlement (4.4)")
            if trade.cash_settlement
            else house_words("Independent trade (4.3.1)"),
            trade.group + (f", lot {trade.lot}" if trade.lot else "") + ", in part" * trade.partial,
            trade.currency,
            money(trade.price, trade.currency),
        )
        for trade in case.independent_trades
    ]
    return section("Outside the auctions", "", ["How", "Group", "Currency", ">Proceeds"], rows)
