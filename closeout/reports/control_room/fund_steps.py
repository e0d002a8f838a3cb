"""What is left to do: in a default once everything is sold, and in the fund on any day."""

from collections.abc import Iterable, Iterator

from django.urls import reverse

from closeout.apps.fund.accounts import FundAccount
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.assessments.needs import needs_of
from closeout.apps.fund.assessments.penalties import penalties_outstanding, refunds_due
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.recoveries import RecoveryUse
from closeout.reports.steps import Step
from closeout_core.money import ZERO, written
from journal.times import dated
from members.defaults.models import Default
from members.defaults.proposals import ProposalView
from members.firms import full_names


def finishing_steps(default: Default, recovery: RecoveryUse, published: bool) -> Iterator[Step]:
    def step(text: str, action: str, name: str) -> Step:
        return Step(text=text, action=action, url=reverse(name, args=[default.id]))

    awaited = sum((demand.outstanding for demand in demands_in(default)), ZERO)
    if recovery.lacking and (not awaited or any(n.lacking for n in needs_of(default).values())):
        after = " after recoveries" if recovery.meets else ""
        text = f"{written(recovery.lacking)} is uncovered{after}."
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
        yield step("Finish the default, and tell the members so.", "Propose to finish", "finish")
    elif last_realisation(default):
        text = (
            "The figures have changed since the fund was realised. Publish them to post the change."
        )
        yield step(text, "Open the waterfall", "waterfall")
    else:
        text = "Everything is sold. Check who pays, then publish the result to realise the fund."
        yield step(text, "Open the waterfall", "waterfall")


def fund_steps(accounts: Iterable[FundAccount], waiting: list[ProposalView]) -> Iterator[Step]:
    for proposal in waiting:
        text, url = f"{proposal.title}: to be approved.", reverse("proposal", args=[proposal.id])
        yield Step(text=text, action="Review it", url=url)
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
    if account.withheld:
        url = reverse("waterfall", args=[account.withheld.default])
        yield Step(text=account.withheld.reason, action="Open the waterfall", url=url)
    if account.releasable:
        text = (
            "has a balance left for its estate"
            if account.in_default
            else "has left, and its date has come"
        )
        yield step(text, "Release everything", "final_release")
