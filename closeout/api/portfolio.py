"""The API for the defaulter's portfolio: uploads, valuations, hedges and Auction Units."""

from django.http import HttpResponse

from auctions.terms import OpenHedgingTerms
from closeout.api import hand_over, lots
from closeout.api.defaults import ONE
from closeout.api.framework import Section, route
from closeout.apps.portfolio import (
    acceptance,
    hedges,
    trade_values,
    units,
    uploads,
    valuations,
    views,
)
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.tasks import TaskView, task_for, task_view
from closeout.callers.calls import Call, attachment
from closeout.workflows import announce
from closeout.workflows.accept import accept_task
from journal.edits import Edit, held
from members.defaults.access import default_for
from members.defaults.proposals import ProposalView, proposal_view
from members.models import HOUSE, OPERATOR

endpoint = Section("portfolio")

starting = endpoint("POST", OPERATOR, status=202)


class NewValuation(valuations.WantedValuation, Edit[valuations.MarginTerms]):
    """A valuation to start, with the margin settings that it was edited from."""


@endpoint("GET", *HOUSE)
def get_portfolio(call: Call, default_id: int) -> views.PortfolioView:
    """The book, with its value, risk ladder and margin"""
    return views.portfolio_view(call.role, default_for(call.role, default_id))


@starting
def upload_trades(call: Call, default_id: int, body: uploads.TradeFiles) -> TaskView:
    """Read the defaulter's trades. They join the book once the finished task is accepted"""
    default = default_for(call.role, default_id)
    return task_view(uploads.upload_trades(call.role, default, body, call.now))


@starting
def upload_market(call: Call, default_id: int, body: uploads.MarketFiles) -> TaskView:
    """Read curves, quotes, fixings and exchange rates. Each replaces that of the same name"""
    default = default_for(call.role, default_id)
    return task_view(uploads.upload_market(call.role, default, body, call.now))


@starting
def value_portfolio(call: Call, default_id: int, body: NewValuation) -> TaskView:
    """Value a group's book, with margin settings that stay in use if it succeeds"""
    with held(default_for(call.role, default_id)) as default:
        wanted = body.onto(valuations.latest_terms(default, body.group), valuations.WantedValuation)
        return task_view(valuations.start_valuation(call.role, default, wanted, call.now))


@starting
def work_out_hedge(call: Call, default_id: int, body: hedges.NewHedge) -> TaskView:
    """Propose a hedge, or price your own lines, with the margin before and after"""
    default = default_for(call.role, default_id)
    return task_view(hedges.start_hedge(call.role, default, body, call.now))


@starting
def make_unit(call: Call, default_id: int, body: units.UnitOffer) -> TaskView:
    """Make the Auction Unit of a currency or a lot from the book, and propose its DM Auction"""
    default = default_for(call.role, default_id)
    terms = units.sealed(call.role, default, body)
    return task_view(units.start_unit(call.role, default, terms, call.now))


@endpoint("GET", *HOUSE)
def get_task(call: Call, task_id: int) -> TaskView:
    """A task's progress, and then its faults or its output"""
    return task_view(task_for(call.role, task_id))


@endpoint("POST", OPERATOR)
def accept_trades(call: Call, task_id: int) -> None:
    """Add what a task has read to the book, or cut the book as its split proposes"""
    accept_task(call.role, task_id, call.now)


@endpoint.proposing
def auction_hedge(call: Call, task_id: int, body: OpenHedgingTerms) -> ProposalView:
    """Propose a Hedging Auction for a task's hedge. A and B are assigned at random"""
    task = task_for(call.role, task_id, Task.Kind.HEDGE)
    return proposal_view(announce.propose_hedge_auction(call.role, task, body, call.now))


@endpoint("GET", *HOUSE)
def download_lot(call: Call, default_id: int, lot_id: int) -> HttpResponse:
    """The trades of an upload or another batch, as CSV"""
    content = views.batch_file(call.role, default_for(call.role, default_id), lot_id)
    return attachment(call, f"lot-{lot_id}.csv", content, "text/csv")


@endpoint("DELETE", OPERATOR)
def remove_lot(call: Call, default_id: int, lot_id: int) -> None:
    """Take an upload out of the book"""
    acceptance.remove_upload(call.role, default_for(call.role, default_id), lot_id, call.now)


@endpoint("GET", *HOUSE)
def download_values(call: Call, default_id: int) -> HttpResponse:
    """Each trade's latest value, as CSV. That of a sold trade is from before its sale"""
    content = trade_values.values_file(call.role, default_for(call.role, default_id))
    return attachment(call, "values.csv", content, "text/csv")


routes = [
    *lots.routes,
    *hand_over.routes,
    route(ONE + "portfolio/", "portfolio", get_portfolio),
    route(ONE + "trades/", "trades", upload_trades),
    route(ONE + "market/", "market", upload_market),
    route(ONE + "valuations/", "valuations", value_portfolio),
    route(ONE + "values/", "values", download_values),
    route(ONE + "hedges/", "hedges", work_out_hedge),
    route(ONE + "units/", "units", make_unit),
    route(ONE + "lots/<int:lot_id>/", "lot", download_lot, remove_lot),
    route("tasks/<int:task_id>/", "task", get_task),
    route("tasks/<int:task_id>/acceptance/", "accept-trades", accept_trades),
    route("tasks/<int:task_id>/auction/", "auction-hedge", auction_hedge),
]
