"""What earlier defaults mean for the case with which a new one opens."""

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.ledger.models import Holding
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.periods import Span, is_exempt
from closeout_core.values import Faults
from journal import clock
from members.models import House

LAST_YEAR = 2099


def with_exemptions(house: House, case: Case) -> Case:
    """Exempt those who had left before the Capped Period. The balances are the ledger's already."""
    day = capped_periods.counted_from(house, case.date, clock.now())
    if day.year > LAST_YEAR:
        raise Faults([("date", f"Business Days are known only up to the end of {LAST_YEAR}")])
    period = capped_periods.period_for(house, day)
    span = Span(min(day, capped_periods.span_of(period).first) if period else day, day)
    leavers = Holding.objects.filter(member__house=house, member__code__in=case.members)
    exempt = {
        code: case.members[code].model_copy(update={"assessment_exempt": True})
        for code, *days in leavers.values_list("member__code", "member__left_on", "settled_on")
        if is_exempt(span, *days)
    }
    return case.model_copy(update={"members": case.members | exempt})
