"""What the cleared book expects of the reader, most urgent first."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from closeout.apps.clearing import access, hours
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import AccountBook, Instruction, Run
from closeout.apps.clearing.settlement import runs
from closeout.reports.steps import Step
from closeout_core.money import written
from journal.times import dated, timed
from members.models import AUDITOR, House, Role

MOST_CONSENTS = 10


def urgent_steps(role: Role, now: datetime) -> Iterator[Step]:
    """The cleared book's urgent steps. Start pages show them too, as nobody may be looking here."""
    if role.kind != AUDITOR:
        yield from _consents(role)
    last = role.house.runs.last() if role.for_house else None
    if last and last.state == Run.State.FAILED:
        text = f"The daily run of {dated(last.day)} failed, so nothing has been paid for that day."
        url = reverse("clearing-run", args=[last.day])
        yield Step(text=text, action="See why", url=url, urgent=True)
    for book in access.books_for(role).exclude(version=0):
        if book.is_short:
            yield _shortfall(book, now)


def steps(role: Role, now: datetime) -> list[Step]:
    return [*urgent_steps(role, now), *(_for_house(role.house, now) if role.for_house else ())]


def _consents(role: Role) -> Iterator[Step]:
    waiting = role.house.instructions.filter(
        state=Instruction.State.WAITING,
        parties__isnull=False,
        parties__member=role.member_id,
        parties__consented_at=None,
    )
    for each in waiting.defer("payload").order_by("deadline")[:MOST_CONSENTS]:
        lapses = f" Otherwise it is rejected at {timed(each.deadline)}." if each.deadline else ""
        text = f"{each}. It needs your consent.{lapses}"
        url = reverse("clearing-instruction", args=[each.id])
        yield Step(text=text, action="Look at it", url=url, urgent=True)


def _shortfall(book: AccountBook, now: datetime) -> Step:
    short = written(book.requirement - book.collateral)
    if due := book.call_due_at:
        late = "was due at" if due <= now else "is due by"
        text = f"Margin call on {book}: {short} {late} {timed(due)}."
    else:
        text = f"{book} is short of {short}. The next daily run calls for what is then missing."
    url = reverse("clearing-account", args=[book.id])
    return Step(text=text, action="See the account", url=url, urgent=True)


def _for_house(house: House, now: datetime) -> Iterator[Step]:
    data, day = market_data.latest(house), runs.day_due(house)
    upload = {"action": "Upload market data", "url": reverse("clearing-upload")}
    if not house.books.exists():
        text = "Open an account for each member that clears swaps here, and record its collateral."
        yield Step(text=text, action="Open an account", url=reverse("clearing-open"))
    if data is None:
        yield Step(text="Without market data, no trade can be novated.", **upload)
    elif data.faults:
        text = f"The book cannot be valued on the latest market data: {data.faults[0]}"
        yield Step(text=text, action="See why", url=reverse("clearing-market"), urgent=True)
    if day and data and data.as_of < day <= hours.today(now):
        yield Step(text=f"The run of {dated(day)} waits for that day's market data.", **upload)
