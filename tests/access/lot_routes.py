"""The routes for positions, accounts, lots and the hand-over."""

from tests.access.roles import HOUSE, INVITED, OPERATOR, form, post, read
from tests.books import upload

USD = {"group": "IRS", "currency": "USD"}
ACCOUNT = {"group": "IRS", "account": "A1"}
BODIES = {
    "api-upload-positions": {"group": "IRS", "files": [upload("a.csv", b"a")]},
    "api-position-figures": {
        "group": "IRS",
        "source": "Risk engine",
        "valued_at": "2026-12-14T07:00:00Z",
        "rows": [{"id": "1", "value": "1"}],
    },
    "api-position-hedge": USD
    | {"code": "X", "window_seconds": 9, "units": 1, "minimum_units": 1, "max_spread": "1"}
    | {"invited": [], "lines": [{"instrument": "Future", "quantity": "1"}]},
    "api-split-book": USD | {"by": "product"},
    **dict.fromkeys(["api-release-account", "api-hold-back-account"], ACCOUNT | {"reason": "Late"}),
    "api-record-porting": ACCOUNT | {"to": "Atlantis Bank", "settled_value": {}},
}
ROUTES = {
    **dict.fromkeys(
        [
            *("upload-positions", "upload-figures", "hedge-positions", "split-book"),
            *("release-account", "hold-back-account", "record-porting"),
        ],
        form(OPERATOR),
    ),
    **dict.fromkeys(BODIES, post(OPERATOR)),
    "api-position-figures": read(HOUSE) | post(OPERATOR),
    **dict.fromkeys(["position-figures-file", "booking-file", "api-booking-file"], read(HOUSE)),
    "api-confirmations": read(HOUSE | INVITED),
    # Tried on an auction that none of the callers' firms has won, and whose files were attached.
    # tests/closeout/apps/portfolio/test_hand_over.py tries them as winners.
    **dict.fromkeys(["confirmation", "api-confirmation"], read(HOUSE)),
    "share": form(set()),
    "api-share": read(set()),
}
