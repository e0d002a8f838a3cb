"""What other defaults, and earlier realisations, leave for a default.

Shares are fixed at the first realisation, on the balances then left. A further one keeps those
shares, and only stops a payer at what it can still give. The defaulter alone gives whatever it has
come to hold since.
"""

from collections import defaultdict
from decimal import Decimal

from django.db.models import Sum

from closeout.apps.fund.assessments import capped_periods
from closeout.apps.fund.models import Demand, Publication
from closeout.apps.fund.waterfall.amounts_taken import by_purse, paid_for
from closeout.apps.fund.waterfall.estate import held_by_defaulter
from closeout.apps.ledger.balances import Ledger
from closeout.apps.ledger.models import Account
from closeout_core.money import ZERO
from closeout_core.rulebook.carried import Carried, Repaid
from closeout_core.rulebook.case import CCP, Case
from closeout_core.rulebook.paragraphs import Purse
from members.defaults.models import Default
from members.models import House

# For each purse and payer: what is in it now, and the most that the case would take from it.
Purses = dict[tuple[Purse, str], tuple[Decimal, Decimal]]


def caps(default: Default, case: Case) -> Carried:
    """The Liability Caps as they stand today."""
    period = capped_periods.period_of(default)
    standing = Demand.objects.filter(default__termination__period=period, withdrawn_at=None)
    others = standing.exclude(default=default)
    called = others.values_list("member__code").annotate(Sum("amount")).order_by("member__code")
    return Carried(
        original_requirements={
            code: amount
            for code, amount in sorted(period.requirements.items())
            if code in case.members and amount != case.members[code].requirement
        },
        further_called={code: amount for code, amount in called if code in case.members},
    )


def carry(default: Default, case: Case, last: Publication | None) -> Case:
    house = House.objects.get(id=default.house_id)
    contributions = house.members.values_list("code", "contribution")
    held = {code: amount for code, amount in contributions if code in case.members}
    held[case.defaulter] = held_by_defaulter(default)
    if last is None:
        return _first(default, case, house, held)
    return _further(default, case, house, held, last)


def _first(default: Default, case: Case, house: House, held: dict[str, Decimal]) -> Case:
    gone = {code: case.left_of(code) - now for code, now in held.items()}
    penalties = _penalties(default)
    purses = _deliveries(default, case, house)
    purses["dedicated_amount", CCP] = house.dedicated_amount, case.ccp.dedicated_amount + penalties
    ceilings: dict[Purse, dict[str, Decimal]] = defaultdict(dict)
    for (purse, payer), (now, most) in purses.items():
        if now < most:
            ceilings[purse][payer] = now
    capped = caps(default, case)
    carried = Carried(
        contributions_used={code: gone[code] for code in sorted(gone) if gone[code] > 0},
        defaulter_gained=max(-gone[case.defaulter], ZERO),
        ssitg_used=max(case.ccp.ssitg - house.ssitg, ZERO),
        original_requirements=capped.original_requirements,
        further_called=capped.further_called,
        ceilings=dict(ceilings),
    )
    used = min(house.further_dedicated_used, case.rules.further_dedicated_cap)
    ccp = case.ccp.model_copy(update={"further_dedicated_used": used})
    return case.model_copy(update={"carried": carried, "ccp": ccp})


def _further(
    default: Default, case: Case, house: House, held: dict[str, Decimal], last: Publication
) -> Case:
    case, result = as_realised(case, last), last.result
    cap, taken = case.rules.further_dedicated_cap, by_purse(result.waterfall)
    purses: Purses = {
        ("contribution", code): (now, case.left_of(code)) for code, now in held.items()
    }
    dedicated = case.ccp.dedicated_amount + _penalties(default)
    purses["dedicated_amount", CCP] = house.dedicated_amount, dedicated
    purses["ssitg", CCP] = house.ssitg, case.ccp.ssitg - case.carried.ssitg_used
    unused = max(cap - house.further_dedicated_used, ZERO)
    purses["further", CCP] = unused, cap - case.ccp.further_dedicated_used
    purses |= _deliveries(default, case, house)

    ceilings: dict[Purse, dict[str, Decimal]] = defaultdict(dict)
    for (purse, payer), (now, most) in purses.items():
        ceiling = taken[purse, payer] + now
        if purse not in ("further", "indemnity") and payer != case.defaulter:
            # A purse that is filled again does not take over what others have paid in its place.
            ceiling = min(ceiling, case.carried.ceilings.get(purse, {}).get(payer, ceiling))
        if ceiling < most:
            ceilings[purse][payer] = ceiling
    repaid = [Repaid.model_validate(row, from_attributes=True) for row in result.repayments]
    if sum(row.amount for row in repaid) > case.recovered:
        repaid = []  # A recovery was struck, so all repayments are worked out anew.
    # A demand that another default has withdrawn since gives its part of the cap back.
    standing, then = caps(default, case).further_called, case.carried.further_called
    called = {code: min(then[code], standing[code]) for code in sorted(then.keys() & standing)}
    now, most = purses["contribution", case.defaulter]
    gained = max(taken["contribution", case.defaulter] + now - most, ZERO)
    update = {
        "defaulter_gained": case.carried.defaulter_gained + gained,
        "ceilings": dict(ceilings),
        "repaid": tuple(repaid),
        "further_called": called,
    }
    return case.model_copy(update={"carried": case.carried.model_copy(update=update)})


def _deliveries(default: Default, case: Case, house: House) -> Purses:
    """What is left of each payer's deliveries, and how much it delivered.

    Less can be left than was delivered, if the payer's own default has taken it.
    """
    delivered = case.further_contributions
    assert delivered != "full"
    purses: Purses = {}
    ledger = Ledger(house)
    for member_id, code in house.members.values_list("id", "code"):
        if code in delivered:
            now = ledger.balance(paid_for(default, Account.FURTHER, member_id))
            purses["further", code] = now, sum(delivered[code].values(), ZERO)
        if case.indemnity and code == case.members[case.defaulter].agent:
            now = ledger.balance(paid_for(default, Account.INDEMNITY, member_id))
            purses["indemnity", code] = now, case.indemnity.amount
    return purses


def as_realised(case: Case, last: Publication) -> Case:
    return case.model_copy(update={"carried": last.case.carried, "ccp": last.case.ccp})


def _penalties(default: Default) -> Decimal:
    """The penalties received, even if excused since: until refunded, they are Dedicated Amount."""
    received = default.items.filter(struck_at=None, content__kind="penalty_received")
    total = received.filter(posting__lines__account=Account.DEDICATED)
    return ZERO - (total.aggregate(sum=Sum("posting__lines__amount"))["sum"] or ZERO)
