"""What is left to do: in a default once everything is sold, and in the fund on any day."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from closeout.apps.fund.accounts import FundAccount
from closeout.apps.fund.assessments.capped_periods import period_of, period_view
from closeout.apps.fund.assessments.demand_views import demanded, demands_in
from closeout.apps.fund.assessments.needs import failed_firms, needs_of
from closeout.apps.fund.assessments.penalties import penalties_outstanding, refunds_due
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.live_case import case_with_caps
from closeout.apps.fund.waterfall.recoveries import RecoveryUse
from closeout.reports.steps import Step
from closeout.workflows.finish import require_finishable
from closeout_core.money import ZERO, written
from closeout_core.rulebook.assessments import headroom
from journal.refusals import Refusal
from journal.times import dated
from members.defaults.models import Default
from members.defaults.proposals import ProposalView
from members.firms import full_names


def finishing_steps(
    default: Default, recovery: RecoveryUse, published: bool, now: datetime
) -> Iterator[Step]:
    def step(text: str, action: str, name: str) -> Step:
        return Step(text=text, action=action, url=reverse(name, args=[default.id]))

    awaited = sum((demand.outstanding for demand in demands_in(default)), ZERO)
    if recovery.lacking and (not awaited or any(n.lacking for n in needs_of(default).values())):
        after = " after recoveries" if recovery.meets else ""
        text = f"{written(recovery.lacking)} is uncovered{after}."
        if obstacle := _against_demands(default, now):
            yield Step(text=f"{text} {obstacle}")
        else:
            yield step(text, "Demand Further Contributions", "assessments")
    if awaited:
        text = f"{written(awaited)} of Further Contributions is demanded, and not delivered yet."
        yield step(text, "Record payments", "assessments")
    if unpaid := penalties_outstanding(default):
        text = f"{written(unpaid)} of penalties is invoiced. It counts once it is received."
        yield step(text, "Record payments", "assessments")
    for auction, code in refunds_due(default):
        firm = full_names(default.house)[code]
        text = f"{firm} paid a penalty for {auction} and was excused. Strike the item to refund it."
        yield step(text, "Open the waterfall", "waterfall")
    if published and default.finished_at:
        yield step(
            "The result is published. The default is finished.", "Read the report", "default-report"
        )
    elif published:
        yield step("The result is published.", "See who pays", "waterfall")
        text = "Finish the default, and tell the members so."
        try:
            require_finishable(default)
        except Refusal as refusal:
            text = f"The default cannot be finished yet. {refusal.message}"
        yield step(text, "Propose to finish", "finish")
    elif last_realisation(default):
        text = (
            "The figures have changed since the fund was realised. Publish them to post the change."
        )
        yield step(text, "Open the waterfall", "waterfall")
    else:
        text = "Everything is sold. Check who pays, then publish the result to realise the fund."
        yield step(text, "Open the waterfall", "waterfall")


def _against_demands(default: Default, now: datetime) -> str:
    """Why no Further Contribution can be demanded, or nothing."""
    period = period_view(period_of(default), default.house.day_at(now))
    if not period.running:
        return f"The Capped Period ended on {dated(period.last_day)}, so no demand can be made."
    case, asked = case_with_caps(default), demanded(default)
    liable = case.members.keys() - failed_firms(default)
    if any(headroom(case, c, asked) for c in liable if not case.members[c].assessment_exempt):
        return ""
    return "Every Liability Cap is used up, so no demand can be made."


def fund_steps(accounts: list[FundAccount], waiting: list[ProposalView]) -> Iterator[Step]:
    for proposal in waiting:
        text, url = f"{proposal.title}: to be approved.", reverse("proposal", args=[proposal.id])
        yield Step(text=text, action="Review it", url=url)
    yield from account_steps(accounts, waiting)
    for account in accounts:
        if account.withheld:
            url = reverse("waterfall", args=[account.withheld.default])
            yield Step(text=account.withheld.reason, action="Open the waterfall", url=url)


def account_steps(accounts: list[FundAccount], waiting: list[ProposalView]) -> Iterator[Step]:
    """What is to be collected or released. The start page has these too."""
    proposed_for = {proposal.subject for proposal in waiting if proposal.action == "post"}
    for account in accounts:
        if account.code not in proposed_for:  # That may be the very step.
            yield from _account_steps(account)


def _account_steps(account: FundAccount) -> Iterator[Step]:
    def step(text: str, action: str, kind: str, **query: object) -> Step:
        url = reverse("new-movement", args=[kind], query={"member": account.code, **query})
        return Step(
            text=f"{account.name} {text}.", action=action, url=url, urgent=kind == "collection"
        )

    if account.overdue and account.due_on:
        text = f"is {written(account.shortfall)} short, which was due on {dated(account.due_on)}"
        yield step(text, "Collect it", "collection")
    for demand in account.demands:
        if demand.overdue:
            text = f"{account.name} is late with a demand for {written(demand.outstanding)}."
            url = reverse("record-payments", args=[demand.default])
            yield Step(text=text, action="Collect it", url=url, urgent=True)
    if (asked := account.release_requested) and not account.in_default:
        note = f" ({account.release_note})" if account.release_note else ""
        text = f"asks for {written(asked)} of its excess{note}"
        yield step(text, "Release it", "release", amount=asked)
    if account.releasable:
        text = (
            "has a balance left for its estate"
            if account.in_default
            else "has left, and its date has come"
        )
        yield step(text, "Release everything", "final_release")
