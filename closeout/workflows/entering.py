"""What a house knows, for the checks of `closeout_core.entered`."""

from collections.abc import Collection
from datetime import datetime
from functools import cache
from typing import assert_never

from django.conf import settings

from closeout_core.entered import Entering, Named
from closeout_core.rulebook.case import CCP
from members.models import Account, House, Licence, Requirement


def entering(house: House, now: datetime) -> Entering | None:
    """It reads nothing until a check asks. A rehearsal enters nothing new."""
    if settings.REHEARSING:
        return None

    @cache
    def in_use(named: Named) -> Collection[str]:
        match named:
            case "member":
                return [*house.members.values_list("code", flat=True), CCP]
            case "group":
                return list(house.groups.values_list("code", flat=True))
            case "client account":
                groups = (g for each in house.defaults.all() for g in each.opening.groups.values())
                return {name for group in groups for name in group.client_accounts}
            case "currency":
                return _currencies(house)
            case _:
                assert_never(named)

    return Entering(house.day_at(now), in_use)


def _currencies(house: House) -> set[str]:
    own = {"member__house": house}
    return set(Licence.objects.filter(**own).values_list("currency", flat=True)).union(
        *Account.objects.filter(**own).values_list("currencies", flat=True),
        *Requirement.objects.filter(**own).values_list("currency_shares", flat=True),
        *(default.opening.fx for default in house.defaults.all()),
    )
