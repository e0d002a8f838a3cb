"""Demanding Further Contributions, 3.3.1. A second operator approves each firm's amount."""

from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from pydantic import Field

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import demanded, demands_in
from closeout.apps.fund.assessments.needs import failed_firms, needs_of
from closeout.apps.fund.waterfall.amounts_taken import paid_for
from closeout.apps.fund.waterfall.live_case import case_with_caps
from closeout.apps.fund.waterfall.recoveries import lacking_by_group, recovery_in
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account
from closeout.apps.ledger.movement_kinds import PositiveFundAmount
from closeout_core.money import LIMIT, ZERO, written
from closeout_core.rulebook import assessments
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Working
from closeout_core.values import Code, Faults, Frozen
from journal.refusals import Refusal
from journal.times import dated
from members.defaults.actions import DefaultAction, Wording
from members.defaults.models import Default, Proposal
from members.firms import full_names
from members.models import Role


class NewDemand(Frozen):
    """A demand for Further Contributions in one group: a total, or an amount for each firm."""

    group: Code
    total: PositiveFundAmount | None = Field(
        None, description="To be shared out, DM non-bidders first."
    )
    amounts: dict[Code, PositiveFundAmount] = Field(
        {}, description="Or the amount for each member."
    )


class ProposedDemand(Frozen):
    """A proposed demand: each firm's amount, with its working."""

    group: Code
    amounts: dict[Code, PositiveFundAmount]
    working: dict[Code, Working]


def open_calls(default: Default, case: Case, group: str) -> dict[str, Decimal]:
    failed = failed_firms(default)
    calls = assessments.open_calls(case, group, demanded(default))
    return {code: call for code, call in calls.items() if code not in failed}


class DemandContributions(DefaultAction[NewDemand, ProposedDemand]):
    """Demanding an amount of each firm, against which its excess is set off at once."""

    key, payload_model = "demand", ProposedDemand

    @cached_property
    def case(self) -> Case:
        return case_with_caps(self.default)

    def prepare(self, by: Role, given: NewDemand, now: datetime) -> ProposedDemand:
        default, case = self.default, self.case
        if given.group not in case.relevant:
            raise Faults([("group", f"the defaulter had no trades in {given.group}")])
        if (given.total is None) != bool(given.amounts):
            raise Faults([("total", "give either a total, or the amount for each member")])
        calls = ProposedDemand(group=given.group, amounts=given.amounts, working={})
        if given.total:
            available = open_calls(default, case, given.group)
            if given.total > (most := sum(available.values(), ZERO)):
                raise Faults(
                    [("total", f"the calls still open in {given.group} are {written(most)}")]
                )
            ratios = self.result.ratios[given.group]
            shares = assessments.share_demand(given.total, available, ratios)
            calls = ProposedDemand(
                group=given.group,
                amounts={code: amount for code, (amount, _) in shares.items()},
                working={code: how for code, (_, how) in shares.items()},
            )
        return calls

    def check(self, by: Role, payload: ProposedDemand, now: datetime) -> None:
        _check(self.default, self.case, payload, self.house.day_at(now))

    @cached_property
    def result(self) -> Result:
        return calculate(self.case)

    def facts(self, payload: ProposedDemand, now: datetime) -> dict[str, str]:
        """The gap that it is to fill, what was asked for it before, and who must pay first."""
        group, result = payload.group, self.result
        lacking = lacking_by_group(self.case, result).get(group, ZERO)
        facts = {f"Uncovered in {group}": written(lacking)}
        if self.case.recovered:
            facts["Recovered from the estate"] = written(self.case.recovered)
        for code, by_group in demanded(self.default).items():
            if group in by_group:
                facts[f"Demanded of {code} for {group}"] = written(by_group[group])
        ratios = result.ratios.get(group, {})
        if first := sorted(code for code, own in ratios.items() if own.dm_non_bidder):
            facts[f"DM non-bidders in {group}"] = ", ".join(first)
        return facts

    def _warnings(self, calls: ProposedDemand) -> str:
        recovery, total = recovery_in(self.case, self.result), sum(calls.amounts.values(), ZERO)
        lacking = min(self.result.uncovered[calls.group], recovery.lacking)
        owed = sum(
            (d.outstanding for d in demands_in(self.default) if d.group == calls.group), ZERO
        )
        found = [str(recovery)] if recovery.meets else []
        need = needs_of(self.default)[calls.group]
        if total > need.least:
            earlier = f", and {written(owed)} is still owed on earlier demands" if owed else ""
            found.append(f"This is more than is needed: {written(lacking)} is uncovered{earlier}.")
            if need.least < need.lacking:
                found.append(
                    f"With the Further Dedicated Amount that it draws, a demand of "
                    f"{written(need.least)} is enough."
                )
        return " ".join(found)

    def wording(self, by: Role, payload: ProposedDemand, now: datetime) -> Wording:
        default = self.default
        total, names = sum(payload.amounts.values(), ZERO), full_names(default.house)
        warnings = self._warnings(payload)
        return Wording(
            f"Demand Further Contributions for {payload.group} in {default}",
            {
                "In all": written(total),
                **{
                    f"From {names[code]}": written(amount)
                    for code, amount in payload.amounts.items()
                },
                "Effect": "Each firm's excess is set off at once. The rest is due on the next "
                "Business Day. A demand counts against the Liability Cap, unless it is withdrawn.",
                **({"Warning": warnings} if warnings else {}),
            },
        )

    def carry_out(self, proposal: Proposal, payload: ProposedDemand, now: datetime) -> None:
        house, default, case, today = self.house, self.default, self.case, self.house.day_at(now)
        rules = self.default.rules
        due_on = rules.calendar.add_business_days(today, rules.periods.demand_business_days)
        ledger, texts = Ledger(house), {}
        for member in house.members.filter(code__in=payload.amounts):
            amount, excess = payload.amounts[member.code], Key(Account.EXCESS, member.id)
            set_off = min(amount, ledger.balance(excess))
            ledger.move(excess, paid_for(default, Account.FURTHER, member.id), set_off)
            working = [payload.working.get(member.code), assessments.cap_working(case, member.code)]
            default.demands.create(
                member=member,
                group=payload.group,
                amount=amount,
                set_off=set_off,
                made_at=now,
                due_on=due_on,
                working=[how for how in working if how],
            )
            texts[member.code] = _demand_text(default, payload.group, amount, set_off, due_on)
        actor = proposal.decided_by
        ledger.post(
            now, actor, "set_off", f"Excess set off against a demand, {default}", default.id
        )
        default.log(
            now, actor, "demand.made", proposal.id, group=payload.group, amounts=payload.amounts
        )
        tell(house, texts, "Demand for a Further Contribution", now, f"/contribution/{default.id}/")


def _check(default: Default, case: Case, calls: ProposedDemand, today: date) -> None:
    period = capped_periods.period_view(capped_periods.period_of(default), today)
    if not period.running:
        message = f"The Capped Period ended on {dated(period.last_day)}: no demand can be made."
        raise Refusal("period_over", message)
    if calls.group not in case.relevant:
        raise Faults([("group", f"the defaulter had no trades in {calls.group}")])
    asked, failed, faults = demanded(default), failed_firms(default), []
    for code, amount in calls.amounts.items():
        if code not in case.members or code in failed:
            cause = f"{code} is not a surviving member in this default"
        elif case.members[code].assessment_exempt:
            cause = f"{code} is exempt from Further Contributions"
        elif amount > (room := assessments.headroom(case, code, asked)):
            cause = f"this is above the Liability Cap of {code}, of which {written(room)} is left"
        elif amount + asked.get(code, {}).get(calls.group, ZERO) >= LIMIT:
            cause = "with the earlier demands, this comes to more than 15 digits before the point"
        else:
            continue
        faults.append((f"amounts.{code}", cause))
    if faults:
        raise Faults(faults)


def _demand_text(default: Default, group: str, amount: Decimal, set_off: Decimal, day: date) -> str:
    text = f"{default}: a Further Contribution of {written(amount)} is demanded for {group}."
    if set_off:
        text += f" {written(set_off)} of your excess is set off against it."
    if amount == set_off:
        return f"{text} Nothing is left to pay."
    return (
        f"{text} Pay {written(amount - set_off)} by {dated(day)}, or the clearing house may "
        "collect it from your cash account."
    )
