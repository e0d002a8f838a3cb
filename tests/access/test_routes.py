import pytest

from tests.access.office_routes import DRAFT, PHONED
from tests.access.roles import BIDDER, DMC, EVERYONE, HOUSE, INVITED
from tests.access.routes import ROUTES
from tests.access.scene import PRICE, QUOTE, REFERENCE, Scene, all_routes
from tests.world import DM, NAMES


@pytest.fixture
def scene(world):
    return Scene(world)


def turned_away(name, response):
    to_sign_in = response.get("Location", "").startswith(("/sign-in/?next", "/admin/login/"))
    not_signed_out = name == "admin:logout" and response.get("Location") == "/admin/"
    return to_sign_in or not_signed_out or response.status_code in (401, 403, 404)


def test_the_table_has_every_route_and_no_other():
    assert set(all_routes()) == set(ROUTES)


@pytest.mark.parametrize("api", [False, True], ids=["pages", "API"])
def test_each_route_lets_in_exactly_the_roles_in_the_table(scene, api):
    wrong = []
    for name, methods in ((n, m) for n, m in ROUTES.items() if n.startswith("api-") == api):
        for method, allowed in methods.items():
            for who in EVERYONE if name != "api-schema" else ["anonymous"]:
                response = scene.attempt(who, method, name)
                if turned_away(name, response) == (who in allowed) or response.status_code == 405:
                    wrong.append((name, method, who, response.status_code))
    assert wrong == []


def test_the_table_has_every_method_of_the_api(scene):
    described = scene.world.operator.get("schema/")["paths"]
    listed = [methods for name, methods in ROUTES.items() if name.startswith("api-")]
    undescribed = 3  # The description, its page, and the answer to an unknown route.
    assert sum(map(len, described.values())) == sum(map(len, listed)) - undescribed


def all_that_is_shown_to(scene, who):
    """With the separators of figures removed, so that one spelling finds a price in any."""
    texts = []
    for name, methods in ROUTES.items():
        if who in methods.get("GET", ()) and name != "api-schema":
            both = "auction_id" in scene.routes[name] or name == "admin:auctions_auction_change"
            for auction in (scene.auction, scene.hedging) if both else (None,):
                texts.append(
                    scene.attempt(who, "GET", name, auction).content.decode(errors="replace")
                )
    return "\n".join(texts).replace(",", "").replace(".", "")


def found(text, *secrets):
    return [secret for secret in secrets if secret.replace(".", "").lstrip("-") in text]


def test_until_the_close_only_the_bidding_firm_sees_its_prices(scene, caplog):
    caplog.set_level("DEBUG")
    shown = {who: all_that_is_shown_to(scene, who) for who in EVERYONE}
    seen = {who: found(text, PRICE, QUOTE, REFERENCE, DRAFT, PHONED) for who, text in shown.items()}
    assert {who: secrets for who, secrets in seen.items() if secrets} == {
        "trader": [PRICE, QUOTE, REFERENCE, DRAFT],
        "operator": [PHONED],  # The one who was named to approve it.
        "viewer": [PRICE, QUOTE, REFERENCE, DRAFT],
        "coordinator": [PRICE, QUOTE, REFERENCE, DRAFT],
    }
    assert found(caplog.text.replace(".", ""), PRICE, QUOTE) == []
    valuation = (DM["mid_market_value"], DM["initial_margin"])
    assert {who for who, text in shown.items() if found(text, *valuation)} == {
        "operator",
        "auditor",
    }
    assert found(shown["defaulter"], "Default of Icarus", "Auction D1", "Auction H1") == []


def test_after_the_close_each_learns_only_its_due(scene):
    scene.world.cam.bid(scene.auction, "45678901.23")
    scene.world.cam.bid(scene.hedging, lines=[{"units": 7, "price_a": "1", "price_b": "-2"}])
    scene.world.close()
    shown = {who: all_that_is_shown_to(scene, who) for who in EVERYONE}

    def who_sees(*secrets):
        return {who for who, text in shown.items() if found(text, *secrets)}

    assert who_sees(PRICE) == who_sees(QUOTE) == BIDDER | HOUSE | DMC
    assert who_sees(DRAFT) <= who_sees(REFERENCE) == BIDDER
    assert who_sees("45678901.23") == who_sees(PRICE) | {"rival"}
    assert who_sees(DM["mid_market_value"]) == HOUSE | INVITED  # The lot is wholly sold.
    assert who_sees('"ATL"', NAMES["ATL"], "atl-trader") == BIDDER | HOUSE


def test_the_admins_address_cannot_be_used_to_ask_about_a_sealed_bid(scene):
    url = "/admin/auctions/auction/?bids__content__price__gt=1"
    assert scene.world.dmc.browser.get(url).status_code == 400


def test_the_demos_shortcuts_exist_only_in_the_demo(scene):
    assert scene.world.operator.browser.get("/demo/").status_code == 404
    assert scene.world.operator.post(f"{scene.auction}close/").status_code == 404
