"""Working for one house: in its fund's currency, and in the words of its rules.

Every page, endpoint, socket and job runs inside `working_for`, so no service has to ask.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache

from closeout_core.money import fund_in
from closeout_core.rulebook.house.rulebook import Rulebook
from closeout_core.rulebook.house.words import worded_by
from journal import clock, scope
from members.models import House

# A route's arguments that name a default, with the way from a default to each.
TO_A_DEFAULT = {"default_id": "id", "auction_id": "auctions", "proposal_id": "proposals"}


@contextmanager
def working_for(house: House, **about: object) -> Iterator[None]:
    """`about` is a route's arguments. If they name a default, the words are those of its rules."""
    subject = next(((name, about[name]) for name in TO_A_DEFAULT if name in about), ())
    rulebook = cache(lambda: _rulebook(house, *subject)) if house.adopted_rules else _eurex
    with scope.named("house", house.id, *subject), fund_in(house.currency), worded_by(rulebook):
        yield


def _eurex() -> None:
    return None


def _rulebook(house: House, name: str = "", value: object = None) -> Rulebook | None:
    if name:
        defaults = house.defaults.filter(**{TO_A_DEFAULT[name]: value})
        for carried in defaults.values_list("opening_json__rulebook", flat=True):
            return Rulebook.model_validate(carried) if carried else None
    return house.rules_on(house.day_at(clock.now())).rulebook


def resumed(house_id: str = "", *subject: str) -> AbstractContextManager[None]:
    """The scope that a job was stored in. One that names no house is the real house's."""
    houses = House.objects.filter(**{"id": house_id} if house_id else {"is_drill": False})
    if (house := houses.first()) is None:
        return nullcontext()
    return working_for(house, **dict(zip(subject[::2], subject[1::2], strict=True)))
