"""What can be entered on the loss account, and where each goes in the case file."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, TypeAdapter

from closeout.apps.ledger.movement_kinds import Noted, Payment
from closeout_core.money import written
from closeout_core.rulebook.carried import Carried, SsitgPlace
from closeout_core.rulebook.case import IndependentTrade
from closeout_core.values import Amount, Code, Currency, Euros, Faults, SignedEuros, Text

CaseJson = dict[str, Any]
MOST_TRADES = 20_000


def _plus(total: str | None, amount: Decimal) -> str:
    return f"{Decimal(total or 0) + amount:f}"


def _group(case: CaseJson, code: str) -> CaseJson:
    if not case["groups"].get(code, {}).get("relevant"):
        raise Faults([("group", f"the defaulter had no trades in {code}")])
    group: CaseJson = case["groups"][code]
    return group


def add_delivery(case: CaseJson, member: str, group: str, amount: Decimal) -> None:
    delivered = case["further_contributions"].setdefault(member, {})
    delivered[group] = _plus(delivered.get(group), amount)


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
    cash_settlement: StrictBool = Field(False, description="Settled in cash under 4.4.")
    rest_value: Amount | None = Field(
        None, description="If only part of the unit was sold: what the rest is worth."
    )
    trades: tuple[Code, ...] = Field(
        (), max_length=MOST_TRADES, description="With `rest_value`: the ids of those in the book."
    )
    terms_fixed: StrictBool = Field(False, description="Its terms were fixed before it was made.")
    reason: Text = Field("", description="Needed if the committee advised against it.")

    @property
    def partial(self) -> bool:
        return self.rest_value is not None

    def words(self) -> str:
        kind = "Cash settlement" if self.cash_settlement else "Independent trade"
        text = f"{kind} in {self.group} at {written(self.price, self.currency)}"
        return f"{text}, for part of the unit" if self.partial else text

    def enter(self, case: CaseJson) -> None:
        group = _group(case, self.group)
        if not self.partial:
            group["awaiting_auction"].pop(self.currency, None)
        trade = self.model_dump(mode="json", include=set(IndependentTrade.model_fields))
        case["independent_trades"].append(trade | {"partial": self.partial})


class IndemnityItem(Noted):
    kind: Literal["indemnity"]
    group: Code
    amount: Euros

    def words(self) -> str:
        return f"Clearing agent's indemnity of {written(self.amount)} for {self.group}"

    def enter(self, case: CaseJson) -> None:
        earlier = case["indemnity"] or {"group": self.group, "amount": None}
        if earlier["group"] != self.group:
            raise Faults([("group", f"the indemnity is for {earlier['group']} alone")])
        case["indemnity"] = {"group": self.group, "amount": _plus(earlier["amount"], self.amount)}


class FurtherContribution(Noted):
    kind: Literal["further_contribution"]
    member: Code
    group: Code
    amount: Payment
    collected: StrictBool = Field(False, description="Taken from its cash account, being overdue.")

    def words(self) -> str:
        how = "collected from" if self.collected else "delivered by"
        return (
            f"Further Contribution of {written(self.amount)} {how} {self.member} for {self.group}"
        )

    def enter(self, case: CaseJson) -> None:
        add_delivery(case, self.member, self.group, self.amount)


class PenaltyReceived(Noted):
    kind: Literal["penalty_received"]
    auction: Code = Field(description="The DM Auction's code.")
    member: Code
    amount: Payment | None = Field(None, description="By default, all that it still owes.")

    def words(self) -> str:
        paid = written(self.amount) if self.amount else "the rest"
        return f"{self.member} has paid {paid} of its penalty for {self.auction}"

    def enter(self, case: CaseJson) -> None:
        """It enters through its invoice, which knows whether anything is left to pay."""


class SsitgOrder(Noted):
    kind: Literal["ssitg_order"]
    before: SsitgPlace = Field(description="The paragraph of 3.2.1 that it comes just before.")
    indicator: Annotated[Text, Field(min_length=1, description="The recovery indicator triggered.")]

    def words(self) -> str:
        return (
            f"SSITG moved to just before paragraph {self.before}, under recovery: {self.indicator}"
        )

    def enter(self, case: CaseJson) -> None:
        if case["ssitg_before"]:
            raise Faults([("before", "the SSITG is moved already: strike that item first")])
        case["ssitg_before"] = self.before


class CarriedItem(Noted):
    kind: Literal["carried"]
    carried: Carried

    def words(self) -> str:
        return "What other defaults left, as the case file has it"

    def enter(self, case: CaseJson) -> None:
        if not case["drill"]:
            raise Faults([("carried", "outside a drill, this follows from the ledger")])
        case["carried"] = self.carried.model_dump(mode="json")


class Recovery(Noted):
    kind: Literal["recovery"]
    amount: Payment

    def words(self) -> str:
        return f"Recovery of {written(self.amount)} from the estate"

    def enter(self, case: CaseJson) -> None:
        case["recovered"] = _plus(case["recovered"], self.amount)


AnyItem = (
    Cost
    | TradeItem
    | IndemnityItem
    | FurtherContribution
    | PenaltyReceived
    | SsitgOrder
    | CarriedItem
    | Recovery
)
ITEM: TypeAdapter[AnyItem] = TypeAdapter(Annotated[AnyItem, Field(discriminator="kind")])
