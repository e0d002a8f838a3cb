"""The order in which the default fund is used: the fifteen paragraphs of 3.2.1."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import ZERO, from_minor, to_minor
from closeout_core.rulebook import resources
from closeout_core.rulebook.case import CCP, Case
from closeout_core.rulebook.order import order_of
from closeout_core.rulebook.paragraphs import REST_OF, Paragraph
from closeout_core.rulebook.ratios import Ratios
from closeout_core.rulebook.realisation import Layer, Payment, Realisation
from closeout_core.rulebook.resources import Parts
from closeout_core.rulebook.working import Money, Working

RatiosByGroup = Mapping[str, Mapping[str, Ratios]]


class Waterfall(NamedTuple):
    """The payments of all paragraphs, what stays uncovered, and the working."""

    payments: list[Payment]
    layers: list[Layer]
    uncovered: dict[str, Decimal]
    parts: dict[str, dict[str, Parts]]
    working: list[Working]


def realise(
    case: Case, losses: Mapping[str, Decimal], ratios: RatiosByGroup, penalties: Decimal
) -> Waterfall:
    """Run each group's loss down the waterfall."""
    cents = {group: to_minor(loss, case.currency) for group, loss in losses.items()}
    fund = Realisation(cents, case.carried.ceilings, case.currency)
    working: list[Working] = []
    parts, elsewhere = survivors_parts(case, ratios)

    _defaulter_pays(case, fund, working)
    if case.indemnity:
        agent = case.members[case.defaulter].agent or case.defaulter
        fund.by_group(
            Paragraph.INDEMNITY,
            {case.indemnity.group: {agent: to_minor(case.indemnity.amount, case.currency)}},
        )
    else:
        _fund_pays(case, fund, penalties, parts, elsewhere, working)
    _assessments_pay(case, fund, ratios, working)

    uncovered = {group: from_minor(cents, case.currency) for group, cents in fund.open.items()}
    return Waterfall(fund.payments, fund.layers, uncovered, parts, working)


def survivors_parts(
    case: Case, ratios: RatiosByGroup
) -> tuple[dict[str, dict[str, Parts]], Counter[str]]:
    """The parts for each relevant group, and what each survivor holds for the other groups."""
    parts: dict[str, dict[str, Parts]] = {group: {} for group in case.relevant}
    elsewhere: Counter[str] = Counter()
    for code in case.survivors:
        member = case.members[code]
        for group, cents in resources.by_requirement(
            member, case.left_of(code), case.currency
        ).items():
            if group in parts:
                parts[group][code] = resources.divide(case, code, group, cents, ratios[group][code])
            else:
                elsewhere[code] += cents
    return parts, elsewhere


def _defaulter_pays(case: Case, fund: Realisation, working: list[Working]) -> None:
    code, member = case.defaulter, case.members[case.defaulter]
    held = case.left_of(code)
    shares = resources.by_requirement(member, held, case.currency)
    working += [
        Working(
            figure=f"The defaulter's contribution for {group}",
            value=Money(from_minor(shares.get(group, 0), case.currency), case.currency),
            clause="3.2.1 (1)",
            formula="(contribution + excess) × requirement for the group ÷ whole requirement",
            inputs={
                "contribution": Money(member.held, case.currency),
                "excess": Money(member.excess, case.currency),
                **resources.used_inputs(case, code),
                "requirement for the group": Money(
                    member.requirements.get(group, ZERO), case.currency
                ),
                "whole requirement": Money(member.requirement, case.currency),
            },
        )
        for group in case.relevant
    ]
    fund.by_group(Paragraph.DEFAULTER, {group: {code: cents} for group, cents in shares.items()})
    fund.pooled(
        Paragraph.DEFAULTER_REST, {code: to_minor(held - fund.layers[-1].used, case.currency)}
    )


def _fund_pays(
    case: Case,
    fund: Realisation,
    penalties: Decimal,
    parts: Mapping[str, Mapping[str, Parts]],
    elsewhere: Counter[str],
    working: list[Working],
) -> None:
    """Paragraphs 4 to 13. Each pooled one takes what its by-group paragraph left."""

    def tier(name: str) -> dict[str, dict[str, int]]:
        return {
            group: {
                code: to_minor(getattr(part, name), case.currency) for code, part in members.items()
            }
            for group, members in parts.items()
        }

    of_defaulted_agent = Counter(
        {code: n for code, n in elsewhere.items() if case.members[code].agent == case.defaulter}
    )
    dedicated = {"Dedicated Amount": case.ccp.dedicated_amount, "penalties received": penalties}
    ssitg = {"SSITG": case.ccp.ssitg - case.carried.ssitg_used}
    left: dict[int, Counter[str]] = {}
    for paragraph in order_of(case):
        match paragraph:
            case Paragraph.DEDICATED:
                rest = _ccp_pays(case, fund, paragraph, dedicated, case.relevant, working)
            case Paragraph.JUNIOR:
                rest = fund.by_group(paragraph, tier("junior")) + of_defaulted_agent
            case Paragraph.STANDARD:
                rest = fund.by_group(paragraph, tier("standard")) + (elsewhere - of_defaulted_agent)
            case Paragraph.SSITG:
                rest = _ccp_pays(case, fund, paragraph, ssitg, sorted(case.groups), working)
            case Paragraph.SENIOR:
                rest = fund.by_group(paragraph, tier("senior"))
            case _:
                if REST_OF.get(paragraph) in left:
                    fund.pooled(paragraph, left[REST_OF[paragraph]])
                continue
        left[paragraph] = rest


def _ccp_pays(
    case: Case,
    fund: Realisation,
    paragraph: Paragraph,
    sources: Mapping[str, Decimal],
    among: list[str],
    working: list[Working],
) -> Counter[str]:
    """Use the CCP's own money, divided by margin among the given groups. Returns the rest."""
    held = sum(sources.values(), ZERO)
    shares = resources.by_margin(case, held, among)
    working += [
        Working(
            figure=f"{next(iter(sources))} for {group}",
            value=Money(from_minor(shares[group], case.currency), case.currency),
            clause=f"3.2.1 ({paragraph})",
            formula=f"({' + '.join(sources)}) × the group's margin ÷ margin of {', '.join(among)}",
            inputs={name: Money(amount, case.currency) for name, amount in sources.items()}
            | resources.margin_inputs(case, group, among),
        )
        for group in case.relevant
    ]
    fund.by_group(paragraph, {group: {CCP: cents} for group, cents in shares.items()})
    return Counter({CCP: to_minor(held - fund.layers[-1].used, case.currency)})


def _assessments_pay(
    case: Case, fund: Realisation, ratios: RatiosByGroup, working: list[Working]
) -> None:
    non_bidders, others = {}, {}
    for group in case.relevant:
        paid_in = resources.delivered(case, group)
        non_bidders[group] = {m: n for m, n in paid_in.items() if ratios[group][m].dm_non_bidder}
        others[group] = {m: n for m, n in paid_in.items() if m not in non_bidders[group]}
        if paid_in:
            others[group][CCP], how = resources.further_dedicated(case, group, paid_in)
            working.append(how)
    fund.by_group(Paragraph.FURTHER_OF_NON_BIDDERS, non_bidders)
    fund.by_group(Paragraph.FURTHER_OF_OTHERS, others)
