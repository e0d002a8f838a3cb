"""The access area, and changes to the rules."""

from uuid import UUID

from django.forms import HiddenInput, IntegerField
from django.http import HttpResponse

from closeout.callers.calls import Call, attachment
from closeout.web.common import forms
from closeout.web.common.pages import FORM, page, service_page, show
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR
from members.notices import access_area, rule_changes
from members.notices.mail_state import mail_state
from members.notices.models import Response


class RuleChangeForm(forms.ActionForm):
    """The form for giving notice of a rule change."""

    model = rule_changes.NewRuleChange
    title = "Give notice of a rule change"
    button = "Publish"
    text = forms.long_text("What changes")
    effective_on = forms.day("Takes effect on")
    replaces = IntegerField(required=False, widget=HiddenInput)

    def __init__(self, call: Call) -> None:
        house = call.role.house
        earliest = rule_changes.earliest_effect(house, call.now)
        periods = house.rules_on(house.day_at(call.now)).periods
        self.intro = (
            f"Members get {periods.notice_business_days} Business Days' notice, and may comment "
            f"in the first {periods.comment_business_days}."
        )
        super().__init__(call, {"effective_on": earliest, "replaces": call.number("replaces")})
        self.fields = {"title": forms.text("Title"), **self.fields}


class ResponseForm(forms.ActionForm):
    """The form for a comment on a rule change, or an objection to it."""

    model = rule_changes.NewResponse
    button = "Send"
    kind = forms.choice("This is", Response.Kind.choices)
    text = forms.long_text("Text")


class RuleChangeWithdrawalForm(forms.ReasonForm):
    """The form for withdrawing a rule change."""

    model = rule_changes.Retraction
    intro = "It will never take effect. Every member is told, and reads the reason."
    button = "Withdraw it"


@page(*HOUSE, *FIRM)
def notices_page(call: Call) -> HttpResponse:
    skip = call.number("skip") or 0
    lines = access_area.notice_lines(call.role, call.now, skip)
    older = skip + len(lines) if len(lines) == access_area.PAGE else None
    mail = mail_state(call.role) if call.role.for_house else None
    return show(call, "membership/notices", notices=lines, older=older, mail=mail)


@page(*HOUSE, *FIRM)
def notice_page(call: Call, notice_id: UUID) -> HttpResponse:
    return show(
        call, "membership/notice", notice=access_area.open_notice(call.role, notice_id, call.now)
    )


@page(*HOUSE, *FIRM)
def calendar_file(call: Call, notice_id: UUID) -> HttpResponse:
    calendar = access_area.current_calendar(call.role, notice_id, call.now)
    return attachment(call, "auction.ics", calendar, "text/calendar")


@page(*HOUSE, *FIRM)
def rules_page(call: Call) -> HttpResponse:
    return show(
        call, "membership/rules", changes=rule_changes.rule_change_views(call.role, call.now)
    )


@page(OPERATOR, methods=FORM)
def publish_rules(call: Call) -> HttpResponse:
    form = RuleChangeForm(call)
    return service_page(call, form, rule_changes.publish, "Every member is told.", "rules")


@page(OPERATOR, methods=FORM)
def withdraw_rules(call: Call, change_id: int) -> HttpResponse:
    form, published = (
        RuleChangeWithdrawalForm(call),
        rule_changes.rule_change_for(call.role, change_id),
    )
    form.title = f"Withdraw the rule change: {published.title}"
    return service_page(
        call,
        form,
        lambda by, why, now: rule_changes.withdraw(by, change_id, why, now),
        "It is withdrawn, and every member is told.",
        "rules",
    )


@page(*COORDINATORS, methods=FORM)
def respond(call: Call, change_id: int) -> HttpResponse:
    form = ResponseForm(call, call.request.GET.dict())
    form.title = f"Respond to: {rule_changes.rule_change_for(call.role, change_id).title}"
    return service_page(
        call,
        form,
        lambda by, response, now: rule_changes.respond(by, change_id, response, now),
        "The clearing house has it.",
        "rules",
    )
