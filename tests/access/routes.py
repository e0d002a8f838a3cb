"""Every route, its methods, and who may use each. Everyone else must be turned away."""

from tests.access import (
    clearing_routes,
    fund_routes,
    office_routes,
    operations_routes,
    sign_in_routes,
)
from tests.access.roles import (
    ANY_FIRM,
    ANY_HOUSE,
    ANY_OPERATOR,
    BIDDER,
    CONCERNED,
    COORDINATOR,
    DMC,
    EVERYONE,
    HOUSE,
    INVITED,
    OPERATOR,
    SIGNED_IN,
    TRADER,
    TRADERS,
    form,
    post,
    read,
)

ROUTES = {
    **office_routes.ROUTES,
    **fund_routes.ROUTES,
    **operations_routes.ROUTES,
    **clearing_routes.ROUTES,
    **sign_in_routes.ROUTES,
    # The desk.
    "desk": read(ANY_FIRM),
    "auction": read(INVITED) | post(TRADERS),
    "check": post(TRADERS),
    "receipt": read(BIDDER),
    "reference": form(TRADERS),
    "answer": post(TRADERS),
    "file": form(CONCERNED),
    # The control room.
    **dict.fromkeys(["control", "journal", "members"], read(ANY_HOUSE)),
    **dict.fromkeys(["declare", "new-member", "edit-house", "edit-group"], form(ANY_OPERATOR)),
    **dict.fromkeys(
        ["default", "case-file", "default-journal", "control-auction", "proposal"],
        read(HOUSE),
    ),
    **dict.fromkeys(
        [
            *("amend", "new-hedging-auction", "new-dm-auction", "extend"),
            *("cancel", "excuse", "second-offer", "reject", "edit-member"),
        ],
        form(OPERATOR),
    ),
    **dict.fromkeys(["approve"], post(OPERATOR)),
    "override": form(OPERATOR),
    **dict.fromkeys(["portfolio", "values-file", "lot-file", "task"], read(HOUSE)),
    **dict.fromkeys(
        ["upload-trades", "upload-market", "margin-settings", "auction-hedge"], form(OPERATOR)
    ),
    **dict.fromkeys(["work-out-hedge", "remove-lot", "accept-trades"], post(OPERATOR)),
    # The API.
    "api-schema": read(EVERYONE),
    "api-docs": read(EVERYONE),
    "api-no-route": read(set()),
    **dict.fromkeys(["api-auctions", "api-me"], read(SIGNED_IN)),
    **dict.fromkeys(["api-auction", "api-file"], read(CONCERNED)),
    "api-bids": read(CONCERNED) | post(TRADERS),
    "api-check-bid": post(TRADERS),
    "api-receipt": read(BIDDER),
    "api-reference": {"PUT": TRADERS},
    **dict.fromkeys(["api-result", "api-offers"], read(HOUSE | INVITED)),
    "api-answer": post(TRADERS),
    "api-defaults": read(SIGNED_IN) | post(ANY_OPERATOR),
    **dict.fromkeys(
        ["api-default", "api-case", "api-participation", "api-proposal"],
        read(HOUSE),
    ),
    **dict.fromkeys(
        [
            *("api-new-hedging", "api-new-dm", "api-extend", "api-cancel", "api-excuse"),
            *("api-second-offer", "api-approve", "api-reject", "api-amend"),
        ],
        post(OPERATOR),
    ),
    **dict.fromkeys(["api-proposals", "api-journal"], read(ANY_HOUSE)),
    **dict.fromkeys(["api-briefing", "api-terms"], read(DMC | HOUSE)),
    "api-advice": read(HOUSE | DMC) | post(DMC),
    **dict.fromkeys(["api-portfolio", "api-values", "api-task"], read(HOUSE)),
    **dict.fromkeys(
        [
            "api-trades",
            "api-market",
            "api-valuations",
            "api-hedges",
            "api-units",
            "api-accept-trades",
            "api-auction-hedge",
            "api-override",
        ],
        post(OPERATOR),
    ),
    "api-lot": read(HOUSE) | {"DELETE": OPERATOR},
    "api-tokens": form(SIGNED_IN),
    "api-token": {"DELETE": TRADER | COORDINATOR},
    "api-house": read(ANY_HOUSE) | {"PUT": ANY_OPERATOR},
    "api-groups": post(ANY_OPERATOR),
    "api-members": read(ANY_HOUSE) | post(ANY_OPERATOR),
}
