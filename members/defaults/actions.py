"""A four-eyes action: a step that one operator proposes, and another's approval carries out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import datetime
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from django.db.models import QuerySet
from pydantic import BaseModel

from journal.locks import change, locked
from journal.refusals import Refusal
from journal.registry import Registry
from members.defaults.changed_facts import changes_in
from members.defaults.models import Default, Proposal
from members.models import OPERATOR, House, Role
from members.people import active_roles

Input = TypeVar("Input")
Payload = TypeVar("Payload", bound=BaseModel)


class Wording(NamedTuple):
    """What the approver reads. The summary says in words all that the payload will do."""

    title: str
    summary: Mapping[str, str]


class OutOfDate(Refusal):
    """The refusal of a proposal that rests on what is no longer so."""

    def __init__(self, what: str) -> None:
        super().__init__("out_of_date", f"{what} Reject it and propose anew.")


class Action(ABC, Generic[Input, Payload]):
    """One kind of step, on one subject: its input, check, facts, wording, approvers and effect.

    `Input` is what the operator gives, on a page or by the API. `Payload` is what is stored, and
    what the second operator approves. An instance serves one proposing or one decision.
    """

    key: ClassVar[str]  # As `Proposal.action` stores it.
    payload_model: type[Payload]
    house: House
    # Its summary has figures that it does not rest on, so the approver reads them as of today.
    is_restated: ClassVar[bool] = False
    # Two alike may both be meant, as two payments are, so the second is not taken for a repeat.
    may_recur: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def of(cls, proposal: Proposal) -> Self:
        """The action on the subject of a stored proposal."""

    @abstractmethod
    def hold(self) -> None:
        """Lock the subject, and read it again."""

    @abstractmethod
    def subject(self, payload: Payload) -> tuple[Default | None, object]:
        """The default that the proposal belongs to, and the id or code of what it is about."""

    @abstractmethod
    def prepare(self, by: Role, given: Input, now: datetime) -> Payload:
        """What is to be approved, worked out from the operator's input."""

    def check(self, by: Role, payload: Payload, now: datetime) -> None:
        """Refuse what cannot be done. It runs when the step is proposed, and again on approval."""

    @abstractmethod
    def facts(self, payload: Payload, now: datetime) -> dict[str, str]:
        """What the step rests on as things stand, in words that say whose money it is.

        An approval is refused unless they are what they were when it was proposed. They are also
        asked for when `check` fails, without any lock, and every operator and auditor reads them.
        """

    @abstractmethod
    def wording(self, by: Role, payload: Payload, now: datetime) -> Wording:
        """What the approver reads. `check` has passed."""

    def work_out(self, by: Role, payload: Payload) -> None:
        """Do what takes long, such as pricing, before an approval locks anything."""

    def check_approval(self, proposal: Proposal, payload: Payload, now: datetime) -> None:
        """Refuse what may be proposed, but cannot be approved as things now stand."""

    @abstractmethod
    def carry_out(self, proposal: Proposal, payload: Payload, now: datetime) -> None:
        """The effect, in the change that stores the approval."""

    def on_rejection(self, proposal: Proposal, now: datetime) -> None:
        """Clear away whatever `prepare` has stored."""

    def deadline(self, proposal: Proposal) -> datetime | None:
        """When the proposal lapses. This is for showing: the checks decide."""
        return None

    def approvers(self, proposal: Proposal) -> QuerySet[Role]:
        operators = active_roles().filter(house=proposal.house_id, kind=OPERATOR, sponsor=None)
        return operators.exclude(id=proposal.proposed_by_id)

    def payload_of(self, proposal: Proposal) -> Payload:
        return self.payload_model.model_validate(proposal.payload)

    def is_same(self, by: Role, payload: Payload, waiting: Proposal) -> bool:
        """Whether a waiting proposal on the same subject asks for just what `by` now does."""
        return self.payload_of(waiting) == payload

    def _waiting_twin(self, by: Role, payload: Payload, facts: dict[str, str]) -> Proposal | None:
        """The operator's own proposal of the same. Two would look alike, and both be approved."""
        alike = {"action": self.key, "subject": str(self.subject(payload)[1])}
        for waiting in self.house.proposals.filter(**alike, state=Proposal.State.PENDING):
            if self.is_same(by, payload, waiting) and not changes_in(waiting, facts):
                if waiting.proposed_by_id == by.id and not self.may_recur:
                    return waiting
                message = f"The same, proposed by {waiting.proposed_by}, is waiting for approval."
                raise Refusal("already_proposed", message)
        return None

    def propose(self, by: Role, given: Input, now: datetime) -> Proposal:
        """Store it for a second operator. Proposing the same again gives the one that waits."""
        by.require(OPERATOR)
        with change():
            self.hold()
            payload = self.prepare(by, given, now)
            self.check(by, payload, now)
            facts = self.facts(payload, now)
            if twin := self._waiting_twin(by, payload, facts):
                return twin
            title, summary = self.wording(by, payload, now)
            default, subject = self.subject(payload)
            proposal = Proposal.objects.create(
                house=by.house,
                default=default,
                action=self.key,
                subject=str(subject),
                title=title,
                summary=list(summary.items()),
                payload=payload.model_dump(mode="json"),
                facts=list(facts.items()),
                proposed_by=by,
                proposed_at=now,
            )
            proposal.log(by, now, "made", summary=summary)
        return proposal


class HouseAction(Action[Input, Payload]):
    """An action on the house as a whole, outside any default."""

    def __init__(self, house: House) -> None:
        self.house = house

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        return cls(proposal.house)

    def hold(self) -> None:
        self.house = locked(self.house)


class DefaultAction(Action[Input, Payload]):
    """An action on one default. It holds the house too, as defaults share the fund and its caps."""

    def __init__(self, default: Default) -> None:
        self.house, self.default = default.house, default

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        assert proposal.default
        return cls(proposal.default)

    def hold(self) -> None:
        self.house, self.default = locked(self.house), locked(self.default)

    def subject(self, payload: Payload) -> tuple[Default, int]:
        return self.default, self.default.id


AnyAction = Action[Any, Any]
ACTIONS = Registry[type[AnyAction]]()


def action_of(proposal: Proposal) -> AnyAction:
    return ACTIONS[proposal.action].of(proposal)
