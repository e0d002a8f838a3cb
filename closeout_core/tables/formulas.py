"""The apostrophe that keeps a spreadsheet from running a CSV's text as a formula."""

import re

# A spreadsheet set to another separator starts a new cell after a semicolon or a tab.
START = r"(^|[;\t\r\n])"
SIGN = r"(?=[\s'\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])"
FORMULA = re.compile(START + SIGN)
GUARDED = re.compile(START + "'" + SIGN)


def guard(text: str) -> str:
    """The text with an apostrophe before whatever a spreadsheet would take for a formula."""
    return FORMULA.sub(r"\1'", text)


def unguard(text: str) -> str:
    """The text without the apostrophes that `guard` adds."""
    return GUARDED.sub(r"\1", text) if "'" in text else text
