"""The lists that the operators' forms choose from."""

from members.defaults.models import Default
from members.models import House

Choices = list[tuple[str, str]]


def firms(house: House) -> Choices:
    return [(firm.code, str(firm)) for firm in house.members.filter(defaulted_at=None)]


def groups(house: House) -> Choices:
    return [(g.code, f"{g.name} ({g.code})" if g.name else g.code) for g in house.groups.all()]


def relevant_groups(default: Default) -> Choices:
    return [(code, code) for code in default.opening.relevant]


def currencies(default: Default) -> Choices:
    return [(code, code) for code in dict.fromkeys((default.opening.currency, *default.opening.fx))]


def units(default: Default) -> Choices:
    return [
        (f"{group}/{currency}", f"{currency} trades in {group}")
        for group in default.opening.relevant
        for currency, _ in currencies(default)
    ]
