"""How today's facts differ from those that a proposal was made on."""

from collections.abc import Mapping

from closeout_core.values import Frozen
from members.defaults.models import Proposal
from members.models import Member

ABSENT = "none"


class ChangedFact(Frozen):
    """One thing that a proposal rests on, as it was when it was made and as it is now."""

    name: str
    was: str
    now: str

    def __str__(self) -> str:
        return f"{self.name}: {self.now} (was {self.was})"


def changes_in(proposal: Proposal, today: Mapping[str, str]) -> list[ChangedFact]:
    """The facts that have changed. Of a proposal that stored none, none is known to have."""
    if proposal.facts is None:
        return []
    then = dict(proposal.facts)
    return [
        ChangedFact(name=name, was=then.get(name, ABSENT), now=today.get(name, ABSENT))
        for name in then | dict(today)
        if then.get(name) != today.get(name)
    ]


def standing_of(member: Member) -> dict[str, str]:
    """The fact of whether a firm is still a sound member. A new name changes no fact."""
    standing = "in default" if member.defaulted_at else "leaving" if member.left_on else "a member"
    return {f"Standing of {member.code}": standing}
