"""The fund's part of the route table, with what its routes need."""

from tests.access.roles import HOUSE, OPERATOR, SURVIVORS, form, post, read

ROUTES = {
    **dict.fromkeys(["waterfall", "api-waterfall"], read(HOUSE)),
    **dict.fromkeys(["new-item", "strike"], form(OPERATOR)),
    **dict.fromkeys(["publish", "api-strike"], post(OPERATOR)),
    **dict.fromkeys(["contribution", "api-contribution"], read(SURVIVORS)),
    **dict.fromkeys(["api-items", "api-publication"], read(HOUSE) | post(OPERATOR)),
}
BODIES = {"api-items": {"kind": "recovery", "amount": "1"}, "api-strike": {"reason": "Because"}}


def arguments(world):
    """Called before any auction. It gives the values of these routes' arguments, by name."""
    world.step(f"{world.default}publication/")
    item = world.operator.do(f"{world.default}items/", BODIES["api-items"])
    return {"item_id": item["id"], "kind": "cost"}
