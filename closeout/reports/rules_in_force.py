"""The rules in force in plain words, and what they mean for one firm's contribution."""

from collections.abc import Iterator
from datetime import date, datetime

from pydantic import Field

from closeout.apps.ledger.postings import member_for
from closeout_core.money import ZERO, rounded, written
from closeout_core.rulebook.case import Case, Ccp
from closeout_core.rulebook.house.plain_words import (
    Difference,
    Provision,
    differences,
    provisions,
)
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.order import order_of
from closeout_core.rulebook.paragraphs import PARAGRAPHS, REST_OF
from closeout_core.rulebook.penalties import PenaltyScale
from closeout_core.values import Frozen
from members.defaults.access import defaults_for
from members.firms import as_case_member, with_details
from members.models import FIRM, HOUSE, House, Member, Role


class Stake(Frozen):
    """One thing that the rules mean for a firm, on today's balances."""

    topic: str
    text: str
    coming: str | None = Field(description="The same under the rules to come, if it differs.")


class ComingRules(Frozen):
    """Rules that are adopted, and have yet to begin."""

    rules: HouseRules
    differences: list[Difference]


class KeptRules(Frozen):
    """An unfinished default that runs on other rules than today's."""

    default: str
    identity: str
    differences: list[Difference] = Field(description="Its own rules are `before`.")


class RulesInForce(Frozen):
    """The rules that a default would run on today."""

    rules: HouseRules
    fingerprint: str
    built_in: bool
    provisions: list[Provision]
    waterfall: list[str] = Field(description="The layers, in the order in which they are used.")
    member: str | None
    stakes: list[Stake] = Field(description="What they mean for that member.")
    coming: ComingRules | None
    kept: list[KeptRules]


def rules_in_force(role: Role, code: str, now: datetime) -> RulesInForce:
    """With the stakes of the member of this code. A firm gets its own by default."""
    role.require(*HOUSE, *FIRM)
    house, today = role.house, role.house.day_at(now)
    rules, coming = house.rules_on(today), house.coming_rules(today)
    member = member_for(role, code) if code else role.firm if role.for_firm else None
    case = _as_a_case(house, rules, today, with_members=member is not None)
    now_told = dict(_stakes(case, member)) if member else {}
    then_told = now_told
    if member and coming:
        then_told = dict(_stakes(case.model_copy(update={"parameters": coming.parameters}), member))
    running = defaults_for(role).filter(finished_at=None) if house.adopted_rules else ()
    return RulesInForce(
        rules=rules,
        fingerprint=rules.fingerprint,
        built_in=rules.is_built_in,
        provisions=provisions(rules),
        waterfall=[PARAGRAPHS[number] for number in order_of(case) if number not in REST_OF],
        member=member.code if member else None,
        stakes=[
            Stake(
                topic=topic,
                text=text,
                coming=None if then_told[topic] == text else then_told[topic],
            )
            for topic, text in now_told.items()
        ],
        coming=coming and ComingRules(rules=coming, differences=differences(rules, coming)),
        kept=[
            KeptRules(default=each.name, identity=each.rules.identity, differences=found)
            for each in running
            if (found := differences(each.rules, rules))
        ],
    )


def _as_a_case(house: House, rules: HouseRules, today: date, *, with_members: bool) -> Case:
    """Today's balances, for the rulebook's own functions. Nobody has defaulted in it."""
    firms = with_details(house).filter(defaulted_at=None) if with_members else ()
    return Case(
        format="closeout-case/1",
        name=house.name,
        date=today,
        defaulter="nobody",
        currency=rules.currency,
        parameters=rules.parameters,
        rulebook=rules.rulebook,
        ccp=Ccp.model_validate(house, from_attributes=True),
        groups={},
        members={firm.code: as_case_member(firm) for firm in firms},
    )


def _stakes(case: Case, firm: Member) -> Iterator[tuple[str, str]]:
    member, multiple = case.members.get(firm.code), case.rules.liability_cap_multiple
    if member is None or not (member.held or member.requirement):
        return
    cap = ZERO if member.assessment_exempt else multiple * member.requirement
    yield "Contribution", f"{written(member.held)} is in the fund, and can be used for a default."
    yield (
        "Further Contributions",
        "None can be demanded, as the firm is exempt."
        if member.assessment_exempt
        else f"Up to {written(cap)} can be demanded in one Capped Period: {multiple} × the "
        f"requirement of {written(member.requirement)}.",
    )
    yield (
        "Contribution and demands together",
        f"Up to {written(member.held + cap)} in one Capped Period. Penalties come on top of that.",
    )
    if member.agent:
        yield "Not bidding", f"It costs no penalty. The firm ranks with its agent, {member.agent}."
        return
    for group, currency in firm.licences.order_by("group__code", "currency").values_list(
        "group__code", "currency"
    ):
        penalty = rounded(PenaltyScale(case, group, currency).penalty(firm.code))
        yield (
            f"No bid for {currency} trades in {group}",
            f"A penalty of {written(penalty)}, and the contribution for {group} becomes junior.",
        )
