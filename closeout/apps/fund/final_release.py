"""When all that a firm holds may go: to a leaver (3.4.2), or to a defaulter's estate."""

from datetime import date

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.estate import cost_to_others
from closeout.apps.fund.waterfall.live_case import case_and_result, digest
from closeout_core.money import written
from journal.refusals import Refusal
from journal.times import dated
from members.defaults.models import Default
from members.models import Member


def require_releasable(member: Member, settled_on: date | None, today: date) -> None:
    if member.defaulted_at:
        if bar := estate_bar(Default.objects.get(member=member)):
            raise bar
        return
    spans = [capped_periods.span_of(each) for each in capped_periods.periods_of(member.house)]
    day = capped_periods.release_day(member, settled_on, spans)
    if day is None:
        message = f"Enter first when {member.code} leaves, and when its last trade was settled."
        raise Refusal("not_leaving", message)
    if today < day:
        raise Refusal("too_early", f"The contribution of {member.code} is held until {dated(day)}.")


def estate_bar(default: Default) -> Refusal | None:
    """Why nothing can be released to this default's estate, if that is so."""
    code, last = default.member.code, last_realisation(default)
    if not default.finished_at or last is None:
        return Refusal("in_default", f"The default of {code} is not finished.")
    if cost := cost_to_others(last):
        message = (
            f"The default of {code} has cost others {written(cost)} that is not repaid. What it "
            "holds pays for that once the result is published again."
        )
        return Refusal("not_repaid", message)
    if last.digest != digest(case_and_result(default)[0]):
        message = f"The figures of the default of {code} have changed. Publish its result first."
        return Refusal("not_realised", message)
    return None
