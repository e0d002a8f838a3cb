import importlib
import pkgutil
from collections import Counter

import jsonschema
import pytest
from django.test import Client
from drf_spectacular.validation import validate_schema

from closeout import api
from closeout_core.values import Frozen
from tests.world import quote


@pytest.fixture
def schema(db):
    return Client().get("/api/v1/schema/").json()


def test_the_description_is_valid_openapi(schema):
    validate_schema(schema)
    assert {"get", "post"} <= set(schema["paths"]["/api/v1/auctions/{auction_id}/bids/"])


def test_enumerations_that_share_a_name_keep_their_own_values(schema):
    models = schema["components"]["schemas"]
    assert "trader" in models["PersonView"]["properties"]["role"]["enum"]
    assert "bidding_agent" in models["AppointmentView"]["properties"]["kind"]["enum"]


def test_answers_are_as_described(world, schema):
    auction = world.announce("hedging")
    receipt = world.atl.bid(auction, lines=[quote(2, 1, -2)])
    world.close()
    answers = {
        "Receipt": receipt,
        "AuctionViewList": world.atl.get("auctions/"),
        "Bids": world.operator.get(f"{auction}bids/"),
        "Outcome": world.cam.get(f"{auction}result/"),
        "Reckoning": world.operator.get(f"{world.default}waterfall/"),
        "Problem": world.atl.post(f"{auction}bids/", {"price": 1}).json(),
    }
    for name, answer in answers.items():
        described = {"$ref": f"#/components/schemas/{name}", "components": schema["components"]}
        jsonschema.validate(answer, described)


def test_no_two_models_share_a_name_in_the_description(schema):
    for module in pkgutil.walk_packages(api.__path__, "closeout.api."):
        importlib.import_module(module.name)

    def descendants(model):
        return {d for child in model.__subclasses__() for d in {child, *descendants(child)}}

    def stands_in(model):
        """A list with pages is described in the place, and under the name, of the plain one."""
        return model.__name__ == model.__base__.__name__ and "next" in model.model_fields

    names = Counter(model.__name__ for model in descendants(Frozen) if not stands_in(model))
    assert [name for name in schema["components"]["schemas"] if names[name] > 1] == []
