"""The cleared book's part of the route table, with what its routes need."""

from tests.access.roles import (
    ANY_FIRM,
    ANY_HOUSE,
    ANY_OPERATOR,
    BIDDER,
    COORDINATOR,
    HOUSE,
    OPERATOR,
    SOURCE,
    TRADER,
    form,
    post,
    read,
)
from tests.books import upload
from tests.closeout.apps.clearing.cast import EURIBOR, MONDAY, Floor, submission, swap

READERS = ANY_HOUSE | ANY_FIRM
HOLDER, ACTING = HOUSE | BIDDER, TRADER | COORDINATOR  # The account is that of the trader's firm.


def both(names, methods):
    return {
        f"{prefix}clearing-{name}": methods for name in names.split() for prefix in ("", "api-")
    }


def each_way(names, who):
    """A form among the pages, and a POST in the API."""
    return both(names, post(who)) | {f"clearing-{name}": form(who) for name in names.split()}


ROUTES = {
    **both("account trades position instruction brought", read(HOLDER)),
    **both("run lines", read(HOUSE | ANY_FIRM)),
    **both("instructions", read(READERS | SOURCE)),
    **both("consent", post(OPERATOR | ACTING)),
    **each_way("transfer net split", ACTING),
    **each_way("terminate withdraw", OPERATOR | ACTING),
    **each_way("collateral port hand-over", OPERATOR),
    **each_way("compress", ANY_OPERATOR),
    **dict.fromkeys(["clearing", "clearing-runs", "clearing-events"], read(READERS)),
    **dict.fromkeys(["clearing-open", "clearing-upload", "clearing-announce"], form(ANY_OPERATOR)),
    **dict.fromkeys(
        ["api-clearing-accounts", "api-clearing-runs", "api-clearing-events"],
        read(READERS) | post(ANY_OPERATOR),
    ),
    "clearing-market": read(ANY_HOUSE),
    "api-clearing-market": read(ANY_HOUSE) | post(ANY_OPERATOR),
    "clearing-start": post(ANY_OPERATOR),
    "clearing-call-off": post(OPERATOR),
    "api-clearing-call-off": {"DELETE": OPERATOR},
    "api-clearing-positions": read(HOLDER),
    "api-clearing-submit": post(SOURCE),
}
BODIES = {
    "api-clearing-collateral": {"amount": "1", "reference": "R"},
    "api-clearing-transfer": {"ground": "merger"},
    "api-clearing-net": {"level": "none"},
    "api-clearing-split": {"pieces": [{"notional": "1"}]},
    "api-clearing-port": {"to_member": "CAM"},
    "api-clearing-hand-over": {"group": "IRS", "currency": "EUR", "member": "CAM"},
    "api-clearing-market": {"files": [upload("a.csv", b"a")]},
    "api-clearing-submit": submission([swap()], "CAM", "ELD"),
}


def arguments(world):
    """Called before any auction. It gives the values of these routes' arguments, by name."""
    floor = world.floor = Floor(world, names=("ATL", "CAM"))
    [novation] = floor.submit(swap(), second="CAM")
    world.operator.do("clearing/runs/", {"day": str(MONDAY)})
    world.wait(0)
    terms = {"kind": "cessation", "index": EURIBOR, "day": "2030-01-02"}
    event = world.operator.do("clearing/index-events/", {"event": terms})
    return {
        "account_id": floor.ids["ATL"],
        "position": floor.seen(novation)["opens"][0]["position"],
        "instruction_id": novation["id"],
        "day": str(MONDAY),
        "index_event_id": event["id"],
        "event_kind": "cessation",
    }
