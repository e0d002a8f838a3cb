"""The API for firms' notices, and changes to the rules."""

from uuid import UUID

from drf_spectacular.utils import OpenApiParameter

from closeout.api.framework import Section, route
from closeout.callers.calls import Call
from members.models import COORDINATORS, FIRM, HOUSE, OPERATOR
from members.notices import access_area, rule_changes
from members.notices.mail_state import MailState, mail_state

endpoint = Section("notices")


@endpoint("GET", *HOUSE, *FIRM, parameters=[OpenApiParameter("skip", int)])
def list_notices(call: Call) -> list[access_area.NoticeLine]:
    """Notices, newest first, 200 at a time. The house sees subjects and read receipts"""
    return access_area.notice_lines(call.role, call.now, call.number("skip") or 0)


@endpoint("GET", *HOUSE, *FIRM)
def read_notice(call: Call, notice_id: UUID) -> access_area.NoticeView:
    """Read a notice, which gives its read receipt. The house needs the firm's consent"""
    return access_area.open_notice(call.role, notice_id, call.now)


@endpoint("PUT", *COORDINATORS)
def give_consent(call: Call, body: access_area.NewConsent) -> None:
    """Let the clearing house read your firm's notices for some days"""
    access_area.give_consent(call.role, body, call.now)


@endpoint("GET", *HOUSE)
def get_mail_state(call: Call) -> MailState:
    """How much e-mail is waiting to go out, and whose was refused"""
    return mail_state(call.role)


@endpoint("GET", *HOUSE, *FIRM)
def list_rule_changes(call: Call) -> list[rule_changes.RuleChangeView]:
    """Rule changes, with their periods"""
    return rule_changes.rule_change_views(call.role, call.now)


@endpoint("POST", OPERATOR, status=201)
def publish_rule_change(
    call: Call, body: rule_changes.NewRuleChange
) -> rule_changes.RuleChangeView:
    """Give notice of a rule change"""
    published = rule_changes.publish(call.role, body, call.now)
    return next(
        v for v in rule_changes.rule_change_views(call.role, call.now) if v.id == published.id
    )


@endpoint("POST", OPERATOR)
def withdraw_rule_change(call: Call, change_id: int, body: rule_changes.Retraction) -> None:
    """Withdraw a rule change before it takes effect"""
    rule_changes.withdraw(call.role, change_id, body, call.now)


@endpoint("POST", *COORDINATORS)
def respond_to_rule_change(call: Call, change_id: int, body: rule_changes.NewResponse) -> None:
    """Comment on a rule change, or object to it"""
    rule_changes.respond(call.role, change_id, body, call.now)


routes = [
    route("notices/", "notices", list_notices),
    route("notices/<uuid:notice_id>/", "notice", read_notice),
    route("consent/", "consent", give_consent),
    route("mail/", "mail", get_mail_state),
    route("rule-changes/", "rule-changes", list_rule_changes, publish_rule_change),
    route("rule-changes/<int:change_id>/responses/", "respond", respond_to_rule_change),
    route("rule-changes/<int:change_id>/withdrawal/", "withdraw-rule-change", withdraw_rule_change),
]
