"""What other rules would have done to a default, with every bid and sale as it was."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from pydantic import Field

from closeout_core.money import ZERO, from_minor, fund_in, rounded, split, to_minor, written
from closeout_core.rulebook.calculation import calculate, decide_dm
from closeout_core.rulebook.carried import Carried
from closeout_core.rulebook.case import CCP, Case
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.parameters import Parameters
from closeout_core.rulebook.resources import liability_cap
from closeout_core.rulebook.result import Result
from closeout_core.values import Faults, Frozen, Total

AMOUNTS = ("threshold_floor", "penalty_per_percent", "penalty_cap", "further_dedicated_cap")
AS_IT_WAS = (
    "Who had to bid, every bid, reserve price and sale, and what was delivered stay as they were. "
    "Firms might have bid otherwise under other rules."
)


class Moved(Frozen):
    """An amount as it was, and as it would have been."""

    was: Total
    would_be: Total

    @property
    def change(self) -> Decimal:
        return self.would_be - self.was


class PayerInTrial(Frozen):
    """What one firm, or the clearing house, bears."""

    code: str
    name: str
    pays: Moved
    penalties: Moved


class Trial(Frozen):
    """A default under its own rules and under others."""

    name: str
    currency: str = Field(description="Of the amounts here: that of the default's own fund.")
    notes: list[str]
    findings: list[str] = Field(description="Each threshold and class of bid that would differ.")
    payers: list[PayerInTrial]
    uncovered: Moved


def tried(case: Case, result: Result, rules: HouseRules) -> Trial:
    with fund_in(case.currency):
        other = calculate(_under(case, rules))
        notes = [AS_IT_WAS]
        if rules.currency != case.currency:
            rate = f"{case.fx[rules.currency]} {rules.currency} per {case.currency}"
            notes.append(f"The amounts in the rules are converted at this default's {rate}.")
        return Trial(
            name=case.name,
            currency=case.currency,
            notes=notes,
            findings=list(_findings(case, result, other)),
            payers=[
                PayerInTrial(
                    code=code,
                    name="The clearing house" if code == CCP else case.members[code].name,
                    pays=Moved(was=_paid(result, code), would_be=_paid(other, code)),
                    penalties=Moved(was=_fined(result, code), would_be=_fined(other, code)),
                )
                for code in (case.defaulter, CCP, *case.survivors)
            ],
            uncovered=Moved(was=_uncovered(result), would_be=_uncovered(other)),
        )


def _under(case: Case, rules: HouseRules) -> Case:
    """The case under these rules, less whatever they would not have allowed to be collected."""
    figures = _in_its_currency(case, rules)
    used = min(case.ccp.further_dedicated_used, figures.further_dedicated_cap)
    rulebook = rules.rulebook and rules.rulebook.model_copy(update={"first_day": case.date})
    changed = {
        "parameters": figures.model_copy(update={"reserve_prices": True}),
        "rulebook": rulebook,
        "ccp": case.ccp.model_copy(update={"further_dedicated_used": used}),
        "carried": Carried(**dict(case.carried) | {"repaid": ()}),
    }
    case = case.model_copy(update=changed)
    fined = {sale.id: decide_dm(sale, case).penalties for sale in case.dm_auctions}
    part_paid = {
        sale: {code: min(paid, fined[sale].get(code, ZERO)) for code, paid in by_member.items()}
        for sale, by_member in case.penalties_part_paid.items()
    }
    case = case.model_copy(update={"penalties_part_paid": part_paid})
    if case.further_contributions == "full":
        return case
    delivered = {
        c: _within(liability_cap(case, c), a) for c, a in case.further_contributions.items()
    }
    return case.model_copy(update={"further_contributions": delivered})


def _in_its_currency(case: Case, rules: HouseRules) -> Parameters:
    if rules.currency == case.currency:
        return rules.parameters
    if rules.currency not in case.fx:
        cause = f"its fund is in {case.currency}, and it has no rate for {rules.currency}"
        raise Faults([("", cause)])
    rate = Fraction(case.fx[rules.currency])
    converted = {n: rounded(Fraction(getattr(rules.parameters, n)) / rate) for n in AMOUNTS}
    return rules.parameters.model_copy(update=converted)


def _within(cap: Decimal, by_group: dict[str, Decimal]) -> dict[str, Decimal]:
    total = min(sum(by_group.values(), ZERO), cap)
    return {group: from_minor(part) for group, part in split(to_minor(total), by_group).items()}


def _findings(case: Case, was: Result, would_be: Result) -> Iterator[str]:
    for sale in case.dm_auctions:
        old, new = was.dm_auctions[sale.id], would_be.dm_auctions[sale.id]
        if old.threshold is not None and new.threshold not in (None, old.threshold):
            before, after = (written(r.threshold or ZERO, sale.currency) for r in (old, new))
            yield f"{sale.id}: the Juniorization Threshold would be {after}, and was {before}."
        for code, class_ in old.classes.items():
            if (other := new.classes[code]) != class_:
                yield f"{sale.id}: the bid of {code} would be {other}, and was {class_}."
    for group, by_member in was.ratios.items():
        for code, ratios in by_member.items():
            for rank in ("junior", "senior"):
                share, then = getattr(ratios, rank), getattr(would_be.ratios[group][code], rank)
                if share != then:
                    yield f"{group}: the {rank} share of {code} would be {then}, and was {share}."


def _paid(result: Result, code: str) -> Decimal:
    return rounded(sum((each.amount for each in result.waterfall if each.payer == code), ZERO))


def _fined(result: Result, code: str) -> Decimal:
    return rounded(sum((s.penalties.get(code, ZERO) for s in result.dm_auctions.values()), ZERO))


def _uncovered(result: Result) -> Decimal:
    return rounded(sum(result.uncovered.values(), ZERO))
