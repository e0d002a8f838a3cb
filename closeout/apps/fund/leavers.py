"""What a wrong leaving has spared a firm, and what it owes again once that is corrected."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.ledger.models import Deferral, Holding
from closeout_core.rulebook.periods import is_exempt
from journal import jobs
from journal.locks import locked
from members.defaults.models import Default
from members.models import House


@contextmanager
def liable_again(house: House, code: str, now: datetime) -> Iterator[list[Default]]:
    """Around a change to a firm's leaving. It gives the defaults in which an exemption ends."""
    before = _exempt_by_leaving(house, code)
    ended: list[Default] = []
    yield ended
    still = _exempt_by_leaving(house, code)
    for default in (locked(each) for each in before if each not in still):
        case = default.opening
        liable = case.members[code].model_copy(update={"assessment_exempt": False})
        default.restate(case.model_copy(update={"members": case.members | {code: liable}}))
        default.save(update_fields=["opening_json"])
        ended.append(default)
    # A replenishment passes over a leaver, so it is called again.
    deferred = Deferral.objects.filter(member__house=house, member__code=code, amount__gt=0)
    periods = house.capped_periods.filter(terminations__default__in=deferred.values("default_id"))
    for period in periods.distinct():
        jobs.schedule("fund.replenish", period.id, now)


def _exempt_by_leaving(house: House, code: str) -> list[Default]:
    """The unfinished defaults in which the firm is exempt, and only because it had left."""
    rows = Holding.objects.filter(member__house=house, member__assessment_exempt=False)
    days = rows.filter(member__code=code).values_list("member__left_on", "settled_on").first()
    return [
        default
        for default in house.defaults.filter(finished_at=None).order_by("id")
        if days
        and (member := default.opening.members.get(code))
        and member.assessment_exempt
        and is_exempt(capped_periods.span_of(capped_periods.period_of(default)), *days)
    ]
