"""Further Contributions and penalties: demanding them, and recording what comes in."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from closeout.apps.fund.assessments import demand_withdrawal, demands
from closeout.apps.fund.assessments.demand_withdrawal import WithdrawDemands
from closeout.apps.fund.assessments.demands import DemandContributions
from closeout.apps.fund.assessments.overview import Assessments, GroupNeed, assessments
from closeout.apps.fund.loss_account.item_kinds import AnyItem, FurtherContribution, PenaltyReceived
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.fund.waterfall.recoveries import RecoveryUse, recovery_in
from closeout.callers.calls import Call
from closeout.web.common import forms
from closeout.web.common.money_steps import taken
from closeout.web.common.pages import FORM, form_page, page, proposed, show
from closeout.workflows.money.items import EnterItems, NewItems
from closeout_core.money import figure, written
from closeout_core.values import Faults
from journal.times import dated
from members.defaults.access import default_for, default_view
from members.firms import full_names
from members.models import HOUSE, OPERATOR


class DemandForm(forms.ActionForm):
    """The form for demanding Further Contributions."""

    model = demands.NewDemand
    title = "Demand Further Contributions"
    intro = (
        "The DM non-bidders are asked first, then all others, pro rata to their open calls. "
        "The second operator sees each firm's amount."
    )
    button = "Propose"

    def __init__(self, call: Call, known: Assessments, recovery: RecoveryUse) -> None:
        need = max(known.groups, key=lambda group: group.suggested)
        wanted, told = need.suggested, " ".join(map(_need_in_words, known.groups))
        told += f" {recovery}" if recovery.meets else ""
        super().__init__(call, {"group": need.group, "total": figure(wanted) if wanted else ""})
        names = full_names(call.role.house)
        firms = [(c.member, f"{names[c.member]}: {written(c.left)} left") for c in known.caps]
        self.fields = {
            "group": forms.choice("Liquidation group", [(g.group, g.group) for g in known.groups]),
            "total": forms.fund_amount("Amount", told),
            "member": forms.choice(
                "From one member only", firms, "Up to its whole Liability Cap.", required=False
            ),
        }

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        if member := given.pop("member", None):
            return {"group": given["group"], "amounts": {member: given["total"]}}
        return given

    def field_for(self, place: str) -> str | None:
        return "total" if place.startswith("amounts") else super().field_for(place)


def _need_in_words(need: GroupNeed) -> str:
    once = " once the standing demands are met" if need.outstanding else ""
    if not need.to_find:
        return f"Nothing is uncovered in {need.group}{once}."
    text = f"{written(need.to_find)} is uncovered in {need.group}{once}."
    if need.suggested == need.open_calls:
        return f"{text} The calls still open are {written(need.open_calls)}."
    if need.suggested < need.to_find:
        text += (
            f" A demand of {written(need.suggested)} is the least that covers it, with the "
            "Further Dedicated Amount that it draws."
        )
    return text


class DemandWithdrawalForm(forms.ActionForm):
    """The form for withdrawing demands."""

    model = demand_withdrawal.DemandWithdrawal
    title = "Withdraw demands"
    intro = (
        "For demands made in error. They stop counting against the Liability Cap, and what was "
        "set off is excess again. If a payment has met one, strike that payment first."
    )
    button = "Propose"

    def __init__(self, call: Call, known: Assessments) -> None:
        super().__init__(call)
        names = full_names(call.role.house)
        standing = [
            (
                str(d.id),
                f"{names[d.member]}: {written(d.amount)} for {d.group}, due {dated(d.due_on)}",
            )
            for d in known.demands
            if not d.withdrawn_at
        ]
        self.fields = {
            "demands": forms.several("Demands", standing),
            "reason": forms.long_text("Reason", "The members read it."),
        }
        self.fields["demands"].required = True
        self.fields["demands"].widget.attrs.clear()  # Too long for columns.
        if not standing:
            self.intro = "No demand stands that could be withdrawn."


class PaymentsForm(forms.ActionForm):
    """The form for ticking off the payments that have arrived in full."""

    title = "Record payments"
    intro = (
        "Tick what has arrived in full. For a part payment, go back and use the link in its row."
    )
    button = "Record"

    def __init__(self, call: Call, known: Assessments) -> None:
        super().__init__(call)
        # The amount is part of each key, so a tick cannot come to mean another sum.
        self.offered: dict[str, dict[str, AnyItem]] = {"paid": {}, "collected": {}}
        labels, names = {}, full_names(call.role.house)
        for demand in (each for each in known.demands if each.outstanding):
            key = f"{demand.id}/{demand.outstanding}"
            labels[key] = (
                f"{names[demand.member]}: {written(demand.outstanding)} for {demand.group}"
            )
            for name in self.offered if demand.due_on < known.today else ["paid"]:
                self.offered[name][key] = FurtherContribution(
                    kind="further_contribution",
                    member=demand.member,
                    group=demand.group,
                    amount=demand.outstanding,
                    collected=name == "collected",
                )
        for bill in (each for each in known.invoices if each.outstanding):
            key = f"{bill.auction}/{bill.member}/{bill.outstanding}"
            labels[key] = (
                f"{names[bill.member]}: {written(bill.outstanding)} penalty for {bill.auction}"
            )
            self.offered["paid"][key] = PenaltyReceived(
                kind="penalty_received",
                auction=bill.auction,
                member=bill.member,
                amount=bill.outstanding,
            )
        for name, title in (("paid", "Received"), ("collected", "Overdue, and collected directly")):
            if self.offered[name]:
                self.fields[name] = forms.several(
                    title, [(k, labels[k]) for k in self.offered[name]]
                )
        for field in self.fields.values():
            field.widget.attrs.clear()  # Too long for columns.
        if not labels:
            self.intro = "No demand and no penalty is outstanding."

    def value(self) -> list[AnyItem]:
        if not self.is_valid():
            raise Faults([])
        chosen = [self.offered[name][k] for name, keys in self.cleaned_data.items() for k in keys]
        if not chosen:
            raise Faults([("", "tick at least one payment that is still outstanding")])
        return chosen


@page(*HOUSE)
def assessments_page(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    known = assessments(call.role, default, call.now)
    recovery = recovery_in(*case_and_result(default))
    awaited = any(d.outstanding for d in known.demands) or any(
        i.outstanding for i in known.invoices
    )
    return show(
        call,
        "fund/assessments",
        default=default_view(default),
        known=known,
        awaited=awaited,
        recovery=recovery,
        short=any(need.suggested for need in known.groups),
        names={cap.member: cap.name for cap in known.caps},
    )


@page(OPERATOR, methods=FORM)
def new_demand(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)

    def act(new: demands.NewDemand) -> HttpResponse:
        return proposed(call, DemandContributions(default).propose(call.role, new, call.now))

    known = assessments(call.role, default, call.now)
    form = DemandForm(call, known, recovery_in(*case_and_result(default)))
    return form_page(call, form, act, reverse("assessments", args=[default_id]))


@page(OPERATOR, methods=FORM)
def withdraw_demands(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)

    def act(wanted: demand_withdrawal.DemandWithdrawal) -> HttpResponse:
        return proposed(call, WithdrawDemands(default).propose(call.role, wanted, call.now))

    form = DemandWithdrawalForm(call, assessments(call.role, default, call.now))
    return form_page(call, form, act, reverse("assessments", args=[default_id]))


@page(OPERATOR, methods=FORM)
def record_payments(call: Call, default_id: int) -> HttpResponse:
    default, back = default_for(call.role, default_id), reverse("assessments", args=[default_id])

    def act(chosen: list[AnyItem]) -> HttpResponse:
        outcome = EnterItems(default).take(call.role, NewItems(items=chosen), call.now)
        return taken(call, outcome, f"Payments recorded: {len(chosen)}.", back)

    return form_page(call, PaymentsForm(call, assessments(call.role, default, call.now)), act, back)
