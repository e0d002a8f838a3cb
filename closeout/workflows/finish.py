"""Ending the default management process, once everything is sold and the fund is realised."""

from datetime import date, datetime

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.completion import require_quiet, return_unused
from closeout.apps.fund.models import Demand
from closeout.apps.fund.waterfall.amounts_taken import (
    last_realisation,
    uses_fund,
)
from closeout.apps.fund.waterfall.live_case import case_and_result, digest
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.apps.ledger.member_notices import tell
from closeout.apps.portfolio import book, part_sales
from closeout_core.money import ZERO, written
from closeout_core.values import Frozen, Total
from journal.entries import CLOCK
from journal.refusals import Refusal
from journal.times import dated
from members.defaults.actions import DefaultAction, OutOfDate, Wording
from members.defaults.models import Default, Proposal
from members.models import Role


class Ending(Frozen):
    """A proposed end of a default: what lapses, and what stays uncovered."""

    lapsing: Total
    uncovered: Total
    ends_period: bool


class FinishDefault(DefaultAction[None, Ending]):
    """Declaring the process over, which lets open demands lapse."""

    key, payload_model = "finish", Ending

    def prepare(self, by: Role, given: None, now: datetime) -> Ending:
        require_finishable(self.default)
        return _ending(self.default, now)

    def facts(self, payload: Ending, now: datetime) -> dict[str, str]:
        ending = _ending(self.default, now)
        return {
            **{
                f"Owed by {each.member} on demand {each.id}": written(each.outstanding)
                for each in demands_in(self.default)
                if each.outstanding
            },
            "Uncovered": written(ending.uncovered),
            "Capped Period": "ends early" if ending.ends_period else "is not changed",
        }

    def wording(self, by: Role, payload: Ending, now: datetime) -> Wording:
        summary = {
            "Effect": "Members are told that the process is over. What was delivered and not "
            "needed becomes excess. No auction or trade can follow, but costs and recoveries can.",
            "Demands that lapse": written(payload.lapsing),
            "Capped Period": "It ends early, as the fund was not used."
            if payload.ends_period
            else "It is not changed.",
        }
        if payload.uncovered:
            summary["Warning"] = f"{written(payload.uncovered)} of the loss is uncovered."
        return Wording(f"Finish the {self.default}", summary)

    def check_approval(self, proposal: Proposal, payload: Ending, now: datetime) -> None:
        require_finishable(self.default)
        if _ending(self.default, now) != payload:
            raise OutOfDate("Its effects have changed since this was proposed.")

    def carry_out(self, proposal: Proposal, payload: Ending, now: datetime) -> None:
        house, default, by = self.house, self.default, proposal.decided_by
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


def require_finishable(default: Default) -> None:
    if default.finished_at:
        raise Refusal("finished", "The default is finished already.")
    require_quiet(default)
    case, result = case_and_result(default)
    if result.provisional:
        raise Refusal("unsold", "A position is still unsold. Auction it, trade it or settle it.")
    book.require_empty(default)
    part_sales.require_all_handed_over(default)
    if waiting := default.proposals.filter(state="pending").first():
        raise Refusal("pending", f'"{waiting.title}" is still to be approved or rejected.')
    last = last_realisation(default)
    if last is None or last.digest != digest(case):
        raise Refusal("not_realised", "Publish the result as it now stands, to realise the fund.")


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
