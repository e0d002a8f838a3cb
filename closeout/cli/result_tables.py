"""A result as readable tables."""

from collections.abc import Iterator
from decimal import localcontext

import click

from closeout.apps.fund.waterfall.recoveries import lacking_by_group, recovery_in
from closeout.cli.output import plain, print_table
from closeout_core.money import EXACT, ZERO, figure, written
from closeout_core.rulebook.case import Case, DmAuction
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.paragraphs import PARAGRAPHS
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Working


def print_result(case: Case, result: Result, *, working: bool = False) -> None:
    drill = "DRILL: " if case.drill else ""
    click.echo(plain(f"{drill}{case.name}\nDefault of {case.defaulter} on {case.date}\n"))
    _print_hedging(case, result)
    _print_dm(case, result)
    for group, members in result.ratios.items():
        print_table(
            f"Ratios in {group}",
            [
                "Member",
                ">Non-Bidding",
                ">Remedied",
                ">Winning",
                "DM non-bidder",
                ">Junior",
                ">Senior",
            ],
            [
                (
                    code,
                    r.non_bidding,
                    r.remedied,
                    r.winning,
                    "yes" if r.dm_non_bidder else "no",
                    r.junior,
                    r.senior,
                )
                for code, r in members.items()
            ],
        )
    with localcontext(EXACT), case.in_its_terms():
        _print_money(case, result)
    if working:
        print_table(
            "Working",
            ["Figure", "Value", "Clause", "Formula and inputs"],
            [
                (f"{where}{w.figure}", w.value, w.clause, _inputs(w))
                for where, w in _all_working(result)
            ],
        )


def _print_hedging(case: Case, result: Result) -> None:
    for auction in case.hedging_auctions:
        outcome, currency = result.hedging_auctions[auction.id], auction.currency
        rows = [("Won", a.member, a.units, figure(a.price, currency)) for a in outcome.awards]
        rows += [
            ("Failed, then cured" if member in outcome.cured else "Failed", member, units, "")
            for member, units in outcome.failed_units.items()
        ]
        for label, items in (
            ("Offered", outcome.residual_offers),
            ("Took", outcome.residual_awards),
        ):
            rows += [
                (f"{label} in round {r.round}", r.member, r.units, figure(r.price, currency))
                for r in items
            ]
        print_table(
            f"Hedging Auction {auction.id}: {auction.units - outcome.unsold_units} of "
            f"{auction.units} units sold",
            ["Outcome", "Member", ">Units", f">Price, {currency}"],
            rows,
        )


def _print_dm(case: Case, result: Result) -> None:
    for sale in case.dm_auctions:
        outcome, currency = result.dm_auctions[sale.id], sale.currency
        of_lot = f", lot {sale.lot}" if sale.lot else ""
        print_table(
            f"DM Auction {sale.id}{of_lot}: {_sale_in_words(sale, outcome)}",
            ["Member", "Bid", f">Penalty, {case.currency}"],
            [
                (
                    code,
                    f"{class_}, {outcome.shares[code]}" if code in outcome.shares else class_,
                    figure(outcome.penalties[code], case.currency)
                    if code in outcome.penalties
                    else "",
                )
                for code, class_ in outcome.classes.items()
            ],
        )
        if sale.units > 1 and outcome.awards:
            print_table(
                f"Units of {sale.id}",
                ["Taken by", ">Units", f">Price of each, {currency}"],
                [(a.member, a.units, figure(a.price, currency)) for a in outcome.awards],
            )


def _sale_in_words(sale: DmAuction, outcome: DmResult) -> str:
    if outcome.threshold is None:
        return "no bid" if sale.max_spread is None else "no valid line"
    sold = f"{sale.units - outcome.unsold_units} of {sale.units} units sold"
    if outcome.price is None:
        sold = "no bid met the reserve price"
    elif outcome.winner:
        sold = f"won by {outcome.winner} at {written(outcome.price, sale.currency)}"
    words = f"{sold}; threshold {written(outcome.threshold, sale.currency)}"
    if outcome.lower is not None:
        words += f", wholly junior at {written(outcome.lower, sale.currency)}"
    return words


def _print_money(case: Case, result: Result) -> None:
    lacking = lacking_by_group(case, result)
    print_table(
        "Loss (provisional: a unit is unsold)" if result.provisional else "Loss",
        ["Group", f">Loss, {case.currency}", f">Uncovered, {case.currency}"],
        [
            (g, figure(loss, case.currency), figure(lacking[g], case.currency))
            for g, loss in result.losses.items()
        ],
    )
    if case.recovered:
        click.echo(f"{recovery_in(case, result)}\n")
    if result.surplus:
        click.echo(f"Surplus owed to the estate: {written(result.surplus, case.currency)}\n")
    if result.waterfall:
        total = sum((payment.amount for payment in result.waterfall), ZERO)
        print_table(
            f"Waterfall: {written(total, case.currency)} paid",
            [">§", "Layer", "Group", "Payer", f">Amount, {case.currency}"],
            [
                (
                    p.paragraph,
                    PARAGRAPHS[p.paragraph],
                    p.group,
                    p.payer,
                    figure(p.amount, case.currency),
                )
                for p in result.waterfall
            ],
        )
    if result.repayments:
        print_table(
            "Repayments",
            [">§", "Layer", "To", f">Amount, {case.currency}"],
            [
                (r.paragraph, PARAGRAPHS[r.paragraph], r.payer, figure(r.amount, case.currency))
                for r in result.repayments
            ],
        )


def _inputs(working: Working) -> str:
    return "\n".join([working.formula, *(f"  {k}: {v}" for k, v in working.inputs.items())])


def _all_working(result: Result) -> Iterator[tuple[str, Working]]:
    for auctions in (result.hedging_auctions, result.dm_auctions):
        for code, outcome in auctions.items():
            yield from ((f"{code}: ", working) for working in outcome.working)
    for by_group in (result.ratios, result.parts):
        for group, members in by_group.items():
            for code, item in members.items():
                yield from ((f"{code} in {group}: ", working) for working in item.working)
    yield from (("", working) for working in (*result.loss_working, *result.fund_working))
    for rows in (result.waterfall, result.repayments):
        yield from (("", working) for row in rows for working in row.working)
