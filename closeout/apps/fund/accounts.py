"""The fund today: each member's account, and the clearing house's own resources."""

from collections import defaultdict
from datetime import date, datetime

from pydantic import Field

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.final_release import estate_bar
from closeout.apps.ledger.balances import DEBITS, Ledger
from closeout.apps.ledger.holdings import Holdings
from closeout.apps.ledger.models import Account
from closeout.apps.ledger.postings import members_for
from closeout_core.money import ZERO
from closeout_core.rulebook.periods import Span
from closeout_core.values import Amount, Frozen
from members.defaults.models import Default
from members.models import HOUSE, Member, Role


class OpenDemand(Frozen):
    """What a member still owes on one demand."""

    default: int
    outstanding: Amount
    due_on: date
    overdue: bool


class Withheld(Frozen):
    """Why what a defaulter's estate holds cannot be released yet."""

    default: int
    reason: str


class FundAccount(Frozen):
    """What one member holds in the fund, and what it owes to it."""

    id: int
    code: str
    name: str
    agent: str | None
    in_default: bool
    requirement: Amount
    requirements: dict[str, Amount] = Field(description="By group, or by group and currency.")
    contribution: Amount
    excess: Amount
    unused: Amount = Field(description="Further Contributions and indemnity, delivered and unused.")
    cash: Amount
    securities: dict[str, Amount] = Field(description="At their accepted value.")
    shortfall: Amount
    due_on: date | None
    overdue: bool
    deferred: Amount = Field(description="Used in a default, and not yet due to be replenished.")
    penalties_due: Amount
    demands: list[OpenDemand]
    release_requested: Amount
    release_note: str
    left_on: date | None
    settled_on: date | None
    release_on: date | None = Field(description="When a leaver's contribution is released.")
    releasable: bool
    withheld: Withheld | None = Field(description="Why a finished default's estate must wait.")


class Balance(Frozen):
    """One kind of account in the trial balance, over all holders."""

    account: str
    debit: Amount
    credit: Amount


class Accounts(Frozen):
    """The fund's resources, its Capped Periods, and the members' accounts."""

    dedicated_amount: Amount
    ssitg: Amount
    contributions: Amount = Field(description="Of all members together.")
    further_dedicated_left: Amount
    periods: list[capped_periods.PeriodView]
    accounts: list[FundAccount] = Field(description="Those that the caller may see.")


class TrialBalance(Frozen):
    """The balance of each kind of account. Debits and credits are equal."""

    balances: list[Balance]
    debits: Amount
    credits: Amount


def accounts(role: Role, now: datetime, member: Member | None = None) -> Accounts:
    members = members_for(role).filter(id=member.id) if member else members_for(role)
    ledger, today = Ledger(role.house), role.house.day_at(now)
    holdings, known = Holdings(ledger, list(members)), capped_periods.periods_of(role.house)
    spans = [capped_periods.span_of(period) for period in known]
    finished = {each.member_id: each for each in role.house.defaults.exclude(finished_at=None)}
    demands = _open_demands(role, today)
    cap = role.house.rules_on(today).parameters.further_dedicated_cap
    return Accounts(
        dedicated_amount=ledger.total(Account.DEDICATED),
        ssitg=ledger.total(Account.SSITG),
        contributions=ledger.overall(Account.CONTRIBUTION),
        further_dedicated_left=max(cap - ledger.total(Account.FURTHER_DEDICATED), ZERO),
        periods=[capped_periods.period_view(period, today) for period in reversed(known)],
        accounts=[
            _account(holdings, m, spans, today, demands[m.code], finished.get(m.id))
            for m in holdings.members
        ],
    )


def _open_demands(role: Role, today: date) -> dict[str, list[OpenDemand]]:
    found = defaultdict(list)
    for each in demands_in(*role.house.defaults.only("id", "house")):
        if each.outstanding:
            owed = each.model_dump(include={"default", "outstanding", "due_on"})
            found[each.member].append(OpenDemand(**owed, overdue=each.due_on < today))
    return found


def _account(
    holdings: Holdings,
    member: Member,
    spans: list[Span],
    today: date,
    demands: list[OpenDemand],
    finished: Default | None,
) -> FundAccount:
    ledger, row, short = holdings.ledger, holdings.row(member), holdings.shortfall(member)
    release_on = capped_periods.release_day(member, row.settled_on, spans)
    due_on = row.shortfall_due_on if short else None
    unused = ledger.total(Account.FURTHER, member.id) + ledger.total(Account.INDEMNITY, member.id)
    may_go, withheld = release_on is not None and release_on <= today, None
    if finished and (holdings.held(member) or unused):
        if bar := estate_bar(finished):
            withheld = Withheld(default=finished.id, reason=bar.message)
        may_go = bar is None
    return FundAccount(
        id=member.id,
        code=member.code,
        name=member.name or member.code,
        agent=member.agent.code if member.agent else None,
        in_default=member.defaulted_at is not None,
        requirement=ledger.total(Account.REQUIREMENT, member.id),
        requirements=ledger.parts(Account.REQUIREMENT, member.id),
        contribution=ledger.total(Account.CONTRIBUTION, member.id),
        excess=ledger.total(Account.EXCESS, member.id),
        unused=unused,
        cash=ledger.total(Account.CASH, member.id),
        securities=ledger.parts(Account.SECURITIES, member.id),
        shortfall=short,
        due_on=due_on,
        overdue=due_on is not None and due_on < today,
        deferred=holdings.deferred.get(member.id, ZERO),
        penalties_due=ledger.total(Account.PENALTY_DUE, member.id),
        demands=demands,
        release_requested=min(row.release_requested, ledger.total(Account.EXCESS, member.id)),
        release_note=row.release_note,
        left_on=member.left_on,
        settled_on=row.settled_on,
        release_on=release_on,
        releasable=may_go and holdings.held(member) > 0,
        withheld=withheld,
    )


def trial_balance(role: Role) -> TrialBalance:
    role.require(*HOUSE)
    ledger = Ledger(role.house)
    balances = [
        Balance(
            account=account.label,
            debit=total if account in DEBITS else ZERO,
            credit=ZERO if account in DEBITS else total,
        )
        for account in Account
        if (total := ledger.overall(account))
    ]
    return TrialBalance(
        balances=balances,
        debits=sum((row.debit for row in balances), ZERO),
        credits=sum((row.credit for row in balances), ZERO),
    )
