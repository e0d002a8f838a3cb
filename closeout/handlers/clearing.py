"""The handlers of the cleared book."""

HANDLERS: dict[str, str] = {}

LISTENERS: dict[str, list[str]] = {}
