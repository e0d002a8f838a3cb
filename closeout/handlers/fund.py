"""The handlers of the default fund."""

HANDLERS = {
    "default.opening": "fund.opening.complete",
    "approve.amend": "fund.amendment.amend",
    "approve.publish": "fund.publishing.publish",
}

LISTENERS: dict[str, list[str]] = {}
