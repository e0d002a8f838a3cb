"""Declaring a default, which freezes the balances and the rules that it will be worked out on."""

from datetime import datetime

from pydantic import Field, ValidationError

from auctions import bidder_notices
from closeout.apps.clearing.book import estates
from closeout.apps.clearing.book.plans import books
from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.waterfall import opening_case
from closeout.apps.ledger import adjustments
from closeout.apps.portfolio import cleared_book
from closeout.apps.portfolio.cleared_facts import with_book
from closeout_core.money import written
from closeout_core.rulebook.calculation import latest_formulas
from closeout_core.rulebook.case import Case, Ccp, Group, Member
from closeout_core.rulebook.case_checks import check_case
from closeout_core.rulebook.parameters import Parameters
from closeout_core.values import Code, Day, Faults, Name
from journal.entries import CLOCK
from journal.times import dated
from members.defaults import proposals
from members.defaults.actions import HouseAction, Wording
from members.defaults.changed_facts import standing_of
from members.defaults.facts import Facts, Position
from members.defaults.models import Default, Proposal
from members.firms import as_case_member, members_named, with_details
from members.house import group_named
from members.models import House, Role

FROM_BOOK = "Values and collateral are the cleared book's."


class Declaration(Facts):
    """A member's default: its day, the reason, and the facts of its position."""

    groups: dict[Code, Position] = Field(
        {}, description="The groups in which it had trades, where the cleared book does not say."
    )
    member: Code
    date: Day = Field(description="The day of termination.")
    reason: proposals.Reason
    name: Name = ""
    parameters: Parameters | None = Field(None, description="For drills: other rule constants.")


class DeclareDefault(HouseAction[Declaration, Declaration]):
    """Declaring a member's default. The case is read afresh when it is approved."""

    key, payload_model = "declare", Declaration
    is_restated = True

    def subject(self, payload: Declaration) -> tuple[None, str]:
        return None, payload.member

    def prepare(self, by: Role, given: Declaration, now: datetime) -> Declaration:
        # The Capped Period and who must bid follow from this day, which cannot be corrected later.
        if given.date > self.house.day_at(now) and not self.house.is_drill:
            raise Faults([("date", "a default is declared once the termination has happened")])
        return given

    def check(self, by: Role, payload: Declaration, now: datetime) -> None:
        self.stated = _facts(self.house, payload)
        self.case = _opening(self.house, payload, self.stated)

    def facts(self, payload: Declaration, now: datetime) -> dict[str, str]:
        """What the firm has delivered. A payment since may have cured the cause of the default."""
        [member] = members_named(self.house, [payload.member], "member")
        facts = standing_of(member)
        facts[f"Held by {member.code} in the fund"] = written(member.contribution + member.excess)
        for account in books().filter(member=member):
            facts[f"Collateral of {account}"] = written(account.collateral)
        return facts

    def wording(self, by: Role, payload: Declaration, now: datetime) -> Wording:
        case, own_rules = self.case, dict(payload.parameters or ())
        return Wording(
            f"Declare the default of {case.members[case.defaulter].name or case.defaulter}",
            {
                "Member": str(self.house.members.get(code=case.defaulter)),
                "Name of the case": case.name,
                "Day of termination": dated(payload.date),
                "Reason": payload.reason,
                **({"Rules": case.house_rules.identity} if case.rulebook else {}),
                **self.stated.summary(),
                **({"Source": FROM_BOOK} if self.stated.groups != payload.groups else {}),
                **{f"Rule: {name.replace('_', ' ')}": str(v) for name, v in own_rules.items()},
            },
        )

    def carry_out(self, proposal: Proposal, payload: Declaration, now: datetime) -> None:
        house, case = self.house, self.case
        member = house.members.get(code=case.defaulter)
        member.defaulted_at = now
        member.save(update_fields=["defaulted_at"])
        estates.take_over(member, now)

        default = Default.objects.create(
            house=house,
            member=member,
            name=case.name,
            declared_at=now,
            opening_json=case.model_dump(mode="json"),
        )
        default.groups.set(house.groups.filter(code__in=case.relevant))
        proposal.default = default
        proposal.save(update_fields=["default"])
        default.log(now, proposal.decided_by, "default.declared", default.id, member=member.code)
        default.log(now, CLOCK, "default.opened", default.id, case=default.opening_json)
        bidder_notices.declared(default, now)

        adjustments.adopt_all(house, CLOCK, now)
        first, last = capped_periods.span_of(capped_periods.join_period(default, now))
        default.log(now, CLOCK, "period.set", default.id, first_day=first, last_day=last)
        cleared_book.start_taking_positions(default, now)


def _facts(house: House, declaration: Declaration) -> Facts:
    [defaulter] = members_named(house, [declaration.member], "member")
    return with_book(defaulter, declaration, declaration.date)


def _opening(house: House, declaration: Declaration, facts: Facts) -> Case:
    [defaulter] = members_named(house, [declaration.member], "member")
    if defaulter.defaulted_at:
        raise Faults([("member", f"{defaulter.code} is in default already")])
    if declaration.parameters and not house.is_drill:
        raise Faults([("parameters", "only a drill can run on rules other than those in force")])
    rules = house.rules_on(declaration.date)
    if declaration.date < rules.first_day and (rules.rulebook or not declaration.parameters):
        raise Faults([("date", f"the earliest rules known are of {rules.first_day}")])
    for code in facts.groups:
        group_named(house, code, f"groups.{code}")

    members = {m.code: as_case_member(m) for m in with_details(house).filter(defaulted_at=None)}
    # An agent that defaulted earlier holds nothing for this default, but must still be named.
    for agent in {member.agent for member in members.values() if member.agent}:
        members.setdefault(agent, Member())
    ccp = Ccp.model_validate(house, from_attributes=True)
    if not rules.is_built_in:  # They may have lowered the cap below what was used under others.
        used = min(ccp.further_dedicated_used, rules.parameters.further_dedicated_cap)
        ccp = ccp.model_copy(update={"further_dedicated_used": used})
    case = Case(
        format="closeout-case/1",
        name=declaration.name or f"Default of {defaulter.name or defaulter.code}"[:200],
        date=declaration.date,
        defaulter=defaulter.code,
        drill=house.is_drill,
        parameters=declaration.parameters or rules.parameters,
        currency=house.currency,
        rulebook=rules.rulebook,
        formulas=latest_formulas(),
        fx=facts.fx,
        ccp=ccp,
        groups={
            group.code: facts.group(group.code, Group(total_margin=group.total_margin))
            for group in house.groups.all()
        },
        members=members,
    )
    completed = opening_case.with_exemptions(house, case)
    check_case(completed)
    try:  # A sum from the cleared book can pass the limit, and the case could never be read again.
        Case.model_validate(completed.model_dump(mode="json"))
    except ValidationError as error:
        raise Faults.of(error) from None
    return completed
