"""The end of a rehearsal: the loss account, the demands, and realising the fund."""

from collections.abc import Iterator
from decimal import Decimal

from closeout.drills.rehearsal.operators import Json, Operators
from closeout_core.money import ZERO, from_minor
from closeout_core.rulebook import resources
from closeout_core.rulebook.carried import Carried
from closeout_core.rulebook.case import Case, IndependentTrade
from closeout_core.rulebook.result import Result


def settle_fund(case: Case, default: str, operators: Operators) -> Result:
    if case.carried != Carried():
        # Its repayments need the recovery to be there already.
        carried = {"kind": "carried", "carried": case.carried.model_dump(mode="json")}
        operators.post(default + "item-batches/", {"items": [carried, *_recovery(case)]})
    items = list(_items(case))
    for invoice in operators.get(default + "assessments/")["invoices"]:
        sale = next(sale for sale in case.dm_auctions if sale.id == invoice["auction"])
        payment = {"kind": "penalty_received", "auction": sale.id, "member": invoice["member"]}
        if invoice["member"] not in sale.unpaid_penalties:
            items.append(payment)
        elif part := case.penalties_part_paid.get(sale.id, {}).get(invoice["member"]):
            items.append(payment | {"amount": str(part)})
    items += _demand(case, default, operators)
    if case.carried == Carried():
        items += _recovery(case)
    if items:
        operators.post(default + "item-batches/", {"items": items})
    operators.step(default + "publication/")
    return Result.model_validate(operators.get(default + "publication/")["result"])


def _items(case: Case) -> Iterator[Json]:
    for trade in case.independent_trades:
        item = {"kind": "independent_trade", **trade.model_dump(mode="json", exclude={"partial"})}
        yield item | ({"rest_value": str(_rest(case, trade))} if trade.partial else {})
    if case.indemnity:
        yield {"kind": "indemnity", **case.indemnity.model_dump(mode="json")}
    if case.ssitg_before:
        yield {"kind": "ssitg_order", "before": case.ssitg_before, "indicator": "Rehearsal"}


def _rest(case: Case, trade: IndependentTrade) -> Decimal:
    """What the case carries the unit at, if it stays unsold."""
    unit = (trade.group, trade.currency)
    offered = [s.mid_market_value for s in case.dm_auctions if (s.group, s.currency) == unit]
    last = offered[-1] if offered else ZERO
    return case.groups[trade.group].awaiting_auction.get(trade.currency, last)


def _recovery(case: Case) -> list[Json]:
    return [{"kind": "recovery", "amount": str(case.recovered)}] if case.recovered else []


def _demand(case: Case, default: str, operators: Operators) -> list[Json]:
    """Demand what the case says was delivered. Returns the payments of what is not set off."""
    for group in case.relevant:
        delivered = resources.delivered(case, group)
        if amounts := {code: str(from_minor(cents)) for code, cents in delivered.items() if cents}:
            operators.step(default + "demands/", {"group": group, "amounts": amounts})
    if not case.further_contributions:
        return []
    return [
        {"kind": "further_contribution", "member": d["member"], "group": d["group"], "amount": owed}
        for d in operators.get(default + "assessments/")["demands"]
        if Decimal(owed := d["outstanding"])
    ]
