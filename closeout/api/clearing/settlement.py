"""The API for the cleared book's market data, daily runs and index events."""

from django.http import HttpResponse

from closeout.api.framework import Section, route
from closeout.apps.clearing.access import READERS
from closeout.apps.clearing.market import event_announcements, market_data
from closeout.apps.clearing.market.event_terms import NewIndexEvent
from closeout.apps.clearing.settlement import run_views, runs
from closeout.apps.portfolio.uploads import MarketFiles
from closeout.callers.calls import Call, attachment
from closeout.callers.clearing_inputs import contents, day_from_address
from closeout.workflows import market_upload
from members.models import HOUSE, OPERATOR

endpoint = Section("clearing")


@endpoint("GET", *HOUSE)
def get_market_data(call: Call) -> market_data.MarketView:
    """What the latest market data holds"""
    return market_data.view(market_data.required(call.role.house))


@endpoint("POST", OPERATOR, status=201)
def load_market_data(call: Call, body: MarketFiles) -> market_data.MarketView:
    """Read curves, quotes, fixings and exchange rates. Each replaces that of the same name"""
    return market_upload.upload_market(call.role, contents(body.files), call.now)


@endpoint("GET", *READERS)
def list_runs(call: Call) -> list[run_views.RunView]:
    """The daily runs, newest first"""
    return run_views.run_views(call.role)


@endpoint("POST", OPERATOR, status=202)
def start_run(call: Call, body: runs.RunDay) -> run_views.RunView:
    """End a Business Day and settle it. Asking again resumes a failed run, and never pays twice"""
    return run_views.run_view(runs.start(call.role, body, call.now), call.role)


@endpoint("GET", *READERS)
def get_daily_report(call: Call, day: str) -> run_views.DailyReport:
    """A day's payments, margin and calls, for the accounts that the caller may see"""
    return run_views.daily_report(call.role, day_from_address(day))


@endpoint("GET", *READERS)
def download_daily_lines(call: Call, day: str) -> HttpResponse:
    """A day's amounts for each position, as CSV"""
    content = run_views.lines_file(call.role, settled := day_from_address(day))
    return attachment(call, f"settlement-{settled}.csv", content, "text/csv")


@endpoint("GET", *READERS)
def list_index_events(call: Call) -> list[event_announcements.IndexEventView]:
    """Index events, newest first"""
    return event_announcements.event_views(call.role)


@endpoint("POST", OPERATOR, status=201)
def announce_index_event(call: Call, body: NewIndexEvent) -> event_announcements.IndexEventView:
    """Announce a correction, non-publication, cessation, conversion or discounting switch"""
    return event_announcements.event_view(
        event_announcements.announce(call.role, body.event, call.now), call.role
    )


@endpoint("DELETE", OPERATOR)
def call_off_index_event(call: Call, index_event_id: int) -> None:
    """Call off an index event that has not taken effect"""
    event_announcements.call_off(call.role, index_event_id, call.now)


routes = [
    route("clearing/market/", "clearing-market", get_market_data, load_market_data),
    route("clearing/runs/", "clearing-runs", list_runs, start_run),
    route("clearing/runs/<str:day>/", "clearing-run", get_daily_report),
    route("clearing/runs/<str:day>/lines/", "clearing-lines", download_daily_lines),
    route("clearing/index-events/", "clearing-events", list_index_events, announce_index_event),
    route("clearing/index-events/<int:index_event_id>/", "clearing-call-off", call_off_index_event),
]
