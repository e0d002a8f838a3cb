"""The clearing house's own figures, and its liquidation groups."""

from datetime import datetime
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field

from closeout_core.entered import no_twin_of
from closeout_core.money import ZERO
from closeout_core.values import Code, Faults, Frozen, FundAmount, Name
from journal.locks import change, locked
from members.models import HOUSE, OPERATOR, House, LiquidationGroup, Role


def _time_zone(name: str) -> str:
    if name not in available_timezones():
        raise ValueError(f'"{name}" is not a time zone, such as Europe/Berlin')
    return name


class HouseDetails(Frozen):
    """The clearing house's name, zone and own funds, as an operator enters them."""

    name: Annotated[Name, Field(min_length=1)]
    time_zone: Annotated[str, AfterValidator(_time_zone)] = "Europe/Berlin"
    dedicated_amount: FundAmount = ZERO
    ssitg: FundAmount = ZERO
    further_dedicated_used: FundAmount = ZERO


class GroupDetails(Frozen):
    """A liquidation group, with the margin of all its members."""

    code: Annotated[Code, no_twin_of("group")]
    name: Name = ""
    total_margin: FundAmount


class HouseView(HouseDetails):
    """The clearing house as it is stored."""

    is_drill: bool
    groups: list[GroupDetails]


def store_house(by: Role, details: HouseDetails, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        House.objects.filter(id=by.house_id).update(**dict(details))
        by.log(now, "house.saved", by.house_id, **details.model_dump(mode="json"))
    by.house.refresh_from_db()


def save_group(by: Role, details: GroupDetails, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        locked(by.house).groups.update_or_create(code=details.code, defaults=dict(details))
        by.log(now, "group.saved", details.code, **details.model_dump(mode="json"))


def group_named(house: House, code: str, place: str) -> LiquidationGroup:
    group = house.groups.filter(code=code).first()
    if group is None:
        raise Faults([(place, f"unknown group {code}")])
    return group


def details_of(house: House) -> HouseDetails:
    return HouseDetails.model_validate(house, from_attributes=True)


def group_details(house: House, code: str) -> GroupDetails | None:
    group = house.groups.filter(code=code).first()
    return GroupDetails.model_validate(group, from_attributes=True) if group else None


def house_view(role: Role) -> HouseView:
    role.require(*HOUSE)
    house = role.house
    return HouseView(
        **dict(details_of(house)),
        is_drill=house.is_drill,
        groups=[GroupDetails.model_validate(g, from_attributes=True) for g in house.groups.all()],
    )
