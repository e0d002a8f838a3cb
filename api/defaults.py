from typing import Annotated

from drf_spectacular.utils import OpenApiParameter
from pydantic import Field, RootModel

from api.framework import endpoint, route
from api.running import proposing
from control import records
from control.overview import Overview, overview
from control.reckoning import Published, Reckoning, reckoning
from defaults.access import DefaultView, default_for, default_view, defaults_for
from defaults.declaration import Declaration, propose_default
from defaults.proposals import ProposalView, Reasoned, proposal_view
from fund import amendment, items, publishing
from fund.item_kinds import AnyItem
from fund.standing import Standing, standing
from journal.entries import EntryView
from journal.refusals import NotFound
from members.models import FIRM, HOUSE, OPERATOR
from portal.calls import Call
from rulebook.case import Case


class NewItem(RootModel[Annotated[AnyItem, Field(discriminator="kind")]]):
    pass


@endpoint("GET")
def list_defaults(call: Call) -> list[DefaultView]:
    """The defaults that you may see"""
    return [default_view(default) for default in defaults_for(call.role)]


@proposing
def propose_declaration(call: Call, body: Declaration) -> ProposalView:
    """Propose to declare a default"""
    return proposal_view(propose_default(call.role, body, call.now))


@endpoint("GET", *HOUSE)
def get_default(call: Call, default_id: int) -> Overview:
    """A default at a glance, with its next steps"""
    return overview(call.role, default_for(call.role, default_id), call.now)


@proposing
def propose_amendment(call: Call, default_id: int, body: amendment.Amendment) -> ProposalView:
    """Propose to replace the figures given at the declaration"""
    default = default_for(call.role, default_id)
    return proposal_view(amendment.propose_amendment(call.role, default, body, call.now))


@endpoint("GET", *HOUSE)
def get_waterfall(call: Call, default_id: int) -> Reckoning:
    """Ratios, loss and waterfall as they now stand, with their working"""
    return reckoning(call.role, default_for(call.role, default_id))


@endpoint("GET", *HOUSE)
def list_items(call: Call, default_id: int) -> list[items.ItemView]:
    """The costs, trades and payments on the loss account"""
    return items.item_views(call.role, default_for(call.role, default_id))


@endpoint("POST", OPERATOR, status=201)
def enter_item(call: Call, default_id: int, body: NewItem) -> items.ItemView:
    """Enter a cost, trade or payment"""
    default = default_for(call.role, default_id)
    return items.item_view(items.enter_item(call.role, default, body.root, call.now))


@endpoint("POST", OPERATOR)
def strike_item(call: Call, default_id: int, item_id: int, body: Reasoned) -> None:
    """Strike an item. It stays on the record, and no longer counts"""
    items.strike_item(call.role, default_for(call.role, default_id), item_id, body, call.now)


@proposing
def propose_publication(call: Call, default_id: int) -> ProposalView:
    """Propose to publish the result as it now stands"""
    default = default_for(call.role, default_id)
    return proposal_view(publishing.propose_publication(call.role, default, call.now))


@endpoint("GET", *HOUSE)
def get_publication(call: Call, default_id: int) -> Published:
    """The result as it was last published"""
    publication = default_for(call.role, default_id).publications.last()
    if publication is None:
        raise NotFound("published result")
    return Published.model_validate(publication, from_attributes=True)


@endpoint("GET", *FIRM)
def get_contribution(call: Call, default_id: int) -> Standing:
    """What the default does to your firm's contribution"""
    return standing(call.role, default_for(call.role, default_id))


@endpoint("GET", *HOUSE)
def export_case(call: Call, default_id: int) -> Case:
    """The default as a case file"""
    return records.exported_case(call.role, default_for(call.role, default_id))


@endpoint("GET", *HOUSE, parameters=[OpenApiParameter(n, int) for n in ("default", "before")])
def read_journal(call: Call) -> list[EntryView]:
    """The journal, newest first, 200 entries at a time: pass the last `id` as `before`"""
    default_id = call.number("default")
    default = None if default_id is None else default_for(call.role, default_id)
    return records.journal_page(call.role, default, call.number("before"))


ONE = "defaults/<int:default_id>/"
routes = [
    route("defaults/", "defaults", list_defaults, propose_declaration),
    route(ONE, "default", get_default),
    route(ONE + "amendment/", "amend", propose_amendment),
    route(ONE + "waterfall/", "waterfall", get_waterfall),
    route(ONE + "items/", "items", list_items, enter_item),
    route(ONE + "items/<int:item_id>/strike/", "strike", strike_item),
    route(ONE + "publication/", "publication", get_publication, propose_publication),
    route(ONE + "contribution/", "contribution", get_contribution),
    route(ONE + "case/", "case", export_case),
    route("journal/", "journal", read_journal),
]
