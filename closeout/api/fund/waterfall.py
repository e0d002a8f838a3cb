"""The API for a default's loss account and waterfall."""

from typing import Annotated

from pydantic import Field, RootModel

from closeout.api.defaults import ONE
from closeout.api.framework import Section, route
from closeout.api.money import answer
from closeout.apps.fund.loss_account import items
from closeout.apps.fund.loss_account.item_kinds import AnyItem
from closeout.apps.fund.waterfall.breakdown import Published, Reckoning, breakdown
from closeout.apps.fund.waterfall.firm_standing import Standing, standing
from closeout.callers.calls import Call
from closeout.workflows.money.items import EnterItems, NewItems, StrikeItem, Striking
from closeout.workflows.publish import PublishResult
from journal.refusals import NotFound
from members.defaults.access import default_for
from members.defaults.proposals import ProposalView, Reasoned, proposal_view
from members.models import FIRM, HOUSE, OPERATOR

endpoint = Section("fund")


class NewItem(RootModel[Annotated[AnyItem, Field(discriminator="kind")]]):
    """An item to enter on a default's loss account. Its `kind` says which."""


@endpoint("GET", *HOUSE)
def get_waterfall(call: Call, default_id: int) -> Reckoning:
    """Ratios, loss and waterfall as they now stand, with their working"""
    return breakdown(call.role, default_for(call.role, default_id))


@endpoint("GET", *HOUSE)
def list_items(call: Call, default_id: int) -> list[items.ItemView]:
    """The costs, trades and payments on the loss account"""
    return items.item_views(call.role, default_for(call.role, default_id))


@endpoint("POST", OPERATOR, status=201)
def enter_item(call: Call, default_id: int, body: NewItem) -> items.ItemView | ProposalView:
    """Enter a cost, trade or payment"""
    default = default_for(call.role, default_id)
    outcome = EnterItems(default).take(call.role, NewItems(items=[body.root]), call.now)
    return answer(outcome, lambda entered: items.item_view(entered[0]))


@endpoint("POST", OPERATOR)
def enter_items(call: Call, default_id: int, body: NewItems) -> list[items.ItemView] | ProposalView:
    """Enter many items: all of them, or none"""
    default = default_for(call.role, default_id)
    outcome = EnterItems(default).take(call.role, body, call.now)
    return answer(outcome, lambda entered: list(map(items.item_view, entered)))


@endpoint("POST", OPERATOR)
def strike_item(call: Call, default_id: int, item_id: int, body: Reasoned) -> ProposalView | None:
    """Strike an item. It stays on the record, and no longer counts"""
    default, given = default_for(call.role, default_id), Striking(item=item_id, reason=body.reason)
    return answer(StrikeItem(default).take(call.role, given, call.now), lambda _: None)


@endpoint.proposing
def propose_publication(call: Call, default_id: int) -> ProposalView:
    """Propose to publish the result as it now stands. A final one realises the fund"""
    default = default_for(call.role, default_id)
    return proposal_view(PublishResult(default).propose(call.role, None, call.now))


@endpoint("GET", *HOUSE)
def get_publication(call: Call, default_id: int) -> Published:
    """The result as it was last published"""
    last = default_for(call.role, default_id).publications.last()
    if last is None:
        raise NotFound("published result")
    return Published.model_validate(last, from_attributes=True)


@endpoint("GET", *FIRM)
def get_contribution(call: Call, default_id: int) -> Standing:
    """What the default does to your firm's contribution"""
    return standing(call.role, default_for(call.role, default_id))


routes = [
    route(ONE + "waterfall/", "waterfall", get_waterfall),
    route(ONE + "items/", "items", list_items, enter_item),
    route(ONE + "item-batches/", "item-batches", enter_items),
    route(ONE + "items/<int:item_id>/strike/", "strike", strike_item),
    route(ONE + "publication/", "publication", get_publication, propose_publication),
    route(ONE + "contribution/", "contribution", get_contribution),
]
