"""The fund's part of the route table, with what its routes need."""

from tests.access.roles import (
    ANY_FIRM,
    ANY_HOUSE,
    ANY_OPERATOR,
    COORDINATOR,
    HOUSE,
    INVITED,
    OPERATOR,
    SURVIVORS,
    form,
    post,
    read,
)

ROUTES = {
    **dict.fromkeys(["waterfall", "api-waterfall", "assessments", "api-assessments"], read(HOUSE)),
    **dict.fromkeys(["statements", "default-report"], read(HOUSE)),
    **dict.fromkeys(["api-default-report", "api-default-report-file"], read(HOUSE)),
    **dict.fromkeys(["new-item", "strike", "finish", "reverse-posting"], form(OPERATOR)),
    **dict.fromkeys(["new-demand", "withdraw-demands", "record-payments"], form(OPERATOR)),
    **dict.fromkeys(["publish", "api-strike", "api-item-batches", "api-demands"], post(OPERATOR)),
    **dict.fromkeys(["api-finish", "api-reverse-posting", "api-withdraw-demands"], post(OPERATOR)),
    **dict.fromkeys(["contribution", "api-contribution"], read(SURVIVORS)),
    **dict.fromkeys(["api-statement", "api-statement-file"], read(HOUSE | SURVIVORS)),
    **dict.fromkeys(["api-items", "api-publication"], read(HOUSE) | post(OPERATOR)),
    **dict.fromkeys(["firm-what-if", "api-prospects"], read(INVITED)),
    **dict.fromkeys(["fund", "api-fund", "api-ledger-file"], read(ANY_HOUSE | ANY_FIRM)),
    **dict.fromkeys(["ledger", "api-trial-balance"], read(ANY_HOUSE)),
    "api-postings": read(ANY_HOUSE | ANY_FIRM),
    "api-movements": post(ANY_OPERATOR),
    "new-movement": form(ANY_OPERATOR),
    "what-if": form(HOUSE),
    "api-what-if": post(HOUSE),
    "withdraw-rule-change": form(OPERATOR),
    "api-withdraw-rule-change": post(OPERATOR),
    "request-release": form(COORDINATOR),
    "api-request-release": post(COORDINATOR),
    "four-eyes": form(ANY_OPERATOR),
    "api-four-eyes": read(ANY_HOUSE) | {"PUT": ANY_OPERATOR},
    "api-money-notices": read(ANY_OPERATOR),
    **dict.fromkeys(["money-seen", "api-money-seen"], post(ANY_OPERATOR)),
}
BODIES = {
    "api-four-eyes": {"four_eyes_on_money": True},
    "api-money-seen": {"up_to": 1},
    "api-items": {"kind": "recovery", "amount": "1"},
    "api-item-batches": {"items": []},
    "api-demands": {"group": "IRS", "total": "1"},
    "api-withdraw-demands": {"demands": [1], "reason": "Because"},
    "api-movements": {"kind": "own_resources", "resource": "ssitg", "amount": "1"},
    "api-request-release": {"amount": "0"},
    "api-withdraw-rule-change": {"reason": "Because"},
    "api-strike": {"reason": "Because"},
    "api-reverse-posting": {"reason": "Because"},
}


def arguments(world):
    """Called before any auction. It gives the values of these routes' arguments, by name."""
    world.step(f"{world.default}publication/")
    item = world.operator.do(f"{world.default}items/", BODIES["api-items"])
    world.step("fund/movements/", BODIES["api-movements"])
    return {
        "item_id": item["id"],
        "kind": "cost",
        "posting_id": world.operator.get("fund/postings/")["results"][0]["id"],
        "movement": "cash",
        "file_type": "xlsx",
    }
