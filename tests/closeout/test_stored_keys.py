"""The keys that rows store lead to code, those of every release included."""

import ast

import pytest

from closeout.apps.clearing.instructions.processing import PLANS
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.tasks import WORK
from journal.jobs import HANDLERS
from members.defaults.actions import ACTIONS, Action
from tests.shared import sources

RELEASED = {
    "jobs": (
        HANDLERS,
        """auction.close auction.open auction.remind clearing.advance clearing.close clearing.cycle
        clearing.events clearing.net clearing.preliminary clearing.revalue clearing.run
        clearing.shortfalls estate.update fund.replenish mail.send offer.end robot.answer robot.bid
        survey.remind task.run token.remind unit.freeze""",
    ),
    "tasks": (WORK, "book hedge market trades unit value"),
    "instructions": (
        PLANS,
        """allocation backload compression conversion netting novation portfolio porting split
        termination transfer""",
    ),
    "proposals": (
        ACTIONS,
        """amend announce cancel declare demand excuse extend finish hand_over override phoned post
        publish reverse withdraw_demands""",
    ),
}


@pytest.mark.parametrize("rows", RELEASED)
def test_the_keys_of_the_first_release_keep_working(rows):
    registry, keys = RELEASED[rows]
    assert set(keys.split()) - set(registry) == set()


def test_every_job_that_is_scheduled_has_a_handler():
    scheduled = {
        call.args[0].value
        for file in sources()
        if "schedule" in (text := file.read_text())
        for call in ast.walk(ast.parse(text))
        if isinstance(call, ast.Call)
        and ast.unparse(call.func).startswith("jobs.schedule")
        and isinstance(call.args[0], ast.Constant)
    }
    assert "auction.close" in scheduled
    assert scheduled - set(HANDLERS) == set()


def test_every_kind_of_task_and_every_action_is_in_the_table():
    def kinds(action):
        return {each for child in action.__subclasses__() for each in {child, *kinds(child)}}

    assert set(WORK) == set(Task.Kind.values)
    assert set(ACTIONS.values()) == {kind for kind in kinds(Action) if hasattr(kind, "key")}
