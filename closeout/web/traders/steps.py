"""What a firm owes or must answer besides its bids, so that its start page hides no deadline."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from closeout.apps.fund.accounts import FundAccount, accounts
from closeout.reports.steps import Step
from closeout.web.cleared_book.steps import urgent_steps
from closeout_core.money import written
from hedging.results import OfferView, offer_views
from hedging.surveys import survey_view, surveys_for
from journal.times import dated, timed
from members.appointments import appointment_views
from members.models import COORDINATORS, Role

COLLECTED = "After that it may be collected from the cash account."


def open_offers(role: Role, now: datetime) -> list[OfferView]:
    return [offer for offer in offer_views(role, now) if offer.status == "open"]


def expected_of(role: Role, now: datetime) -> Iterator[Step]:
    for account in accounts(role, now).accounts:
        url = reverse("fund", query={"member": account.code})
        yield from (Step(text=text, action="See the account", url=url) for text in _owed(account))
    yield from urgent_steps(role, now)
    for each in appointment_views(role) if role.kind in COORDINATORS else ():
        if each.appointee == role.firm.code and not each.accepted_at:
            text = f"{each.member} asks your firm to bid for it. That starts only if you accept."
            yield Step(text=text, action="See the appointment", url=reverse("firm"))
    for survey in surveys_for(role).filter(due_at__gt=now):
        if not survey_view(role, survey, now).replies[0].answered_at:
            text = f"A Hedging Survey needs an answer by {timed(survey.due_at)}."
            yield Step(text=text, action="See the survey", url=reverse("survey", args=[survey.id]))


def _owed(account: FundAccount) -> Iterator[str]:
    owes = f"{account.name} owes"
    for demand in account.demands:
        yield (
            f"{owes} a Further Contribution of {written(demand.outstanding)} "
            f"by {dated(demand.due_on)}. {COLLECTED}"
        )
    if account.shortfall and account.due_on:
        yield (
            f"{owes} {written(account.shortfall)} to the default fund "
            f"by {dated(account.due_on)}. {COLLECTED}"
        )
    if account.penalties_due:
        yield f"{owes} penalties of {written(account.penalties_due)}."
