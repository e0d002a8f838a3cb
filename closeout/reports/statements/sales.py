"""How the defaulter's position was hedged and sold, for the board's report."""

from collections import Counter

from closeout.reports.documents.document import Section, in_fund, money, row, section
from closeout_core.money import ZERO
from closeout_core.rulebook import dm, hedging
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.penalties import PenaltyScale
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.threshold import THRESHOLD


def sale_sections(case: Case, result: Result) -> list[Section]:
    return [_hedges(case, result), _sales(case, result), _bids(case, result), _trades(case)]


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
                f"{sale.id}, in {sale.group}",
                _named(case, outcome.winner) if outcome.winner else "No bid",
                sale.currency,
                *(money(amount, sale.currency) for amount in amounts),
                working=[how for how in outcome.working if how.figure == THRESHOLD],
            )
        )
    columns = ["Auction", "Winner", "Currency", ">Price", ">Mid-Market Value", ">Threshold"]
    return section("DM Auctions", "A price is positive where the bidder pays.", columns, rows)


def _bids(case: Case, result: Result) -> Section:
    rows = []
    for sale in case.dm_auctions:
        outcome, bids = result.dm_auctions[sale.id], dm.standing_bids(sale)
        scale = PenaltyScale(case, sale.group, sale.currency)
        ranked = sorted(bids, key=lambda code: -bids[code].steps[0].price)
        for code in dict.fromkeys((*ranked, *outcome.classes)):
            usual = "excused" if code in sale.mandatory else "voluntary"
            unpaid = ", penalty not received" if code in sale.unpaid_penalties else ""
            unpaid += " in full" if code in case.penalties_part_paid.get(sale.id, {}) else ""
            rows.append(
                row(
                    f"{sale.id}, in {sale.currency}",
                    _named(case, code),
                    outcome.classes.get(code, usual).capitalize() + unpaid,
                    money(bids[code].steps[0].price, sale.currency) if code in bids else None,
                    outcome.penalties.get(code),
                    working=[scale.working(code)] if code in outcome.penalties else [],
                )
            )
    columns = ["Auction", "Member", "Classification", ">Bid", in_fund("Penalty")]
    return section("DM Auction bids", "", columns, rows)


def _trades(case: Case) -> Section:
    rows = [
        row(
            house_words("Cash settlement (4.4)")
            if trade.cash_settlement
            else house_words("Independent trade (4.3.1)"),
            f"{trade.group}, in part" if trade.partial else trade.group,
            trade.currency,
            money(trade.price, trade.currency),
        )
        for trade in case.independent_trades
    ]
    return section("Outside the auctions", "", ["How", "Group", "Currency", ">Proceeds"], rows)
