"""The everyday business of the demo's clearing house, so that its pages have something to show."""

from datetime import datetime, timedelta

from pydantic import TypeAdapter

from closeout.apps.committee import meetings, membership
from closeout.apps.fund.movement_proposals import PostMovement
from closeout.apps.ledger import movements
from closeout.apps.ledger.movement_kinds import Movement
from closeout.drills.drill_house import DrillHouse
from hedging import surveys
from members.defaults import proposals
from members.defaults.models import Default
from members.models import Role
from members.notices import rule_changes

BOND = {"security": "Utopia 2% 2035", "haircut_percent": "4"}
MOVEMENTS = (
    {"kind": "securities", "member": "ATL", "market_value": "12.5m", **BOND},
    {"kind": "release", "member": "ATL", "amount": "8m"},
    {"kind": "interest", "member": "ATL", "amount": "118,400.00"},
    {"kind": "cash", "member": "BRI", "amount": "2m", "note": "Ahead of a higher requirement"},
    {"kind": "interest", "member": "BRI", "amount": "91,650.00"},
    {"kind": "securities", "member": "CAM", "market_value": "5m", **BOND},
    {"kind": "revaluation", "member": "CAM", "market_value": "4.9m", **BOND},
)
QUESTIONS = tuple(
    surveys.Question.model_validate(
        {"currency": currency, "product": "IRS", "tenor": tenor, "notional": "100m"}
    )
    for currency, tenor in (("EUR", "5Y"), ("EUR", "10Y"), ("USD", "10Y"))
)


def before_the_default(stage: DrillHouse, coordinator: Role, group: str, now: datetime) -> None:
    operator = stage.operator
    for movement in TypeAdapter(list[Movement]).validate_python(MOVEMENTS):
        proposals.approve(
            stage.approver, PostMovement(operator.house).propose(operator, movement, now).id, now
        )
    asked = movements.ReleaseRequest.model_validate({"amount": "1m", "note": "In cash"})
    movements.request_release(coordinator, asked, now)
    surveys.send_survey(operator, surveys.NewSurvey(group=group, questions=QUESTIONS), now)
    change = rule_changes.NewRuleChange(
        title="A second default simulation each year",
        text="Members will take part in two default simulations a year, in place of one.",
        effective_on=rule_changes.earliest_effect(operator.house, now) + timedelta(days=30),
    )
    rule_changes.publish(operator, change, now)


def convene(operator: Role, default: Default, now: datetime) -> None:
    first = meetings.NewMeeting(
        committee=membership.committees_for(operator)[0].id,
        default=default.id,
        starts_at=now,
        place="The control room",
        agenda="1. The portfolio and its risk\n2. What to hedge\n3. The order of the sales",
    )
    minutes = meetings.WrittenMinutes(
        minutes="The DMC member from Camelot Markets attended. The committee advised hedging the "
        "EUR swaps, which carry most of the risk, and selling the others as they are."
    )
    meetings.record_minutes(operator, meetings.convene(operator, first, now).id, minutes, now)
