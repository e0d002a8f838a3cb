"""Filling the fund up again after a Capped Period, 3.3.2."""

from datetime import datetime, time

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.models import CappedPeriod
from closeout.apps.ledger.balances import Ledger
from closeout.apps.ledger.holdings import Holdings, fund_in_use
from closeout.apps.ledger.models import Deferral
from closeout_core.rulebook.periods import DAY, must_replenish
from journal import entries, jobs
from journal.entries import CLOCK
from journal.locks import change, locked


def replenish(period_id: str, now: datetime) -> None:
    """Call for what the period's defaults took, if it is time. If not, come back when it is."""
    with change():
        house = locked(CappedPeriod.objects.get(id=period_id).house)
        period = house.capped_periods.get(id=period_id)
        span, ids = (
            capped_periods.span_of(period),
            period.terminations.values_list("default", flat=True),
        )
        deferrals = Deferral.objects.filter(default_id__in=list(ids), amount__gt=0)
        # Each realisation calls this again, so a default still being sold needs no timer.
        realised = period.terminations.filter(default__publications__realised=True)
        if not deferrals.exists() or period.terminations.exclude(id__in=realised).exists():
            return
        if house.day_at(now) <= span.last:
            midnight = datetime.combine(span.last + DAY, time(), house.zone)
            jobs.schedule("fund.replenish", period.id, midnight)
            return
        ledger = Ledger(house)
        survivors = house.members.filter(defaulted_at=None, id__in=deferrals.values("member"))
        holdings = Holdings(ledger, list(survivors))
        liable = [
            member
            for member in holdings.members
            if must_replenish(span, member.left_on, holdings.row(member).settled_on)
        ]
        if not liable:
            return
        with holdings.calling(now, "Replenish your contribution to the default fund"):
            deferrals.filter(member__in=liable).delete()
            holdings.read_deferrals()
            for member in liable:
                holdings.divide(member, frozen=fund_in_use(house))
            ledger.post(now, CLOCK, "replenishment", "Excess used to replenish the contribution")
        codes = [member.code for member in liable]
        entries.write(house.id, None, now, CLOCK, "replenishment.called", period.id, members=codes)
