"""The end of a rehearsal: the loss account and the fund."""

from collections.abc import Iterator

from drills.operators import Json, Operators
from rulebook import resources
from rulebook.case import Case
from rulebook.money import from_minor
from rulebook.result import Result


def settle_fund(case: Case, default: str, operators: Operators) -> Result:
    for item in _items(case):
        operators.post(default + "items/", item)
    operators.step(default + "publication/")
    return Result.model_validate(operators.get(default + "publication/")["result"])


def _items(case: Case) -> Iterator[Json]:
    for trade in case.independent_trades:
        yield {"kind": "independent_trade", **trade.model_dump(mode="json")}
    if case.indemnity:
        yield {"kind": "indemnity", **case.indemnity.model_dump(mode="json")}
    for sale in case.dm_auctions:
        for code in sorted(set(sale.unpaid_penalties) & set(sale.mandatory)):
            yield {"kind": "unpaid_penalty", "auction": sale.id, "member": code}
    for group in case.relevant:
        for code, cents in resources.delivered(case, group).items():
            if cents:
                paid = {"member": code, "group": group, "amount": str(from_minor(cents))}
                yield {"kind": "further_contribution", **paid}
    if case.recovered:
        yield {"kind": "recovery", "amount": str(case.recovered)}
