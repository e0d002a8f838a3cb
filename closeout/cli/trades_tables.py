"""What `closeout trades` prints for people."""

import sys
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import click

from closeout.cli.output import plain, print_table
from closeout_core.money import figure
from closeout_core.swaps.eligibility import Reason
from closeout_core.swaps.flows import Period, TradeFlows
from closeout_core.swaps.risk import Margin, Risk, Valuation
from closeout_core.swaps.settlement import Settlement
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Trade

PERIOD = ("Start", "End", "Payment", ">Notional", ">Rate %", ">Amount", "")
MOST_WRAPPED = 2000  # rows


def print_columns(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Like `print_table`, whose millisecond a row is too much for a book, but nothing wraps."""
    lines = [[header.removeprefix(">") for header in headers], *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "   ".join(
        f"{{:{'>' if header.startswith('>') else '<'}{width}}}"
        for header, width in zip(headers, widths, strict=True)
    )
    head, *body = (f" {layout.format(*line)}".rstrip() for line in lines)
    rule = "─" if "utf" in (sys.stdout.encoding or "").lower() else "-"
    click.secho(plain(title), bold=True)
    click.echo(plain("\n".join(["", head, " " + rule * (len(head) - 1), *body, ""])))


def print_checks(trades: Sequence[Trade], reasons: Sequence[Sequence[Reason]], day: date) -> None:
    rows = []
    for trade, against in zip(trades, reasons, strict=True):
        rows += [(trade.id, "no", each.clause, each.message) for each in against]
        rows += [] if against else [(trade.id, "yes", "", "")]
    title = f"Eligible on {day}: {sum(not against for against in reasons):,} of {len(trades):,}"
    show = print_table if len(rows) <= MOST_WRAPPED else print_columns
    show(title, ("Trade", "Eligible", "Clause", "Reason"), rows)


def print_flows(flows: TradeFlows) -> None:
    name = f"Trade {flows.trade.id}"
    for leg in flows.legs:
        title = f"{name}: we {'pay' if leg.pay else 'receive'} {leg.kind}, in {leg.currency}"
        print_columns(title, PERIOD, [_period(period, leg.currency) for period in leg.periods])
    others = [("fee", fee) for fee in flows.fees]
    others += [("notional", exchange) for leg in flows.legs for exchange in leg.exchanges]
    if others:
        rows = [(kind, day, ccy, _blank_or(amount, ccy)) for kind, (day, ccy, amount) in others]
        print_table(f"{name}: other payments", ("Kind", "Payment", "Currency", ">Amount"), rows)
    for note in flows.notes:
        click.echo(plain(f"{name} has blank amounts: {note}\n"))


def _blank_or(amount: Decimal | None, currency: str) -> str:
    return "" if amount is None else figure(amount, currency)


def _period(period: Period, currency: str) -> tuple[str, ...]:
    rate = period.rate_percent
    return (
        *map(str, (period.start, period.end, period.payment_date)),
        _blank_or(period.notional, currency),
        "" if rate is None else f"{rate:z.5f}",
        _blank_or(period.amount, currency),
        "projected" if period.projected else "",
    )


def print_valuation(valuation: Valuation) -> None:
    """Print a valuation's tables, with the totals last, where they stay on the screen."""
    pairs = zip(valuation.trades, valuation.values, strict=True)
    rows = [(trade.id, trade.currency, figure(value, trade.currency)) for trade, value in pairs]
    print_columns(f"Values on {valuation.as_of}", ("Trade", "Currency", ">Value"), rows)
    for risk in valuation.currencies.values():
        _print_ladder(risk)
    risks = valuation.currencies.values()
    headers = ("Currency", ">Trades", ">Mid-Market Value", ">DV01", ">Initial Margin")
    print_columns("By currency", headers, list(map(_totals, risks)))
    for risk in risks:
        click.echo(f"The {risk.currency} margin is {_basis(risk.margin)}.")


def print_settlement(settlement: Settlement, working: bool) -> None:
    amounts = (">Variation", ">Price Alignment")
    rows = [
        (
            row.trade.id,
            row.currency,
            *(
                figure(amount, row.currency)
                for amount in (row.previous.value, row.mark.value, *row.amounts)
            ),
        )
        for row in settlement.rows
    ]
    headers = ("Trade", "Currency", ">Previous price", ">Price", *amounts)
    print_columns(f"Settlement for {settlement.day}", headers, rows)
    paid = [
        (row.trade.id, due.kind, str(due.day), due.currency, figure(due.amount, due.currency))
        for row in settlement.rows
        for due in row.payments
    ]
    if paid:
        print_columns("Payments due", ("Trade", "Kind", "Date", "Currency", ">Amount"), paid)
    totals = [
        (currency, *(figure(amount, currency) for amount in own))
        for currency, own in settlement.totals().items()
    ]
    print_columns("By currency", ("Currency", *amounts, ">Payments"), totals)
    for row in settlement.rows if working else ():
        print_columns(
            f"Trade {row.trade.id}, in {row.currency}", ("Step", ">Figure"), row.working()
        )


def _print_ladder(risk: Risk) -> None:
    cells = {(rung.curve, rung.tenor): figure(rung.dv01, risk.currency) for rung in risk.ladder}
    if not cells:
        return
    tenors = sorted({rung.tenor for rung in risk.ladder}, key=lambda t: tenor(t).after(date.min))
    curves = list(dict.fromkeys(rung.curve for rung in risk.ladder))
    rows = [(each, *(cells.get((curve, each), "") for curve in curves)) for each in tenors]
    print_columns(f"DV01 in {risk.currency}", ("Tenor", *(f">{curve}" for curve in curves)), rows)


def _totals(risk: Risk) -> tuple[str, ...]:
    amounts = risk.mid_market_value, risk.dv01, risk.initial_margin
    figures = (_blank_or(amount, risk.currency) for amount in amounts)
    return risk.currency, f"{risk.trades:,}", *figures


def _basis(margin: Margin) -> str:
    for kind, tail in (("", margin.look_back), (" under stress", margin.stress)):
        if tail and tail.loss == margin.amount:
            rank, move = f"{len(tail.worst)} of {tail.scenarios:,}{kind}", tail.worst[-1]
            return f"loss {rank}: the move from {move.start} to {move.end}"
    return "unknown, for want of history" if margin.amount is None else "nothing"
