"""The pages of the cleared book's daily runs, market data and index events."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from closeout.apps.clearing import hours
from closeout.apps.clearing.access import READERS
from closeout.apps.clearing.market import event_announcements, market_data
from closeout.apps.clearing.market.event_terms import AnyEvent
from closeout.apps.clearing.settlement import run_views, runs
from closeout.apps.portfolio.uploads import MarketFiles
from closeout.callers.calls import Call, attachment
from closeout.callers.clearing_inputs import contents, day_from_address
from closeout.web.cleared_book.forms.events import FORMS
from closeout.web.cleared_book.forms.house import ClearedMarketForm
from closeout.web.common.pages import FORM, POST, done, form_page, page, show
from closeout.workflows import market_upload
from journal.refusals import NotFound
from members.models import HOUSE, OPERATOR


@page(*READERS)
def runs_page(call: Call) -> HttpResponse:
    listed, house = run_views.run_views(call.role), call.role.house
    due = runs.day_due(house) if call.role.for_house else None
    due = None if listed and listed[0].day == due else due
    data = market_data.latest(house)
    ready = due and data and due <= min(data.as_of, hours.today(call.now))
    closes = due and hours.at(due, hours.CLOSES)
    return show(call, "cleared_book/runs", runs=listed, due=due, ready=ready, closes=closes)


@page(*READERS)
def run_page(call: Call, day: str) -> HttpResponse:
    return show(
        call, "cleared_book/run", report=run_views.daily_report(call.role, day_from_address(day))
    )


@page(OPERATOR, methods=POST)
def start_run(call: Call, day: str) -> HttpResponse:
    return redirect(
        "clearing-run", runs.start(call.role, runs.RunDay(day=day_from_address(day)), call.now).day
    )


@page(*READERS)
def lines_file(call: Call, day: str) -> HttpResponse:
    content = run_views.lines_file(call.role, settled := day_from_address(day))
    return attachment(call, f"settlement-{settled}.csv", content, "text/csv")


@page(*HOUSE)
def market_page(call: Call) -> HttpResponse:
    data = market_data.latest(call.role.house)
    return show(call, "cleared_book/market", market=data and market_data.view(data))


@page(OPERATOR, methods=FORM)
def upload_market(call: Call) -> HttpResponse:
    def act(given: MarketFiles) -> HttpResponse:
        loaded = market_upload.upload_market(call.role, contents(given.files), call.now)
        return show(call, "cleared_book/market", market=loaded)

    return form_page(call, ClearedMarketForm(call), act, reverse("clearing-market"))


@page(*READERS)
def events_page(call: Call) -> HttpResponse:
    kinds = [(kind, form.occasion, form.title) for kind, form in FORMS.items()]
    return show(
        call, "cleared_book/events", events=event_announcements.event_views(call.role), kinds=kinds
    )


@page(OPERATOR, methods=FORM)
def announce(call: Call, event_kind: str) -> HttpResponse:
    def act(terms: AnyEvent) -> HttpResponse:
        event_announcements.announce(call.role, terms, call.now)
        return done(call, "It is announced, and the members have been told.", "clearing-events")

    if event_kind not in FORMS:
        raise NotFound("kind of index event")
    return form_page(call, FORMS[event_kind](call), act, reverse("clearing-events"))


@page(OPERATOR, methods=POST)
def call_off(call: Call, index_event_id: int) -> HttpResponse:
    event_announcements.call_off(call.role, index_event_id, call.now)
    return done(call, "It is called off, and the members have been told.", "clearing-events")
