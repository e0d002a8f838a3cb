"""A default's assessments and penalties, arranged for the clearing house."""

from datetime import date, datetime

from pydantic import Field

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import DemandView, demanded, demands_in
from closeout.apps.fund.assessments.demands import open_calls
from closeout.apps.fund.assessments.needs import Need, needs_of
from closeout.apps.fund.assessments.penalties import Invoice, invoices
from closeout.apps.fund.waterfall.live_case import case_and_result, with_caps
from closeout.apps.fund.waterfall.recoveries import lacking_by_group
from closeout_core.money import ZERO
from closeout_core.rulebook.assessments import cap_working, headroom
from closeout_core.rulebook.case import CCP
from closeout_core.rulebook.paragraphs import Paragraph
from closeout_core.rulebook.resources import liability_cap
from closeout_core.rulebook.working import Working
from closeout_core.values import Amount, Frozen
from members.defaults.models import Default
from members.models import HOUSE, Role


class Cap(Frozen):
    """One member's Liability Cap, and what is left of it."""

    member: str
    name: str
    exempt: bool
    cap: Amount = Field(description="What other defaults in the period have left of it.")
    demanded: Amount
    left: Amount
    working: list[Working]


class GroupNeed(Frozen):
    """What one group's loss still needs, and what can be demanded for it."""

    group: str
    uncovered: Amount = Field(description="Before any recovery.")
    lacking: Amount = Field(description="Uncovered after recoveries.")
    outstanding: Amount = Field(description="Demanded, and not delivered yet.")
    open_calls: Amount = Field(description="The most that can still be shared out as a total.")
    further_dedicated: Amount = Field(description="Used of the Further Dedicated Amount.")
    to_find: Amount = Field(description="Still lacking once the standing demands are met.")
    suggested: Amount = Field(
        description="The least total that finds it, with the Further Dedicated Amount that it "
        "draws. At most the open calls."
    )


class Assessments(Frozen):
    """A default's demands and penalties, with the caps that limit the demands."""

    today: date
    period: capped_periods.PeriodView
    groups: list[GroupNeed]
    caps: list[Cap]
    demands: list[DemandView]
    invoices: list[Invoice]


def assessments(role: Role, default: Default, now: datetime) -> Assessments:
    role.require(*HOUSE)
    live, result = case_and_result(default)
    case, lacking = with_caps(default, live), lacking_by_group(live, result)
    needs = needs_of(default) if any(lacking.values()) else dict.fromkeys(lacking, Need(ZERO, ZERO))
    calls = {group: sum(open_calls(default, case, group).values(), ZERO) for group in lacking}
    today, asked, demands = role.house.day_at(now), demanded(default), demands_in(default)
    further = [row for row in result.waterfall if row.paragraph == Paragraph.FURTHER_OF_OTHERS]
    own = [row for row in further if row.payer == CCP]
    return Assessments(
        today=today,
        period=capped_periods.period_view(capped_periods.period_of(default), today),
        groups=[
            GroupNeed(
                group=group,
                uncovered=uncovered,
                lacking=lacking[group],
                outstanding=sum((d.outstanding for d in demands if d.group == group), ZERO),
                open_calls=calls[group],
                to_find=needs[group].lacking,
                suggested=min(needs[group].least, calls[group]),
                further_dedicated=sum((row.amount for row in own if row.group == group), ZERO),
            )
            for group, uncovered in result.uncovered.items()
        ],
        caps=[
            Cap(
                member=code,
                name=case.members[code].name,
                exempt=case.members[code].assessment_exempt,
                cap=liability_cap(case, code),
                demanded=sum(asked.get(code, {}).values(), ZERO),
                left=headroom(case, code, asked),
                working=[cap_working(case, code)],
            )
            for code in case.survivors
            if case.members[code].requirement or liability_cap(case, code)
        ],
        demands=demands,
        invoices=list(invoices(default)),
    )
