"""Ending the default management process, once everything is sold and the fund is realised."""

from datetime import date, datetime

from auctions.models import Auction
from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.models import Demand
from closeout.apps.fund.waterfall.amounts_taken import (
    last_realisation,
    paid_for,
    uses_fund,
)
from closeout.apps.fund.waterfall.live_case import case_and_result, digest
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.apps.ledger.adjustments import SHORTFALL
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.holdings import Holdings
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account
from closeout_core.money import ZERO, written
from closeout_core.values import Amount, Frozen
from hedging.models import Round
from journal import handlers
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.refusals import Refusal
from journal.times import dated
from members.defaults import proposals
from members.defaults.models import Default, Proposal
from members.models import OPERATOR, House, Role


class Ending(Frozen):
    lapsing: Amount
    uncovered: Amount
    ends_period: bool


def require_quiet(default: Default) -> None:
    if running := default.auctions.filter(state=Auction.State.ANNOUNCED).first():
        raise Refusal("still_running", f"{running} has not closed yet.")
    if offering := Round.objects.filter(auction__default=default, ended_at=None).first():
        raise Refusal("still_running", f"A residual offer in {offering.auction} is still open.")


def propose_finish(by: Role, default: Default, now: datetime) -> Proposal:
    by.require(OPERATOR)
    with change():
        default = locked(default)
        _require_finishable(default)
        ending = _ending(default, now)
        summary = {
            "Effect": "Members are told that the process is over. What was delivered and not "
            "needed becomes excess. No auction or trade can follow, but costs and recoveries can.",
            "Demands that lapse": written(ending.lapsing),
            "Capped Period": "It ends early, as the fund was not used."
            if ending.ends_period
            else "It is not changed.",
        }
        if ending.uncovered:
            summary["Warning"] = f"{written(ending.uncovered)} of the loss is uncovered."
        return proposals.propose(
            by,
            now,
            default=default,
            action="finish",
            subject=default.id,
            title=f"Finish the {default}",
            summary=summary,
            payload=ending,
        )


def finish(proposal: Proposal, now: datetime) -> None:
    house, by = locked(proposal.house), proposal.decided_by
    default = locked(Default(id=int(proposal.subject)))
    _require_finishable(default)
    if _ending(default, now) != Ending.model_validate(proposal.payload):
        message = "Its effects have changed since this was proposed. Reject it and propose anew."
        raise Refusal("out_of_date", message)
    default.finished_at = now
    default.save(update_fields=["finished_at"])
    for view in demands_in(default):
        if view.outstanding:
            Demand.objects.filter(id=view.id).update(lapsed=view.outstanding)
    return_unused(house, default, by, now)
    default.log(now, by, "default.finished", default.id)
    text = f"The default management process for {default} is finished. {_end(default, now)}"
    survivors = house.members.filter(defaulted_at=None).values_list("code", flat=True)
    tell(house, dict.fromkeys(survivors, text), f"{default} is finished", now)


def _ending(default: Default, now: datetime) -> Ending:
    return Ending(
        lapsing=sum((view.outstanding for view in demands_in(default)), ZERO),
        uncovered=recovery_in(*case_and_result(default)).lacking,
        ends_period=_ends_period(default, default.house.day_at(now)),
    )


def _require_finishable(default: Default) -> None:
    if default.finished_at:
        raise Refusal("finished", "The default is finished already.")
    require_quiet(default)
    case, result = case_and_result(default)
    if result.provisional:
        raise Refusal("unsold", "A position is still unsold. Auction it, trade it or settle it.")
    handlers.notify("default.finishing", default)
    if waiting := default.proposals.filter(state="pending").first():
        raise Refusal("pending", f'"{waiting.title}" is still to be approved or rejected.')
    last = last_realisation(default)
    if last is None or last.digest != digest(case):
        raise Refusal("not_realised", "Publish the result as it now stands, to realise the fund.")


def return_unused(house: House, default: Default, by: object, now: datetime) -> None:
    """What was delivered for the default and not needed becomes its payer's excess."""
    book, frozen = Ledger(house), capped_periods.in_use(house)
    holdings = Holdings(book, list(house.members.all()))
    with holdings.calling(now, SHORTFALL):
        for member in holdings.members:
            for account in (Account.FURTHER, Account.INDEMNITY):
                key = paid_for(default, account, member.id)
                book.move(key, Key(Account.EXCESS, member.id), book.balance(key))
            if not member.defaulted_at:
                holdings.divide(member, frozen=frozen)
        book.post(now, by, "return", f"What was not needed is excess again, {default}", default.id)


def _end(default: Default, now: datetime) -> str:
    period, today = capped_periods.period_of(default), default.house.day_at(now)
    first, last = capped_periods.span_of(period)
    if _ends_period(default, today):
        period.ended_on = max(today, first)
        period.save(update_fields=["ended_on"])
        default.log(now, CLOCK, "period.ended", period.id, last_day=period.ended_on)
        return "The fund was not used, so the Capped Period ends today."
    return f"The Capped Period {'ends' if today <= last else 'ended'} on {dated(last)}."


def _ends_period(default: Default, today: date) -> bool:
    """The Capped Period ends early if none of its defaults needed the fund (3.3.1 (a))."""
    period = capped_periods.period_of(default)
    defaults = Default.objects.filter(termination__period=period)
    if today > capped_periods.span_of(period).last:
        return False
    others_run = defaults.filter(finished_at=None).exclude(id=default.id).exists()
    return not others_run and not any(map(_needed_the_fund, defaults))


def _needed_the_fund(default: Default) -> bool:
    last = last_realisation(default)
    if last is None or default.demands.filter(withdrawn_at=None).exists():
        return True
    result = last.result
    return uses_fund(result) or any(result.uncovered.values())
