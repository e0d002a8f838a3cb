"""The kinds of item on a loss account, each with its words and its place in the case."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, TypeAdapter

from closeout.apps.fund.loss_account.case_draft import CaseDraft
from closeout.apps.ledger.movement_kinds import Noted, PositiveFundAmount
from closeout_core.money import ZERO, written
from closeout_core.rulebook.carried import Carried, SsitgPlace
from closeout_core.rulebook.case import Indemnity, IndependentTrade
from closeout_core.values import (
    Amount,
    Code,
    Currency,
    Faults,
    FundAmount,
    SignedFundAmount,
    Text,
    unless_given,
)

MOST_TRADES = 20_000


class Cost(Noted):
    """A cost of the default in one group, or with a minus an income."""

    kind: Literal["cost"]
    group: Code
    amount: SignedFundAmount

    def words(self) -> str:
        return f"Cost of {written(self.amount)} in {self.group}"

    def enter(self, draft: CaseDraft) -> None:
        draft.require_relevant(self.group)
        draft.other_costs[self.group] += self.amount


class TradeItem(Noted):
    """A sale outside an auction: an independent trade, or a cash settlement."""

    kind: Literal["independent_trade"]
    group: Code
    currency: Currency
    price: Amount = Field(description="What the counterparty pays the clearing house.")
    lot: Code | None = unless_given(None, "The lot of which it sells all that is left.")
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

    @property
    def sells_the_rest(self) -> bool:
        """Whether it sells all of the currency that is in no lot which has been auctioned."""
        return not self.partial and self.lot is None

    def words(self) -> str:
        kind = "Cash settlement" if self.cash_settlement else "Independent trade"
        text = f"{kind} in {self.group} at {written(self.price, self.currency)}"
        if self.lot:
            return f"{text}, for what was left of lot {self.lot}"
        return f"{text}, for part of the unit" if self.partial else text

    def enter(self, draft: CaseDraft) -> None:
        draft.require_relevant(self.group)
        if self.sells_the_rest:
            draft.unsold[self.group].pop(self.currency, None)
        draft.independent_trades.append(IndependentTrade.model_validate(self, from_attributes=True))


class IndemnityItem(Noted):
    """What the defaulter's clearing agent has paid under its indemnity."""

    kind: Literal["indemnity"]
    group: Code
    amount: FundAmount

    def words(self) -> str:
        return f"Clearing agent's indemnity of {written(self.amount)} for {self.group}"

    def enter(self, draft: CaseDraft) -> None:
        earlier = draft.indemnity or Indemnity(group=self.group, amount=ZERO)
        if earlier.group != self.group:
            raise Faults([("group", f"the indemnity is for {earlier.group} alone")])
        draft.indemnity = Indemnity(group=self.group, amount=earlier.amount + self.amount)


class FurtherContribution(Noted):
    """What a member has delivered against its demands."""

    kind: Literal["further_contribution"]
    member: Code
    group: Code
    amount: PositiveFundAmount
    collected: StrictBool = Field(False, description="Taken from its cash account, being overdue.")

    def words(self) -> str:
        how = "collected from" if self.collected else "delivered by"
        return (
            f"Further Contribution of {written(self.amount)} {how} {self.member} for {self.group}"
        )

    def enter(self, draft: CaseDraft) -> None:
        draft.add_delivery(self.member, self.group, self.amount)


class PenaltyReceived(Noted):
    """A payment towards a penalty for not bidding."""

    kind: Literal["penalty_received"]
    auction: Code = Field(description="The DM Auction's code.")
    member: Code
    amount: PositiveFundAmount | None = Field(
        None, description="By default, all that it still owes."
    )

    def words(self) -> str:
        paid = written(self.amount) if self.amount else "the rest"
        return f"{self.member} has paid {paid} of its penalty for {self.auction}"

    def enter(self, draft: CaseDraft) -> None:
        """Enter nothing: it counts through its invoice, which knows what is left to pay."""


class SsitgOrder(Noted):
    """A decision under recovery to use the SSITG at another place in the waterfall."""

    kind: Literal["ssitg_order"]
    before: SsitgPlace = Field(description="The paragraph of 3.2.1 that it comes just before.")
    indicator: Annotated[Text, Field(min_length=1, description="The recovery indicator triggered.")]

    def words(self) -> str:
        return (
            f"SSITG moved to just before paragraph {self.before}, under recovery: {self.indicator}"
        )

    def enter(self, draft: CaseDraft) -> None:
        if draft.ssitg_before:
            raise Faults([("before", "the SSITG is moved already: strike that item first")])
        draft.ssitg_before = self.before


class CarriedItem(Noted):
    """What a replayed case file says that other defaults left. Only a drill takes it."""

    kind: Literal["carried"]
    carried: Carried

    def words(self) -> str:
        return "What other defaults left, as the case file has it"

    def enter(self, draft: CaseDraft) -> None:
        if not draft.opening.drill:
            raise Faults([("carried", "outside a drill, this follows from the ledger")])
        draft.carried = self.carried


class Recovery(Noted):
    """Money recovered from the defaulter's estate."""

    kind: Literal["recovery"]
    amount: PositiveFundAmount

    def words(self) -> str:
        return f"Recovery of {written(self.amount)} from the estate"

    def enter(self, draft: CaseDraft) -> None:
        draft.recovered += self.amount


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
ItemByKind = Annotated[AnyItem, Field(discriminator="kind")]
ITEM: TypeAdapter[AnyItem] = TypeAdapter(ItemByKind)
