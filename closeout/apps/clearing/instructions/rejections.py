"""Why an instruction cannot go through, and how much of that each reader may know."""

from collections.abc import Iterable
from datetime import date

from closeout_core.values import Frozen
from members.models import SOURCE, Member, Role


class Objection(Frozen):
    """A reason against an instruction: the clause, and the cause in words."""

    clause: str
    message: str

    @property
    def cited(self) -> str:
        """The clause as the rulebook writes it: 1.2.3 (1) (f)."""
        return self.clause.replace("(", " (")


class Cause(Objection):
    """An objection as it is stored, with who may read it.

    With a member, `message` is for it and the trade source, and `detail` for it alone.
    """

    member: str | None = None
    detail: str = ""


class Rejected(Exception):
    """An instruction cannot go through, for these causes."""

    def __init__(self, *causes: Cause) -> None:
        super().__init__(causes)
        self.causes = list(dict.fromkeys(causes))


class Short(Rejected):
    """An instruction lacks only margin, and may wait for it."""


THEIRS = Objection(clause="1.2.3(1)", message="another party does not meet a criterion")


def refuse(causes: Iterable[Cause]) -> None:
    if found := list(causes):
        raise Rejected(*found)


def for_member(stored: Iterable[object], code: str | None) -> list[Objection]:
    """The stored causes as one member may read them.

    With no code, for the house. A firm does not learn that its counterparty is short.
    """
    shown = []
    for cause in map(Cause.model_validate, stored):
        if code and cause.member not in (None, code):
            shown.append(THEIRS)
        else:
            text = f"{cause.message}: {cause.detail}" if cause.detail else cause.message
            shown.append(Objection(clause=cause.clause, message=text))
    return list(dict.fromkeys(shown))


def for_role(stored: Iterable[object], role: Role) -> list[Objection]:
    if role.kind == SOURCE:
        causes = map(Cause.model_validate, stored)
        return [Objection(clause=cause.clause, message=cause.message) for cause in causes]
    return for_member(stored, None if role.for_house else role.firm.code)


def standing(member: Member, day: date) -> list[Cause]:
    """The cause against a member that has left or defaulted, or whose agent has; else none."""
    ended = not member.is_in_good_standing(day)
    if not ended and not (member.agent and member.agent.defaulted_at):
        return []
    whose = member.code if ended else f"the clearing agent of {member.code}"
    message = f"the clearing agreement of {whose} has been terminated"
    return [Cause(clause="1.2.3(1)(d)", message=message, member=member.code)]
