"""Minimums by firm: suggesting them, checking them, and putting them in words."""

from collections.abc import Collection, Mapping
from decimal import Decimal

from pydantic import Field

from auctions.obligations import obligations
from auctions.terms import Firms
from closeout_core.money import ZERO
from closeout_core.rulebook.minimums import by_size
from closeout_core.values import Amount, Code, Currency, Faults, Frozen, Multiple, Units
from members.defaults.models import Default
from members.firms import members_named
from members.models import OPERATOR, Role


class MinimumsWanted(Frozen):
    """The auction for which minimums are to be suggested."""

    group: Code
    currency: Currency
    units: Units
    multiple: Multiple = Field(Decimal("1.5"), description="They add up to this times the units.")
    members: Firms | None = Field(None, description="By default, those that must bid by the rule.")


class SuggestedMinimums(Frozen):
    """A minimum for each firm, ready for an auction's terms, and the sizes that they follow."""

    minimums: dict[str, int]
    sizes: dict[str, Amount] = Field(description="Each firm's requirement for the group.")


def suggest(role: Role, default: Default, wanted: MinimumsWanted) -> SuggestedMinimums:
    role.require(OPERATOR)
    case, codes = default.opening, wanted.members
    if wanted.group not in case.relevant:
        raise Faults([("group", f"the defaulter had no trades in {wanted.group}")])
    if codes is None:
        by_rule = obligations(default, wanted.group, wanted.currency)
        codes = tuple(each.member for each in by_rule if each.mandatory)
    firms = members_named(default.house, codes, "members")
    if failed := [firm.code for firm in firms if firm.defaulted_at]:
        raise Faults([("members", f"{code} is in default") for code in failed])
    held = {code: member.requirements for code, member in case.members.items()}
    sizes = {code: held.get(code, {}).get(wanted.group, ZERO) for code in sorted(codes)}
    return SuggestedMinimums(minimums=by_size(sizes, wanted.units, wanted.multiple), sizes=sizes)


def faults_in(
    minimums: Mapping[str, int], units: int, bound: Collection[str] | None, lack: str
) -> list[tuple[str, str]]:
    """Why these minimums cannot work. `bound` are the firms that must bid, if that is known."""
    faults = []
    for code, least in minimums.items():
        if bound is not None and code not in bound:
            faults.append((f"minimums.{code}", f"{code} has a minimum, but {lack}"))
        elif least > units:
            cause = f"{least:,} for {code} is above the {units:,} for sale"
            faults.append((f"minimums.{code}", cause))
    return faults


def by_firm(minimums: Mapping[str, int]) -> str:
    return ", ".join(f"{code} {least:,}" for code, least in sorted(minimums.items())) or "none"


def shortfall(minimums: Mapping[str, int], units: int) -> str:
    """The warning, if every firm could do its duty and still leave units unsold."""
    promised = sum(minimums.values())
    return f"The minimums cover only {promised} of the {units} units." if promised < units else ""
