"""What a firm decides for itself."""

from datetime import datetime

from pydantic import Field, StrictBool

from closeout_core.values import Frozen
from journal.locks import change
from members.models import COORDINATORS, Member, Role


class Policy(Frozen):
    """Whether a firm's bids need a second person's approval."""

    bids_need_approval: StrictBool = Field(description="By a second trader or a coordinator.")


def policy_of(firm: Member) -> Policy:
    return Policy.model_validate(firm, from_attributes=True)


def store_policy(by: Role, policy: Policy, now: datetime) -> bool:
    """Store a firm's policy, and return whether anything changed."""
    by.require(*COORDINATORS)
    with change():
        firm = Member.objects.filter(id=by.firm.id)
        changed = firm.exclude(**dict(policy)).update(**dict(policy))
        by.log(now, "policy.set", by.firm.code, **dict(policy))
    return bool(changed)
