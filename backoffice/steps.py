"""What the cleared book expects of the reader, most urgent first."""

from datetime import datetime

from django.urls import reverse

from clearing import hours, market_data, runs
from clearing.holdings import AccountView
from clearing.instruction_views import instruction_views
from clearing.models import Run
from members.models import House, Role
from portal.figures import when
from portal.steps import Step
from rulebook.money import written


def steps(role: Role, accounts: list[AccountView], now: datetime) -> list[Step]:
    found = []
    for each in instruction_views(role, only_open=True):
        url, name = reverse("clearing-instruction", args=[each.id]), each.kind.label
        lapses = f" Otherwise it is rejected at {when(each.deadline)}." if each.deadline else ""
        if each.needs_my_consent:
            text = f"{name} of {each.title} needs your consent.{lapses}"
            found.append(Step(text=text, action="Look at it", url=url, urgent=True))
    for account in accounts:
        if due := account.shortfall and account.call_due_at:
            late = "was due" if due <= now else "is due by"
            text = (
                f"Margin call on {account.name}: {written(account.shortfall)} {late} {when(due)}."
            )
            url = reverse("clearing-account", args=[account.id])
            found.append(Step(text=text, action="See the account", url=url, urgent=True))
    return found + (_for_house(role.house, accounts, now) if role.for_house else [])


def _for_house(house: House, accounts: list[AccountView], now: datetime) -> list[Step]:
    data, day, last = market_data.latest(house), runs.day_due(house), house.runs.last()
    upload = {"action": "Upload market data", "url": reverse("clearing-upload")}
    found = []
    if not accounts:
        text = "Open an account for each member that clears swaps here, and record its collateral."
        found.append(Step(text=text, action="Open an account", url=reverse("clearing-open")))
    if data is None:
        found.append(Step(text="Without market data, no trade can be novated.", **upload))
    elif data.faults:
        text = f"The book cannot be valued on the latest market data: {data.faults[0]}"
        found.append(Step(text=text, urgent=True, **upload))
    if last and last.state == Run.State.FAILED:
        text, url = f"The run of {last.day} failed.", reverse("clearing-run", args=[last.day])
        found.append(Step(text=text, action="See why", url=url, urgent=True))
    elif day and data and data.as_of < day <= hours.today(now):
        found.append(Step(text=f"The run of {day} waits for that day's market data.", **upload))
    return found
