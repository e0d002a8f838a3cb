"""DM Auctions in units, and a default under a house's own rules."""

import json

from django.utils import timezone

from closeout_core.rulebook.parameters import Parameters
from journal.entries import CLOCK
from journal.locks import change
from members.defaults.models import Default
from members.notices.models import Notice
from tests.world import uuid_of

# The top is 100m and a width 10m, so the threshold is 9m a unit while the best bid is 10m or more.
IN_UNITS = {
    "units": 10,
    "mid_market_value": "100m",
    "initial_margin": "10m",
    "minimums": {"ATL": 4, "BRI": 3, "CAM": 3},
}
BAND = {"sufficient_within": "1", "junior_beyond": "3"}


def lines(*steps):
    return [{"units": units, "price": price} for units, price in steps]


def adopt(world, **rules):
    """Give the declared default these rules, as if the house had had them on its day."""
    default = Default.objects.get(id=world.default_id)
    own = Parameters.model_validate(default.opening.rules.model_dump(mode="json") | rules)
    default.restate(default.opening.model_copy(update={"parameters": own}))
    with change():
        default.save()
        default.log(timezone.now(), CLOCK, "default.opened", default.id, case=default.opening_json)


def page_of(auction):
    return f"/auctions/{uuid_of(auction)}/"


def result(person, auction):
    return person.get(f"{auction}result/")["result"]


def faults(response):
    assert response.status_code == 400, response.content
    return response.json()["message"]


def summary(response):
    assert response.status_code == 201, response.content
    return dict(response.json()["summary"])


def waterfall(world):
    return world.operator.get(f"{world.default}waterfall/")["result"]


def notices(person):
    texts = Notice.objects.filter(member=person.role.firm).values_list("text", flat=True)
    return "\n".join(texts)


def everything(world, person, auction):
    """All that a firm can read of an auction and of its default, as text."""
    pages = ["/auctions/", page_of(auction), f"/contribution/{world.default_id}/"]
    routes = [auction, f"{auction}bids/", f"{world.default}contribution/"]
    routes.append(f"{world.default}statement/")
    if person.get(auction)["status"] == "closed":
        routes.append(f"{auction}result/")
    else:
        pages += ["/desk/", f"{page_of(auction)}what-if/"]
        routes.append(f"{auction}what-if/")
    answers = (json.dumps(person.get(route)) for route in routes)
    return "\n".join([notices(person), *map(person.page, pages), *answers])
