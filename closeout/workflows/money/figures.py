"""The figures that count as money, in words, and how they have changed."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import written
from closeout_core.values import Frozen
from members import firms
from members.models import House

OWN_FUNDS = {
    "dedicated_amount": "Dedicated Amount",
    "ssitg": "SSITG",
    "further_dedicated_used": "Further Dedicated Amount used",
}


class Figure(NamedTuple):
    """The name of a figure: what it is, and whose."""

    what: str
    member: str | None = None  # Whose it is, if not the clearing house's.


Figures = Mapping[Figure, Decimal | str]  # Money, or words. One that is absent is zero, or none.


class ChangedFigure(Frozen):
    """A figure that a step changes, before and after."""

    what: str
    member: str | None
    label: str
    was: str
    now: str

    @property
    def effect(self) -> tuple[str, str | None, str, str]:
        """The change without its label, which holds a name that may change."""
        return self.what, self.member, self.was, self.now

    @property
    def by_code(self) -> str:
        return f"{self.what} of {self.member}" if self.member else self.what

    def value_in(self, figures: Figures) -> str:
        value = figures.get(Figure(self.what, self.member))
        return _words(value) if value else "none"

    def words(self) -> str:
        return f"{self.label}: from {self.was} to {self.now}"


def _words(value: Decimal | str) -> str:
    return written(value) if isinstance(value, Decimal) else value or "none"


def changes_between(
    before: Figures, after: Figures, names: Mapping[str, str]
) -> tuple[ChangedFigure, ...]:
    found = []
    for figure, either in {**before, **after}.items():
        was, now = (side.get(figure, type(either)()) for side in (before, after))
        if was != now:
            whose = f" of {names[figure.member]}" if figure.member else ""
            label = f"{figure.what}{whose}"
            found.append(
                ChangedFigure(**figure._asdict(), label=label, was=_words(was), now=_words(now))
            )
    return tuple(found)


def of_house(house: House) -> Figures:
    own = House.objects.values(*OWN_FUNDS).get(id=house.id)
    return {Figure(what): own[field] for field, what in OWN_FUNDS.items()} | {
        Figure(f"Total margin in {group.code}"): group.total_margin for group in house.groups.all()
    }


def of_members(house: House, code: str | None = None) -> Figures:
    """Members' figures: what they hold, and all else that decides what a default costs them."""
    members, found = firms.with_details(house), dict[Figure, Decimal | str]()
    for member in members.filter(code=code) if code else members:
        own: dict[str, Decimal | str] = {
            "Contribution": member.contribution,
            "Excess contribution": member.excess,
            "Exemption from Further Contributions": "exempt" * member.assessment_exempt,
            "Clearing agent": member.agent.code if member.agent else "",
        }
        for row in member.requirements.all():
            shares = (f"{name} {share}" for name, share in sorted(row.currency_shares.items()))
            own[f"{row.group.code} requirement"] = row.amount
            own[f"{row.group.code} currency shares"] = ", ".join(shares)
        found |= {Figure(what, member.code): value for what, value in own.items()}
    return found
