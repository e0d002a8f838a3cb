"""A money step: one operator takes it and the others are told, or it waits for four eyes.

No step says by itself whether it moves money. Its figures are read before and after it, and any
that differs is a change. To bring a service under this, subclass `MoneyStep`, list the class in
`closeout.stored_keys`, and have its page and its endpoint call `take`.
"""

from abc import abstractmethod
from datetime import datetime
from typing import ClassVar, Generic, TypeVar

from django.db import transaction
from pydantic import BaseModel

from closeout.workflows.money import operator_notices
from closeout.workflows.money.figures import ChangedFigure, Figures, changes_between
from closeout_core.values import Frozen
from journal.locks import change
from members.defaults.actions import Action, OutOfDate, Wording
from members.defaults.changed_facts import changes_in
from members.defaults.models import Proposal
from members.firms import full_names
from members.models import OPERATOR, Role

Given = TypeVar("Given", bound=BaseModel)
Result = TypeVar("Result")


class Tried(Frozen, Generic[Given]):
    """A step's input, with what it changed when it was tried."""

    given: Given
    changes: tuple[ChangedFigure, ...]


class MoneyStep(Action[Given, Tried[Given]], Generic[Given, Result]):
    """An action that changes money: taken at once and told to the others, or else proposed."""

    # Whether it sets figures, and so rests on what they were. If not, it adds to whatever they are.
    sets_figures: ClassVar[bool] = True
    # Whether it can be tried each time that its proposal is shown. It always is on approval.
    is_quick: ClassVar[bool] = True
    _changes: tuple[ChangedFigure, ...] | None = None

    @abstractmethod
    def apply(self, by: Role, given: Given, now: datetime) -> Result:
        """Call the service."""

    @abstractmethod
    def figures(self, given: Given) -> Figures:
        """Today's figures, of all that the step could change."""

    @abstractmethod
    def describe(self, given: Given) -> Wording:
        """Its title, and whatever it does that its changed figures do not say."""

    def pinned(self, by: Role, given: Given, now: datetime) -> Given:
        """The input, such that it means the same when it is approved later."""
        return given

    def take(self, by: Role, given: Given, now: datetime) -> Result | Proposal:
        by.require(OPERATOR)
        with change():
            self.hold()
            if self.house.four_eyes_on_money and self._try(by, given, now):
                return self.propose(by, given, now)
            result, changes = self._watch(by, given, now)
            if changes:
                default, _ = self.subject(Tried(given=given, changes=changes))
                operator_notices.tell(by, default, changes, now)
        return result

    def _watch(
        self, by: Role, given: Given, now: datetime
    ) -> tuple[Result, tuple[ChangedFigure, ...]]:
        before, result = self.figures(given), self.apply(by, given, now)
        return result, changes_between(before, self.figures(given), full_names(self.house))

    def _try(self, by: Role, given: Given, now: datetime) -> tuple[ChangedFigure, ...]:
        """What the step would change.

        It is really done and then undone, so it refuses all that the deed would.
        """
        if self._changes is None:
            with change():
                _, self._changes = self._watch(by, given, now)
                transaction.set_rollback(True)
            by.house.refresh_from_db()
        return self._changes

    def prepare(self, by: Role, given: Given, now: datetime) -> Tried[Given]:
        given = self.pinned(by, given, now)
        return self.payload_model(given=given, changes=self._try(by, given, now))

    def check(self, by: Role, payload: Tried[Given], now: datetime) -> None:
        if self.is_quick:
            self._try(by, payload.given, now)

    def is_same(self, by: Role, payload: Tried[Given], waiting: Proposal) -> bool:
        return self.payload_of(waiting).given == payload.given

    def wording(self, by: Role, payload: Tried[Given], now: datetime) -> Wording:
        title, rest = self.describe(payload.given)
        changes = payload.changes if self.sets_figures else ()
        return Wording(
            title, {each.label: f"{each.now} (was {each.was})" for each in changes} | dict(rest)
        )

    def facts(self, payload: Tried[Given], now: datetime) -> dict[str, str]:
        today = self.figures(payload.given)
        return {each.by_code: each.value_in(today) for each in payload.changes}

    def check_approval(self, proposal: Proposal, payload: Tried[Given], now: datetime) -> None:
        if changes_in(proposal, self.facts(payload, now)):
            return  # That is refused next, in words that say more than a failed try would.
        changes = self._try(proposal.proposed_by, payload.given, now)
        if self.sets_figures and {c.effect for c in changes} != {c.effect for c in payload.changes}:
            raise OutOfDate("It would now change other figures than those shown.")

    def carry_out(self, proposal: Proposal, payload: Tried[Given], now: datetime) -> None:
        self.apply(proposal.proposed_by, payload.given, now)
