"""The money that stands behind the waterfall, in minor units, divided among the groups."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from closeout_core.money import ZERO, from_minor, ratio, split, to_minor, written
from closeout_core.rulebook.case import Case, Member
from closeout_core.rulebook.ratios import Ratios
from closeout_core.rulebook.working import Money, Working, exactly
from closeout_core.values import Frozen, Total


class Parts(Frozen):
    """A survivor's contribution for one group, by when it is used."""

    junior: Total
    standard: Total
    senior: Total
    working: tuple[Working, ...] = ()


def by_requirement(member: Member, amount: Decimal, currency: str = "") -> dict[str, int]:
    """An amount in cents by group, shared out by the member's requirements."""
    return split(to_minor(amount, currency), dict(sorted(member.requirements.items())))


def by_margin(case: Case, amount: Decimal, groups: list[str]) -> dict[str, int]:
    """An amount in cents by group, shared out by the groups' total margin."""
    return split(
        to_minor(amount, case.currency), {code: case.groups[code].total_margin for code in groups}
    )


def divide(case: Case, code: str, group: str, cents: int, ratios: Ratios) -> Parts:
    member = case.members[code]
    standard = 1 - ratios.junior - ratios.senior
    shares = {"junior": ratios.junior, "standard": standard, "senior": ratios.senior}
    amounts = {name: from_minor(part, case.currency) for name, part in split(cents, shares).items()}
    working = Working(
        figure=f"Junior, standard and senior parts for {group}",
        value=" / ".join(written(amount, case.currency) for amount in amounts.values()),
        clause="3.2.1 (6), (8), (12)",
        formula="contribution × requirement for the group ÷ whole requirement × each share",
        inputs={
            "contribution": Money(member.held, case.currency),
            **used_inputs(case, code),
            "requirement for the group": Money(member.requirements.get(group, ZERO), case.currency),
            "whole requirement": Money(member.requirement, case.currency),
            **{f"{name} share": exactly(share) for name, share in shares.items()},
        },
    )
    return Parts(**amounts, working=(working,))


def used_inputs(case: Case, code: str) -> dict[str, str]:
    gained = case.carried.defaulter_gained if code == case.defaulter else None
    changes = {
        "less what has gone since the declaration": case.carried.contributions_used.get(code),
        "plus all else that it holds in the fund": gained,
    }
    return {name: Money(amount, case.currency) for name, amount in changes.items() if amount}


def liability_cap(case: Case, code: str) -> Decimal:
    """The most that a survivor can be asked for in this default, over all groups, 3.3.1."""
    member = case.members[code]
    if member.assessment_exempt:
        return ZERO
    original = case.carried.original_requirements.get(code, member.requirement)
    called = case.carried.further_called.get(code, ZERO)
    return max(case.rules.liability_cap_multiple * original - called, ZERO)


def standard_calls(case: Case, group: str) -> dict[str, int]:
    """Each survivor's standard call for Further Contributions to a group, in cents.

    A cap that other defaults have worn down shrinks the calls for all groups alike.
    """
    calls = {}
    for code in case.survivors:
        member = case.members[code]
        if not member.assessment_exempt:
            usual = case.rules.liability_cap_multiple * member.requirement
            whole = min(usual, liability_cap(case, code))
            calls[code] = by_requirement(member, whole, case.currency).get(group, 0)
    return calls


def delivered(case: Case, group: str) -> dict[str, int]:
    if case.further_contributions == "full":
        return standard_calls(case, group)
    return {
        code: to_minor(amounts[group], case.currency)
        for code, amounts in case.further_contributions.items()
        if group in amounts
    }


class FurtherDedicated:
    """What the clearing house adds to one group's Further Contributions, 3.3.4."""

    def __init__(self, case: Case, group: str) -> None:
        self.currency = case.currency
        self.unused = case.rules.further_dedicated_cap - case.ccp.further_dedicated_used
        self.part = by_margin(case, self.unused, case.relevant)[group]
        self.calls = sum(standard_calls(case, group).values())

    def drawn_by(self, paid_in: int) -> int:
        return to_minor(
            Fraction(from_minor(self.part, self.currency))
            * min(ratio(paid_in, self.calls), Fraction(1)),
            self.currency,
        )


def further_dedicated(case: Case, group: str, paid_in: Mapping[str, int]) -> tuple[int, Working]:
    own, total = FurtherDedicated(case, group), sum(paid_in.values())
    cents = own.drawn_by(total)
    return cents, Working(
        figure=f"Further Dedicated Amount for {group}",
        value=Money(from_minor(cents, case.currency), case.currency),
        clause="3.2.1 (15) (IV), 3.3.4",
        formula="unused amount × the group's margin ÷ the relevant groups' margin × "
        "(delivered ÷ standard calls, at most 1)",
        inputs={
            "unused amount": Money(own.unused, case.currency),
            **margin_inputs(case, group, case.relevant),
            "delivered": Money(from_minor(total, case.currency), case.currency),
            "standard calls": Money(from_minor(own.calls, case.currency), case.currency),
        },
    )


def margin_inputs(case: Case, group: str, among: list[str]) -> dict[str, str]:
    total = sum((case.groups[code].total_margin for code in among), ZERO)
    return {
        "the group's margin": Money(case.groups[group].total_margin, case.currency),
        f"margin of {', '.join(among)}": Money(total, case.currency),
    }
