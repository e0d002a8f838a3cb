"""Four eyes on all money, and the notices of what one operator has changed alone."""

from collections.abc import Callable
from typing import TypeVar

from closeout.api.framework import Section, route
from closeout.callers.calls import Call
from closeout.workflows.money import operator_notices, setting
from members.defaults.models import Proposal
from members.defaults.proposals import ProposalView, proposal_view
from members.models import HOUSE, OPERATOR

endpoint = Section("members")

Result = TypeVar("Result")
View = TypeVar("View")


def answer(outcome: Result | Proposal, view: Callable[[Result], View]) -> View | ProposalView:
    """The answer to a money step: its result, or the proposal that it has become."""
    return proposal_view(outcome) if isinstance(outcome, Proposal) else view(outcome)


@endpoint("GET", *HOUSE)
def get_four_eyes(call: Call) -> setting.FourEyes:
    """Whether every change of money needs a second operator"""
    return setting.setting_of(call.role.house)


@endpoint("PUT", OPERATOR)
def set_four_eyes(call: Call, body: setting.FourEyes) -> setting.FourEyes | ProposalView:
    """Switch on four eyes on all money, or propose to switch it off"""
    return answer(setting.choose(call.role, body, call.now), lambda _: body)


@endpoint("GET", OPERATOR)
def list_money_notices(call: Call) -> list[operator_notices.MoneyNoticeView]:
    """What other operators have changed alone, and you have not marked as seen"""
    return operator_notices.unseen(call.role)


@endpoint("POST", OPERATOR)
def mark_money_notices_seen(call: Call, body: operator_notices.Seen) -> None:
    """Say that you have seen those changes"""
    operator_notices.mark_seen(call.role, body, call.now)


routes = [
    route("house/four-eyes/", "four-eyes", get_four_eyes, set_four_eyes),
    route("money-notices/", "money-notices", list_money_notices),
    route("money-notices/seen/", "money-seen", mark_money_notices_seen),
]
