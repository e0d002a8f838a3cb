"""The example rules file, changed as a test needs it."""

import re

from tests.books import upload
from tests.shared import EXAMPLES

EXAMPLE = EXAMPLES / "house-rules.yaml"


def rules_text(**changed):
    """Each key must be in the example, and gets this value."""
    text = EXAMPLE.read_text()
    for key, value in changed.items():
        text, count = re.subn(rf"(?m)^( *{key}):.*", rf"\g<1>: {value}", text, count=1)
        assert count, key
    return text


def rules_file(**changed):
    return upload("rules.yaml", rules_text(**changed).encode())


def later_rules(**changed):
    """Rules that the usual house can adopt: its fund is in EUR, and its members need notice."""
    return rules_file(**{"currency": "EUR", "first_day": "2027-02-01"} | changed)
