"""Who is asked for Further Contributions, and for how much: 3.3.1."""

from collections.abc import Mapping
from decimal import Decimal

from closeout_core.money import ZERO, from_minor, split, to_minor
from closeout_core.rulebook.case import CCP, Case
from closeout_core.rulebook.paragraphs import FURTHER
from closeout_core.rulebook.ratios import Ratios
from closeout_core.rulebook.resources import (
    FurtherDedicated,
    delivered,
    liability_cap,
    standard_calls,
)
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Money, Working

# Demanded so far in this default, by member and then group.
Demanded = Mapping[str, Mapping[str, Decimal]]


def headroom(case: Case, code: str, demanded: Demanded) -> Decimal:
    """What a member can still be asked for under its Liability Cap."""
    return max(liability_cap(case, code) - sum(demanded.get(code, {}).values(), ZERO), ZERO)


def open_calls(case: Case, group: str, demanded: Demanded) -> dict[str, Decimal]:
    """What is left of each standard call for the group, within the member's cap."""
    calls = {}
    for code, cents in standard_calls(case, group).items():
        rest = from_minor(cents, case.currency) - demanded.get(code, {}).get(group, ZERO)
        if (call := min(rest, headroom(case, code, demanded))) > 0:
            calls[code] = call
    return calls


def share_demand(
    total: Decimal,
    calls: Mapping[str, Decimal],
    ratios: Mapping[str, Ratios],
    currency: str = "",
) -> dict[str, tuple[Decimal, Working]]:
    """Each member's share of a demand with its working.

    DM non-bidders are asked first, as paragraph 14 can take only what they have delivered.
    """
    left, shares = to_minor(total, currency), {}
    for non_bidders, rank in ((True, "the DM non-bidders"), (False, "the other members")):
        asked = {m: calls[m] for m in sorted(calls) if ratios[m].dm_non_bidder == non_bidders}
        available = sum(asked.values(), ZERO)
        taken = min(left, to_minor(available, currency))
        for code, cents in split(taken, asked).items():
            if amount := from_minor(cents, currency):
                shares[code] = (
                    amount,
                    Working(
                        figure=f"Further Contribution demanded of {code}",
                        value=Money(amount, currency),
                        clause="3.3.1",
                        formula=f"the amount asked of {rank} × its open call ÷ their open calls",
                        inputs={
                            f"amount asked of {rank}": Money(from_minor(taken, currency), currency),
                            "its open call": Money(asked[code], currency),
                            "their open calls": Money(available, currency),
                        },
                    ),
                )
        left -= taken
    return shares


def least_demand(case: Case, result: Result, group: str, lacking: Decimal) -> Decimal:
    """The least that must be delivered for a group to find `lacking`.

    The rest comes from the Further Dedicated Amount that the delivery draws.
    """
    own, paid_in = FurtherDedicated(case, group), sum(delivered(case, group).values())
    drawn, wanted = own.drawn_by(paid_in), to_minor(lacking, case.currency)
    room = own.part
    if (ceiling := case.carried.ceilings.get("further", {}).get(CCP)) is not None:
        given = (p.amount for p in result.waterfall if p.payer == CCP and p.paragraph in FURTHER)
        room = to_minor(ceiling - sum(given, ZERO), case.currency)
    low, high = 0, wanted
    while low < high:  # The bisect module stops at 64 bits.
        cents = (low + high) // 2
        if cents + min(own.drawn_by(paid_in + cents) - drawn, room) >= wanted:
            high = cents
        else:
            low = cents + 1
    return from_minor(low, case.currency)


def cap_working(case: Case, code: str) -> Working:
    member, multiple = case.members[code], case.rules.liability_cap_multiple
    original = case.carried.original_requirements.get(code, member.requirement)
    return Working(
        figure="Liability Cap left for this default",
        value=Money(liability_cap(case, code), case.currency),
        clause="3.3.1 (b)" if member.assessment_exempt else "3.3.1 (a)",
        formula="nothing, as it is exempt"
        if member.assessment_exempt
        else f"{multiple} × the original requirement − demanded for other defaults in the period",
        inputs={
            "requirement at the start of the Capped Period": Money(original, case.currency),
            "demanded for other defaults": Money(
                case.carried.further_called.get(code, ZERO), case.currency
            ),
        },
    )
