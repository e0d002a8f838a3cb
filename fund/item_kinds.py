"""What can be entered on the loss account, and where each goes in the case file."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from rulebook.money import written
from rulebook.values import Amount, Code, Currency, Euros, Faults, Frozen, SignedEuros, Text

CaseJson = dict[str, Any]


def _plus(total: str | None, amount: Decimal) -> str:
    return f"{Decimal(total or 0) + amount:f}"


def _group(case: CaseJson, code: str) -> CaseJson:
    if not case["groups"].get(code, {}).get("relevant"):
        raise Faults([("group", f"the defaulter had no trades in {code}")])
    group: CaseJson = case["groups"][code]
    return group


class Noted(Frozen):
    note: Text = ""


class Cost(Noted):
    kind: Literal["cost"]
    group: Code
    amount: SignedEuros

    def words(self) -> str:
        return f"Cost of {written(self.amount)} in {self.group}"

    def enter(self, case: CaseJson) -> None:
        group = _group(case, self.group)
        group["other_costs"] = _plus(group["other_costs"], self.amount)


class TradeItem(Noted):
    kind: Literal["independent_trade"]
    group: Code
    currency: Currency
    price: Amount = Field(description="What the counterparty pays the clearing house.")

    def words(self) -> str:
        return f"Independent trade in {self.group} at {written(self.price, self.currency)}"

    def enter(self, case: CaseJson) -> None:
        _group(case, self.group)["awaiting_auction"].pop(self.currency, None)
        trade = self.model_dump(mode="json", include={"group", "currency", "price"})
        case["independent_trades"].append(trade)


class IndemnityItem(Noted):
    kind: Literal["indemnity"]
    group: Code
    amount: Euros

    def words(self) -> str:
        return f"Clearing agent's indemnity of {written(self.amount)} for {self.group}"

    def enter(self, case: CaseJson) -> None:
        if case["indemnity"]:
            raise Faults([("amount", "an indemnity is entered already: strike that one first")])
        case["indemnity"] = self.model_dump(mode="json", include={"group", "amount"})


class FurtherContribution(Noted):
    kind: Literal["further_contribution"]
    member: Code
    group: Code
    amount: Euros

    def words(self) -> str:
        return f"Further Contribution of {written(self.amount)} by {self.member} for {self.group}"

    def enter(self, case: CaseJson) -> None:
        delivered = case["further_contributions"].setdefault(self.member, {})
        delivered[self.group] = _plus(delivered.get(self.group), self.amount)


class UnpaidPenalty(Noted):
    kind: Literal["unpaid_penalty"]
    auction: Code = Field(description="The DM Auction's code.")
    member: Code

    def words(self) -> str:
        return f"{self.member} has not paid its penalty for {self.auction}"

    def enter(self, case: CaseJson) -> None:
        sale = next((sale for sale in case["dm_auctions"] if sale["id"] == self.auction), None)
        if sale is None:
            raise Faults([("auction", f"no DM Auction {self.auction} has closed")])
        if self.member not in sale["mandatory"]:
            raise Faults([("member", f"{self.member} did not have to bid in {self.auction}")])
        sale["unpaid_penalties"].append(self.member)


class Recovery(Noted):
    kind: Literal["recovery"]
    amount: Euros

    def words(self) -> str:
        return f"Recovery of {written(self.amount)} from the estate"

    def enter(self, case: CaseJson) -> None:
        case["recovered"] = _plus(case["recovered"], self.amount)


AnyItem = Cost | TradeItem | IndemnityItem | FurtherContribution | UnpaidPenalty | Recovery
ITEM: TypeAdapter[AnyItem] = TypeAdapter(Annotated[AnyItem, Field(discriminator="kind")])
