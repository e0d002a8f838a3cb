"""Reading the book, and selling from it, as an operator would."""

import csv
import io
from decimal import Decimal

from tests.closeout.apps.portfolio.test_portfolio import SALE

EUR = {"group": "IRS", "currency": "EUR"}
BASE = 200_000_000 - 30_000_000  # The loss, were the trades worth nothing.


def portfolio(world):
    return world.operator.get(f"{world.default}portfolio/")


def lots(world):
    return {lot["name"]: lot for lot in portfolio(world)["named_lots"]}


def loss(world):
    return Decimal(world.operator.get(world.default)["loss"])


def table(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def fetched(person, path):
    response = person.call("GET", path)
    assert response.status_code == 200, response.content
    return table(response.content)


def try_to_sell(world, **terms):
    return world.operator.post(f"{world.default}units/", SALE | terms)


def try_to_cut(world, by="whole", **more):
    """Why it cannot work, whether that is known at once or only to its task."""
    response = world.operator.post(f"{world.default}splits/", EUR | {"by": by} | more)
    if response.status_code != 202:
        return response.json()["message"]
    world.wait(0)
    return " ".join(world.operator.get(f"tasks/{response.json()['id']}/")["faults"])


def is_all_sold(world):
    """The default has nothing in USD, but carries it all the same."""
    carried = world.operator.get(f"{world.default}case/")["groups"]["IRS"]["awaiting_auction"]
    return list(carried) == ["USD"] and not any(
        each["in_book"] for each in portfolio(world)["lots"]
    )
