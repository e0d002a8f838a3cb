"""Correcting the facts given at the declaration. Balances and rule parameters stay frozen."""

from datetime import datetime

from auctions.models import Auction
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout_core.values import Faults, Frozen
from journal.locks import locked
from journal.refusals import Refusal
from members.defaults import proposals
from members.defaults.facts import Facts, Position
from members.defaults.models import Default, Proposal
from members.models import OPERATOR, Role


class Amendment(Facts):
    reason: proposals.Reason


class Amending(Frozen):
    before: Facts
    amendment: Amendment


def facts_of(default: Default) -> Facts:
    case = default.opening
    positions = {}
    for code in case.relevant:
        group = case.groups[code]
        position = Position.model_validate(group, from_attributes=True)
        if group.awaiting_auction == group.settled_value:
            position = position.model_copy(update={"awaiting_auction": None})
        positions[code] = position
    return Facts(fx=case.fx, groups=positions)


def propose_amendment(by: Role, default: Default, amendment: Amendment, now: datetime) -> Proposal:
    by.require(OPERATOR)
    _amended(default, amendment)
    payload = Amending(before=facts_of(default), amendment=amendment)
    before, after = payload.before.summary(), amendment.summary()
    changes = {
        name: f"{after.get(name, 'none')} (was {before.get(name, 'none')})"
        for name in before | after
        if before.get(name) != after.get(name)
    }
    if not changes:
        raise Faults([("", "nothing would change")])
    return proposals.propose(
        by,
        now,
        default=default,
        action="amend",
        subject=default.id,
        title=f"Correct the figures of {default}",
        summary=changes | {"Reason": amendment.reason},
        payload=payload,
    )


def amend(proposal: Proposal, now: datetime) -> None:
    default = locked(Default(id=int(proposal.subject)))
    approved = Amending.model_validate(proposal.payload)
    # It replaces all the facts, so it would undo another correction, or what the book has changed.
    if facts_of(default) != approved.before:
        message = "The figures have changed since this was proposed. Reject it and propose anew."
        raise Refusal("out_of_date", message)
    default = _amended(default, approved.amendment)
    default.save()
    default.groups.set(default.house.groups.filter(code__in=default.opening.relevant))
    stated = approved.amendment.model_dump(mode="json")
    default.log(now, proposal.decided_by, "default.amended", default.id, **stated)


def _amended(default: Default, amendment: Amendment) -> Default:
    """An unsaved copy with the new facts, if the auctions so far still fit them."""
    case = default.opening
    faults = [(f"groups.{g}", f"unknown group {g}") for g in amendment.groups.keys() - case.groups]
    void = (Auction.State.REJECTED, Auction.State.CANCELLED)
    for auction in default.auctions.exclude(state__in=void):
        if auction.terms.group not in amendment.groups:
            faults.append(("groups", f"{auction} is in {auction.terms.group}, which must stay"))
        currency = auction.currency
        if amendment.fx.get(currency) != case.fx.get(currency):
            faults.append((f"fx.{currency}", f"{auction} rests on this rate, which must stay"))
    if faults:
        raise Faults(faults)
    groups = {code: amendment.group(code, group) for code, group in case.groups.items()}
    changed = Default.objects.get(id=default.id)
    changed.restate(case.model_copy(update={"fx": amendment.fx, "groups": groups}))
    case_and_result(changed)
    return changed
