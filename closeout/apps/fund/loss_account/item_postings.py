"""The items that bring money into the fund, which are posted as they are entered."""

from collections import defaultdict
from datetime import datetime
from functools import cached_property

from auctions.models import Auction
from closeout.apps.fund.assessments import penalties
from closeout.apps.fund.assessments.demand_views import DemandView, demands_in
from closeout.apps.fund.loss_account.item_kinds import (
    AnyItem,
    FurtherContribution,
    IndemnityItem,
    PenaltyReceived,
)
from closeout.apps.fund.models import Item
from closeout.apps.fund.waterfall.amounts_taken import paid_for
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account, Posting
from closeout_core.money import ZERO, written
from closeout_core.rulebook.house.words import house_words
from closeout_core.values import Faults
from journal.refusals import Refusal
from journal.times import dated
from members.defaults.models import Default
from members.firms import members_named
from members.models import House, Role


class ItemPostings:
    """The postings and notices of some items. Open it under the house's and default's locks."""

    def __init__(self, house: House, default: Default, by: Role, now: datetime) -> None:
        self.house, self.default, self.by, self.now = house, default, by, now
        self.told: dict[str, list[str]] = defaultdict(list)

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.house)

    @cached_property
    def demands(self) -> list[DemandView]:
        return demands_in(self.default)

    def receive(self, item: AnyItem) -> Posting | None:
        if isinstance(item, FurtherContribution):
            payer = self._delivery(item)
        elif isinstance(item, PenaltyReceived):
            payer = self._penalty(item)
        elif isinstance(item, IndemnityItem) and (agent := self._agent()):
            self._indemnity(item, agent)
            payer = agent
        else:
            return None
        return self._post(payer, item.kind, f"{item.words()}, {self.default}")

    def give_back(self, item: Item, reason: str) -> None:
        if item.posting is None:
            return
        content = item.content
        self.ledger.undo(item.posting)
        payer = getattr(content, "member", None) or self._agent()
        try:
            text = f"Reversal of: {item.posting.text} ({reason})"
            self._post(str(payer), "reversal", text, item.posting)
        except Refusal as refusal:
            message = f"This money has been used or returned. {refusal.message}"
            raise Refusal(refusal.code, message) from None
        if isinstance(content, PenaltyReceived):  # If it was excused, it is not owed again.
            closed = self.default.auctions.sales().filter(state=Auction.State.CLOSED)
            penalties.invoice(closed.get(code=content.auction), self.now)

    def tell(self) -> None:
        texts = {code: "\n\n".join(lines) for code, lines in self.told.items()}
        link = f"/contribution/{self.default.id}/"
        tell(self.house, texts, f"Your payments in {self.default}", self.now, link)

    def _post(
        self, payer: str, kind: str, text: str, undone: Posting | None = None
    ) -> Posting | None:
        self.told[payer].append(f"{text}.")
        return self.ledger.post(self.now, self.by, kind, text, self.default.id, undone)

    def _delivery(self, item: FurtherContribution) -> str:
        member_id, today = self._id(item.member), self.house.day_at(self.now)
        open_ = [
            demand
            for demand in self.demands
            if (demand.member, demand.group) == (item.member, item.group) and demand.outstanding
        ]
        if item.amount > (owed := sum((demand.outstanding for demand in open_), ZERO)):
            cause = f"{item.member} owes {written(owed)} on demands for {item.group}"
            raise Faults([("amount", cause)])
        left = item.amount
        for demand in open_:
            if left and item.collected and today <= demand.due_on:
                message = f"{item.member} has until the end of {dated(demand.due_on)}."
                raise Refusal("not_overdue", message)
            met = min(left, demand.outstanding)
            rest = demand.model_copy(update={"outstanding": demand.outstanding - met})
            self.demands[self.demands.index(demand)], left = rest, left - met
        self.ledger.pay_in(paid_for(self.default, Account.FURTHER, member_id), item.amount)
        return item.member

    def with_amount(self, item: AnyItem) -> AnyItem:
        """The item as it is stored: with the sum that it stood for when it was entered."""
        if not isinstance(item, PenaltyReceived):
            return item
        sales = self.default.auctions.sales().filter(state=Auction.State.CLOSED)
        if not sales.filter(code=item.auction).exists():
            raise Faults([("auction", f"no DM Auction {item.auction} has closed")])
        due, _ = penalties.keys(self.default, item.auction, self._id(item.member))
        if not (owed := self.ledger.balance(due)):
            raise Faults([("member", f"{item.member} owes no penalty for {item.auction}")])
        if (amount := item.amount or owed) > owed:
            raise Faults([("amount", f"{item.member} owes {written(owed)} for {item.auction}")])
        return item.model_copy(update={"amount": amount})

    def _penalty(self, item: PenaltyReceived) -> str:
        assert item.amount
        due, awaited = penalties.keys(self.default, item.auction, self._id(item.member))
        self.ledger.move(Key(Account.CASH), due, item.amount)
        self.ledger.move(awaited, Key(Account.DEDICATED), item.amount)
        return item.member

    def _indemnity(self, item: IndemnityItem, agent: str) -> None:
        """Post an indemnity, unless the agent had itself defaulted.

        Entering one shuts off paragraphs 4 to 13, which a failed agent's promise may not do.
        """
        [firm] = members_named(self.house, [agent], "member")
        if firm.defaulted_at and firm.defaulted_at <= self.default.declared_at:
            message = f"{agent} had itself defaulted, so no indemnity applies"
            message += house_words(" (3.2.1 (3)).")
            raise Refusal("in_default", message)
        self.ledger.pay_in(paid_for(self.default, Account.INDEMNITY, firm.id), item.amount)

    def _agent(self) -> str | None:
        case = self.default.opening
        return case.members[case.defaulter].agent

    def _id(self, code: str) -> int:
        return members_named(self.house, [code], "member")[0].id
