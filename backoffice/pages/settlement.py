from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from backoffice.forms.events import FORMS
from backoffice.forms.house import MarketForm
from backoffice.inputs import contents, day_in
from clearing import announcing, hours, market_data, run_views, runs
from clearing.access import READERS
from clearing.event_terms import AnyEvent
from journal.refusals import NotFound
from members.models import HOUSE, OPERATOR
from portal.calls import Call, attachment
from portal.pages import FORM, POST, done, form_page, page, show
from portfolio.uploads import MarketFiles


@page(*READERS)
def runs_page(call: Call) -> HttpResponse:
    listed, house = run_views.run_views(call.role), call.role.house
    due = runs.day_due(house) if call.role.for_house else None
    due = None if listed and listed[0].day == due else due
    data = market_data.latest(house)
    ready = due and data and due <= min(data.as_of, hours.today(call.now))
    closes = due and hours.at(due, hours.CLOSES)
    return show(call, "backoffice/runs", runs=listed, due=due, ready=ready, closes=closes)


@page(*READERS)
def run_page(call: Call, day: str) -> HttpResponse:
    return show(call, "backoffice/run", report=run_views.daily_report(call.role, day_in(day)))


@page(OPERATOR, methods=POST)
def start_run(call: Call, day: str) -> HttpResponse:
    return redirect(
        "clearing-run", runs.start(call.role, runs.RunDay(day=day_in(day)), call.now).day
    )


@page(*READERS)
def lines_file(call: Call, day: str) -> HttpResponse:
    content = run_views.lines_file(call.role, settled := day_in(day))
    return attachment(call, f"settlement-{settled}.csv", content, "text/csv")


@page(*HOUSE)
def market_page(call: Call) -> HttpResponse:
    data = market_data.latest(call.role.house)
    return show(call, "backoffice/market", market=data and market_data.view(data))


@page(OPERATOR, methods=FORM)
def upload_market(call: Call) -> HttpResponse:
    def act(given: MarketFiles) -> HttpResponse:
        loaded = market_data.upload(call.role, contents(given.files), call.now)
        return show(call, "backoffice/market", market=loaded)

    return form_page(call, MarketForm(call), act, reverse("clearing-market"))


@page(*READERS)
def events_page(call: Call) -> HttpResponse:
    kinds = [(kind, form.occasion, form.title) for kind, form in FORMS.items()]
    return show(call, "backoffice/events", events=announcing.event_views(call.role), kinds=kinds)


@page(OPERATOR, methods=FORM)
def announce(call: Call, event_kind: str) -> HttpResponse:
    def act(terms: AnyEvent) -> HttpResponse:
        announcing.announce(call.role, terms, call.now)
        return done(call, "It is announced, and the members have been told.", "clearing-events")

    if event_kind not in FORMS:
        raise NotFound("kind of index event")
    return form_page(call, FORMS[event_kind](call), act, reverse("clearing-events"))


@page(OPERATOR, methods=POST)
def call_off(call: Call, index_event_id: int) -> HttpResponse:
    announcing.call_off(call.role, index_event_id, call.now)
    return done(call, "It is called off, and the members have been told.", "clearing-events")
