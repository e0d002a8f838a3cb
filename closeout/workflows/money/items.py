"""Money steps on a default's loss account: entering items, and striking one."""

from collections import Counter
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from closeout.apps.fund.loss_account import item_kinds as kinds
from closeout.apps.fund.loss_account.item_kinds import AnyItem
from closeout.apps.fund.loss_account.item_postings import ItemPostings
from closeout.apps.fund.models import Item
from closeout.workflows import loss_account
from closeout.workflows.money.figures import Figure, Figures
from closeout.workflows.money.steps import MoneyStep, Tried
from closeout_core.money import ZERO
from closeout_core.values import Frozen
from journal.edits import in_words
from members.defaults.actions import DefaultAction, OutOfDate, Wording
from members.defaults.models import Default
from members.defaults.proposals import Reasoned
from members.models import Role

# Those that an item's own words hold, or that only tell one kind from another.
IN_ITS_WORDS = {"kind", "group", "currency", "amount", "price", "member", "auction"}


class NewItems(Frozen):
    """Items to enter on a loss account together."""

    items: list[Annotated[AnyItem, Field(discriminator="kind")]] = Field(max_length=5000)


class Striking(Reasoned):
    """The item to strike from a loss account, and why."""

    item: int


def _standing(default: Default) -> list[AnyItem]:
    return [item.content for item in Item.objects.filter(default=default, struck_at=None)]


def _totals(default: Default) -> Figures:
    defaulter, totals, others = default.member.code, dict[Figure, Decimal](), []
    for item in _standing(default):
        match item:
            case kinds.Cost():
                figure = Figure(f"Costs entered in {item.group} for the default", defaulter)
            case kinds.Recovery():
                figure = Figure("Recovered from the estate", defaulter)
            case kinds.IndemnityItem():
                figure = Figure("Clearing agent's indemnity for the default", defaulter)
            case kinds.FurtherContribution():
                figure = Figure(f"Further Contribution paid in {item.group}", item.member)
            case kinds.PenaltyReceived():
                figure = Figure(f"Penalty paid in {item.auction}", item.member)
            case _:
                others.append(item.words())
                continue
        totals[figure] = totals.get(figure, ZERO) + (item.amount or ZERO)
    return {
        **totals,
        Figure("Trades and other items in the default", defaulter): "; ".join(others),
    }


def _in_full(item: AnyItem) -> str:
    rest = item.model_dump(exclude=IN_ITS_WORDS, exclude_defaults=True)
    lines = (f"{name.replace('_', ' ').capitalize()}: {in_words(v)}" for name, v in rest.items())
    return "\n".join([item.words(), *lines])


class EnterItems(DefaultAction[NewItems, Tried[NewItems]], MoneyStep[NewItems, list[Item]]):
    """Entering items on a default's loss account."""

    key, payload_model, sets_figures = "enter_items", Tried[NewItems], False
    may_recur = True

    def pinned(self, by: Role, given: NewItems, now: datetime) -> NewItems:
        postings = ItemPostings(self.house, self.default, by, now)
        return NewItems(items=list(map(postings.with_amount, given.items)))

    def apply(self, by: Role, given: NewItems, now: datetime) -> list[Item]:
        return loss_account.enter_items(by, self.default, given.items, now)

    def figures(self, given: NewItems) -> Figures:
        return _totals(self.default)

    def facts(self, payload: Tried[NewItems], now: datetime) -> dict[str, str]:
        """How often each item has been entered.

        Other items may be entered meanwhile. One in the same words may be this very one.
        """
        counts = Counter(item.words() for item in _standing(self.default))
        wanted = (item.words() for item in payload.given.items)
        return {f"Times entered: {words}": str(counts[words]) for words in wanted}

    def describe(self, given: NewItems) -> Wording:
        first, *more = given.items
        title = f"Enter {len(given.items):,} items" if more else f"Enter: {first.words()}"
        return Wording(title, {f"Item {n}": _in_full(i) for n, i in enumerate(given.items, 1)})


class StrikeItem(DefaultAction[Striking, Tried[Striking]], MoneyStep[Striking, None]):
    """Striking an item from a default's loss account."""

    key, payload_model, sets_figures = "strike_item", Tried[Striking], False

    def apply(self, by: Role, given: Striking, now: datetime) -> None:
        loss_account.strike_item(by, self.default, given.item, given, now)

    def figures(self, given: Striking) -> Figures:
        return _totals(self.default)

    def check(self, by: Role, payload: Tried[Striking], now: datetime) -> None:
        if self.default.items.get(id=payload.given.item).struck_at:
            raise OutOfDate("The item is struck already.")
        super().check(by, payload, now)

    def facts(self, payload: Tried[Striking], now: datetime) -> dict[str, str]:
        item = self.default.items.get(id=payload.given.item)
        return {item.content.words(): "struck" if item.struck_at else "stands"}

    def describe(self, given: Striking) -> Wording:
        item = self.default.items.get(id=given.item).content
        return Wording(f"Strike: {item.words()}", {"Item": _in_full(item), "Reason": given.reason})
